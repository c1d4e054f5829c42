"""The linear pendulum mode along a segment, and its preview QP: (72) to (76) of Caron et al.

With the virtual plane ``rise`` above the CoM, η̈ = (g / rise)(γ − η), for the ZMP at γ and the CoM at η of the
segment. That is (48) for a plane above, and the inverted pendulum (47) for one below.
"""

import math
from dataclasses import dataclass

import daqp
import numpy as np

from mft_wbc.control import EQUALITY
from mft_wbc.kernels import Array
from mft_wbc.model import GRAVITY


@dataclass(frozen=True)
class Preview:
    """A motion from rest at η = 0 to rest at η = 1.

    Attributes:
        zmp: γ in each of the K equal steps.
        states: η and η̇ at their K + 1 ends.
    """

    rise: float
    duration: float
    zmp: Array
    states: Array

    def at(self, times: Array) -> tuple[Array, Array]:
        """γ and η, exactly."""
        step = self.duration / len(self.zmp)
        index = np.clip((times / step).astype(int), 0, len(self.zmp) - 1)
        matrix, zmp = transition(self.rise, times - step * index), self.zmp[index]
        return zmp, zmp + matrix[0, 0] * (self.states[index, 0] - zmp) + matrix[0, 1] * self.states[index, 1]


def transition(rise: float, time: float | Array) -> Array:
    """(74): what takes (η − γ, η̇) through a time at constant γ."""
    omega = math.sqrt(GRAVITY / abs(rise))
    even, odd = (f(omega * time) for f in ((np.cos, np.sin) if rise > 0 else (np.cosh, np.sinh)))
    return np.array([[even, odd / omega], [-math.copysign(omega, rise) * odd, even]])


def shortest_duration(rise: float) -> float:
    """Of the hanging pendulum with γ in [0, 1]: a sixth of a period pulled forward, and a sixth pulled back."""
    return 2 * math.pi / 3 * math.sqrt(rise / GRAVITY)


def preview(
    rise: float,
    duration: float,
    steps: int = 100,
    weights: tuple[float, float] = (1.0, 100.0),
    bounds: tuple[float, float] = (0.0, 1.0),
) -> Preview | None:
    """Minimise w₁ Σ (η_k − γ_k)² / K + w₂ Σ (γ_k − γ_k−1)², with γ_−1 = 0, γ_K−1 = 1 and γ within ``bounds``.

    None if no ZMP does it. An inverted pendulum leaves rest only for a ZMP behind it, so it needs wider bounds.
    """
    states, ends = (_hanging if rise > 0 else _inverted)(rise, duration / steps, steps)
    identity = np.eye(steps, steps + 1)  # the last column of each matrix multiplies 1
    offsets, changes = states[:-1, 0] - identity, np.diff(identity, axis=0, prepend=0)
    cost = (weights[0] / steps * offsets.T @ offsets + weights[1] * changes.T @ changes) / sum(weights)
    lower, upper = (np.r_[np.full(steps - 1, bound), 1.0, -ends[:, -1]] for bound in bounds)
    sense = np.r_[np.zeros(steps - 1), [EQUALITY] * 3].astype(np.intc)
    hessian, gradient, rows = map(np.ascontiguousarray, (cost[:-1, :-1], cost[:-1, -1], ends[:, :-1]))
    zmp, _, status, _ = daqp.solve(hessian, gradient, rows, upper, lower, sense, primal_tol=1e-10)
    if status <= 0 or np.abs(ends @ np.r_[zmp, 1.0]).max() > 1e-7:
        return None
    return Preview(rise, duration, zmp, states @ np.r_[zmp, 1.0])


def _hanging(rise: float, step: float, count: int) -> tuple[Array, Array]:
    """Ψ, as (K + 1, 2, K + 1) on (γ, 1), and two rows that are zero if it ends at rest at η = 1."""
    matrix, states = transition(rise, step), np.zeros((count + 1, 2, count + 1))
    for k in range(count):
        states[k + 1] = matrix @ states[k]
        states[k + 1, :, k] += (1 - matrix[0, 0], -matrix[1, 0])
    return states, states[-1] - np.outer((1.0, 0.0), np.eye(count + 1)[-1])


def _inverted(rise: float, step: float, count: int) -> tuple[Array, Array]:
    """The same. Powers of (74) would grow like e^ωt, so η + η̇/ω runs back from the end, and η − η̇/ω forward."""
    omega, unit = math.sqrt(-GRAVITY / rise), np.eye(count + 1)
    decay, (divergent, convergent) = math.exp(-omega * step), np.zeros((2, count + 1, count + 1))
    divergent[-1] = unit[-1]
    for k, back in enumerate(reversed(range(count))):
        convergent[k + 1] = decay * convergent[k] + (1 - decay) * unit[k]
        divergent[back] = decay * divergent[back + 1] + (1 - decay) * unit[back]
    states = np.stack([divergent + convergent, omega * (divergent - convergent)], axis=1) / 2
    return states, np.array([divergent[0], convergent[-1] - unit[-1]])
