"""What the QP's rigid model must allow for in real transmissions: soft loops, damping and dry friction.

Behind a soft loop, a light motor such as a screw moves by itself before the leg does. Feedback on its speed would make
it shake. So the QP gets a calmed speed for it, which follows the QP's own accelerations at once and the sensor slowly.

Making up for damping or friction is positive feedback on a late speed, and is done only as far as it is stable.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mft_wbc.kernels import Array, Indices, bind, indices, kernel
from mft_wbc.model import RANK_TOLERANCE, Dynamics, joint_scales, light_motors, loop_compliances, motor_motions

_TICK, _CALMING_TIME = 0.001, 0.02
_SOFT_TIME = 0.007
"""Damping is made up for in full if the loops pass its force on within this time (s)."""
_LATENESS = 0.008
"""The delay that making up for dry friction must bear (s)."""
_SLIDING_SPEED = 0.3
"""Dry friction is made up for in full from this speed on, at the earliest (rad/s, or as much of a slider's range)."""


class _Losses(NamedTuple):
    ignored_damping: Array
    friction: Array
    sliding_speed: Array


class Transmissions:
    """Corrections to a ``Dynamics`` that is at the home posture. ``accelerations`` are the QP's last.

    Attributes:
        calm: Call it before the dynamics are computed. None if no speed needs it.
        correct: Call it after that. None if the bias needs no correction.
    """

    def __init__(self, dynamics: Dynamics, accelerations: Array) -> None:
        robot, motions = dynamics.robot, motor_motions(dynamics)
        layout, compliances = robot.layout, loop_compliances(robot)
        moves, inertia = np.abs(motions) > 1e-3, dynamics.mass_matrix.diagonal()[layout.driven_v]
        calmed = indices(np.flatnonzero(moves[:, light_motors(dynamics)].any(axis=1)))
        self._speeds = np.full(len(calmed), np.nan)
        self.calm: Callable[[], None] | None = None
        if len(calmed):
            self.calm = bind(_calm, dynamics.v, accelerations, calmed, self._speeds)

        damping, friction = np.zeros(robot.nv), robot.tree.per_velocity("friction")
        damping[layout.passive_v] = robot.tree.per_velocity("damping")[layout.passive_v]
        drag = damping[:, None] * motions
        to_forces = np.linalg.pinv(dynamics.loops.jacobian[:, layout.passive_v].T, RANK_TOLERANCE)
        times = compliances @ (to_forces @ drag[layout.passive_v]) ** 2 / ((drag * motions).sum(axis=0) + 1e-12)
        ignored = damping * (1 - 1 / np.max(moves * times / _SOFT_TIME, axis=1, initial=1.0))
        slowest = np.maximum(_LATENESS * (friction @ np.abs(motions)) / inertia, _SLIDING_SPEED * joint_scales(layout))
        sliding_speeds = np.max(np.abs(motions) * slowest, axis=1, initial=1e-3)
        self.correct: Callable[[], None] | None = None
        if ignored.any() or friction.any():
            self.correct = bind(_correct, dynamics.bias, dynamics.v, _Losses(ignored, friction, sliding_speeds))

    def reset(self) -> None:
        self._speeds[:] = np.nan


@kernel
def _calm(v: Array, accelerations: Array, calmed: Indices, speeds: Array) -> None:
    for k in range(calmed.shape[0]):
        j = calmed[k]
        expected = speeds[k] + _TICK * accelerations[j] if np.isfinite(speeds[k]) else v[j]
        speeds[k] = v[j] = expected + (v[j] - expected) * (_TICK / _CALMING_TIME)


@kernel
def _correct(bias: Array, v: Array, losses: _Losses) -> None:
    for j in range(v.shape[0]):
        sliding = min(max(v[j] / losses.sliding_speed[j], -1.0), 1.0)
        bias[j] += losses.friction[j] * sliding - losses.ignored_damping[j] * v[j]
