"""Contact forces from joint torques.

The joints' rows of (17) leave a residual M q̈ + H − Sₐᵀ τ that contact and loop forces must explain.
The base's rows are left out, so a push on the torso is not mistaken for a contact.
"""

import math
from typing import NamedTuple

from mft_wbc.kernels import Array, Flags, Indices, Vector, accumulate, clear, copy, inner, kernel, solve_definite

_REGULARISATION = 1e-7
"""Picks the smallest forces where redundant loop rows or a straight leg leave a choice."""
_STOPPED_SPEED = 0.8
"""A foot that has struck the ground is slower than this (m/s)."""
_SLIDING_TIME = 0.015
"""A load that lasts this long is no error of the model (s)."""
_HARD_BLOW, _BLOW_TIME = 30.0, 0.03
"""Past this acceleration (m/s²), a new contact needs a larger force. That fades with this time constant (s)."""


class ForceObserver(NamedTuple):
    acceleration: Array
    """q̈, to be filled in before each update."""
    residual: Array
    losses: Array
    """The torque that each drive loses, filtered like the residual. To be filled in before each update."""
    unexplained: Array
    """The residual with those losses."""
    columns: Array
    """The joints' rows of [J_cᵀ J_hᵀ]."""
    system: Array
    loaded_for: Array
    blow: Array
    """One number: the base's largest horizontal acceleration of late (m/s²)."""
    driven: Indices
    force_contact: Indices
    force_axis: Indices


@kernel
def update_forces(
    observer: ForceObserver,
    mass: Array,
    bias: Array,
    contact_jacobian: Array,
    loop_jacobian: Array,
    torque: Array,
    gain: float,
) -> None:
    """Low-pass the residual by ``gain``. The forces f end in the last column of ``observer.system``."""
    residual, system = observer.residual, observer.system
    base, count = mass.shape[0] - residual.shape[0], contact_jacobian.shape[0]
    for j in range(residual.shape[0]):
        residual[j] += gain * (inner(mass[base + j], observer.acceleration) + bias[base + j] - residual[j])
    for k in range(torque.shape[0]):
        residual[observer.driven[k] - base] -= gain * torque[k]
    copy(observer.unexplained, residual)
    for k in range(torque.shape[0]):
        observer.unexplained[observer.driven[k] - base] += observer.losses[k]
    for i in range(system.shape[0]):
        row = contact_jacobian[i, base:] if i < count else loop_jacobian[i - count, base:]
        copy(observer.columns[:, i], row)
    for i in range(system.shape[0]):
        row = contact_jacobian[i, base:] if i < count else loop_jacobian[i - count, base:]
        clear(system[i, i:])
        for j in range(row.shape[0]):
            if row[j] != 0.0:  # a loop has few joints
                accumulate(system[i, i:], observer.columns[j, i:], row[j])
        system[i, i] += _REGULARISATION
        system[i, -1] = inner(row, observer.unexplained)
    solve_definite(system)


@kernel
def feel_a_blow(observer: ForceObserver, acceleration: Vector, dt: float) -> None:
    """A blow to the base shakes the legs, and small errors in their model then look like a large force."""
    observer.blow[0] = max(
        math.hypot(acceleration[0], acceleration[1]), observer.blow[0] * _BLOW_TIME / (_BLOW_TIME + dt)
    )


@kernel
def detect(
    observer: ForceObserver, force: Array, velocity: Array, threshold: float, in_contact: Flags, dt: float
) -> None:
    """A foot is in contact once it bears a load and has stopped. If it slides on, the load must last a little."""
    loaded_for, to_land = observer.loaded_for, threshold * max(observer.blow[0] / _HARD_BLOW, 1.0) ** 2
    for foot in range(in_contact.shape[0]):
        loaded = force[foot, 2] > (threshold / 2 if in_contact[foot] else to_land)
        loaded_for[foot] = loaded_for[foot] + dt if loaded else 0.0
        stopped = inner(velocity[foot], velocity[foot]) < _STOPPED_SPEED**2
        in_contact[foot] = loaded and (in_contact[foot] or stopped or loaded_for[foot] > _SLIDING_TIME)
