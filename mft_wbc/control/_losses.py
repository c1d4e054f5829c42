"""How much of the joints' damping and dry friction the motors make up for.

Making up for either is positive feedback on a late speed. It is stable only while the inertia that a motor feels at once
is large beside it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mft_wbc.kernels import Array, bind, kernel
from mft_wbc.model import Dynamics, joint_scales, motor_motions

_LATENESS = 0.004
"""The delay that the feedback must bear (s)."""
_SLIDING_SPEED = 0.3
"""Dry friction is made up for in full from this speed on, at the earliest (rad/s, or as much of a motor's range)."""


class _Losses(NamedTuple):
    ignored_damping: Array
    friction: Array
    sliding_speed: Array


def bind_losses(dynamics: Dynamics) -> Callable[[], None] | None:
    """A function that corrects ``dynamics.bias`` in place, or None if there is nothing to correct."""
    robot, driven = dynamics.robot, dynamics.robot.layout.driven_v
    damping, friction = robot.tree.per_velocity("damping"), robot.tree.per_velocity("friction")
    squares, inertia = motor_motions(dynamics) ** 2, dynamics.mass_matrix.diagonal()[driven]
    squares[squares < 1e-9] = 0.0
    passive_damping = np.where(np.isin(np.arange(robot.nv), driven), 0.0, damping)

    # A loop may be soft. Then a light motor, such as a screw, does not feel the damping of the joints beyond it.
    excess = _LATENESS * (passive_damping @ squares) / inertia
    ignored = passive_damping * (1 - 1 / np.max(excess * (squares > 0), axis=1, initial=1.0))
    slowest = 2 * _LATENESS * (friction @ np.sqrt(squares)) / inertia
    speeds = np.max(np.sqrt(squares) * np.maximum(slowest, _SLIDING_SPEED * joint_scales(robot.layout)), axis=1, initial=0.0)
    if not (ignored.any() or friction.any()):
        return None
    return bind(_correct, dynamics.bias, dynamics.v, _Losses(ignored, friction, np.where(speeds > 0, speeds, np.inf)))


@kernel
def _correct(bias: Array, v: Array, losses: _Losses) -> None:
    for j in range(v.shape[0]):
        sliding = min(max(v[j] / losses.sliding_speed[j], -1.0), 1.0)
        bias[j] += losses.friction[j] * sliding - losses.ignored_damping[j] * v[j]
