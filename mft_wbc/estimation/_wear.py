"""Learning each drive's dry friction and extra inertia, so that they do not feel like a force on the foot.

    loss = friction sign(q̇) + inertia q̈ + offset

Each motor's three numbers are fitted by least squares, with old samples fading. The offset is not used further. It only
takes up errors of the model's weight. The loss is seen in one of two ways:

- A foot in the air bears no force. So a torque that the model cannot explain there is the drive's loss.
- A leg on a spring rings in the air, so the motor that loads the spring is watched in stance. The spring's deflection
  is worked out from that motor's torque. So a loss that is not yet known makes the planted foot seem to move.
"""

import math
from typing import NamedTuple

import numpy as np

from mft_wbc.estimation._deflection import Deflections, sinking_per_torque
from mft_wbc.kernels import Array, Flags, Indices, accumulate, copy, inner, kernel, solve_definite
from mft_wbc.model import Dynamics, joint_scales, motor_motions

FRICTION, INERTIA, _OFFSET, _LOSS = 0, 1, 2, 3
"""A sample has the three terms, and then the loss."""
_MEMORY, _DOUBT = 4.0, 0.03
"""Samples fade over this much time of learning, and the model counts as much as this much (s)."""
_SMOOTHING_TIME = 0.02
"""Of the filter on the samples. Above that band, backlash and flexing links make the model wrong (s)."""
_SLIDING_SPEED, _USUAL_ACCELERATION = 0.1, 50.0
"""Of a hinge (rad/s and rad/s²). A slider has as many times its range."""
_IGNORED_TORQUE, _MOST_FRICTION = 0.004, 0.1
"""Shares of the motor's largest torque."""
_MOST_INERTIA = 3.0
"""A multiple of the inertia that the motor has when it turns its joint alone."""
_LARGEST_SURPRISE = 0.1
"""A larger error, as a share of the motor's largest torque, may be a scuff. It counts as only that much."""
_CLEAR_HEIGHT, _CLEAR_SPEED = 0.015, 0.15
"""A foot is surely in the air if it is this share of the home height above the lowest, and this fast (m/s)."""
_SETTLING_TIME = 0.04
"""A foot is surely planted once it has borne load for this long (s)."""
_SOFT_SPRING = 0.02
"""A spring is soft if the motor's largest torque lets the foot sink by this share of the home height."""


class Wear(NamedTuple):
    """Each array has a row for each motor, unless it says otherwise."""

    driven: Indices
    moves_foot: Flags
    sinking: Array
    """How far the motor's torque pushes its foot up into the springs (m per N·m). Zero if it is watched in the air."""
    scales: Array
    """The speed from which it slides, and its usual acceleration."""
    ignored: Array
    most: Array
    """The bounds on what is used: smaller values are noise, and larger ones are not believed."""
    largest_surprise: Array
    clear_height: float
    terms: Array
    """sign(q̇), and q̈ as a share of the usual one. They are filtered like the force observer's residual."""
    changes: Array
    """Of the terms, in the last tick."""
    heights: Array
    """Of each foot above the base, at the last tick."""
    smoothed: Array
    """The filtered sample."""
    sums: Array
    """The normal equations of the fit."""
    system: Array
    fitted: Array
    used: Array
    """The torque that is lost for each of the two terms (N·m or N)."""


class Feet(NamedTuple):
    """These fields of the estimate, and for how long each foot has borne load (s)."""

    base_position: Array
    base_velocity: Array
    position: Array
    velocity: Array
    in_contact: Flags
    loaded_for: Array


def wear_of(dynamics: Dynamics, deflections: Deflections, learns: bool) -> Wear:
    """``dynamics`` is at the home posture."""
    robot, layout = dynamics.robot, dynamics.robot.layout
    count, feet, torques = len(layout.driven_v), len(robot.contact_names), robot.motors[:, 0]
    moves_force = np.abs(dynamics.contact_jacobian @ motor_motions(dynamics)).T > 1e-6
    moves_foot = moves_force @ (robot.force_contact[:, None] == np.arange(feet))
    sinking = np.zeros(count)
    for of_foot in sinking_per_torque(dynamics, deflections):
        motor = np.abs(of_foot * torques).argmax()
        if abs(of_foot[motor] * torques[motor]) > _SOFT_SPRING * robot.home_height:
            sinking[motor] = of_foot[motor]
    scales = np.outer(joint_scales(layout), [_SLIDING_SPEED, _USUAL_ACCELERATION])
    inertias = dynamics.mass_matrix.diagonal()[layout.driven_v]
    return Wear(
        driven=layout.driven_v,
        moves_foot=np.ascontiguousarray(moves_foot & learns),
        sinking=sinking,
        scales=scales,
        ignored=_IGNORED_TORQUE * torques,
        most=np.column_stack([_MOST_FRICTION * torques, _MOST_INERTIA * inertias * scales[:, INERTIA]]),
        largest_surprise=_LARGEST_SURPRISE * torques,
        clear_height=_CLEAR_HEIGHT * robot.home_height,
        terms=np.zeros((count, 2)),
        changes=np.zeros((count, 2)),
        heights=np.zeros(feet),
        smoothed=np.zeros((count, _LOSS + 1)),
        sums=np.zeros((count, _LOSS, _LOSS + 1)),
        system=np.zeros((_LOSS, _LOSS + 1)),
        fitted=np.zeros((count, _LOSS)),
        used=np.zeros((count, 2)),
    )


@kernel
def find_losses(wear: Wear, v: Array, acceleration: Array, gain: float, losses: Array) -> None:
    """The torque that each drive loses now, behind a low-pass filter of this ``gain``."""
    for k in range(wear.driven.shape[0]):
        terms, changes, j = wear.terms[k], wear.changes[k], wear.driven[k]
        changes[FRICTION] = gain * (min(max(v[j] / wear.scales[k, FRICTION], -1.0), 1.0) - terms[FRICTION])
        changes[INERTIA] = gain * (acceleration[j] / wear.scales[k, INERTIA] - terms[INERTIA])
        accumulate(terms, changes, 1.0)
        losses[k] = inner(wear.used[k], terms)


@kernel
def learn_losses(wear: Wear, residual: Array, motions: Array, feet: Feet, dt: float) -> None:
    """``residual`` is the force observer's. ``motions`` has the joints' speeds for a unit speed of each motor."""
    gain = dt / (_SMOOTHING_TIME + dt)
    for k in range(wear.driven.shape[0]):
        sample = wear.smoothed[k]
        accumulate(sample, sample, -gain)
        if wear.sinking[k] != 0.0:
            foot = _planted_foot(wear, k, feet)
            if foot >= 0 and abs(wear.terms[k, FRICTION]) > 0.5:
                rise = feet.position[foot, 2] - feet.base_position[2] - wear.heights[foot] + feet.base_velocity[2] * dt
                accumulate(sample, wear.changes[k], 1.0)
                sample[_LOSS] += inner(wear.used[k], wear.changes[k]) + rise / wear.sinking[k]
                _fit(wear, k, dt)
        elif _swings_freely(wear, k, feet):
            accumulate(sample, wear.terms[k], gain)
            sample[_OFFSET] += gain
            sample[_LOSS] -= gain * inner(residual, motions[k, -residual.shape[0] :])
            _fit(wear, k, dt)
    for foot in range(wear.heights.shape[0]):
        wear.heights[foot] = feet.position[foot, 2] - feet.base_position[2]


@kernel
def _planted_foot(wear: Wear, k: int, feet: Feet) -> int:
    """A foot of the motor that surely stands, or -1."""
    for foot in range(feet.loaded_for.shape[0]):
        if wear.moves_foot[k, foot] and feet.loaded_for[foot] > _SETTLING_TIME:
            return foot
    return -1


@kernel
def _swings_freely(wear: Wear, k: int, feet: Feet) -> bool:
    """Whether the motor moves a foot, and all of its feet are surely in the air."""
    lowest, moves_any = math.inf, False
    for foot in range(feet.position.shape[0]):
        lowest = min(lowest, feet.position[foot, 2])
    for foot in range(feet.position.shape[0]):
        if wear.moves_foot[k, foot]:
            is_high = feet.position[foot, 2] > lowest + wear.clear_height
            is_fast = inner(feet.velocity[foot], feet.velocity[foot]) > _CLEAR_SPEED**2
            if feet.in_contact[foot] or not (is_high and is_fast):
                return False
            moves_any = True
    return moves_any


@kernel
def _fit(wear: Wear, k: int, dt: float) -> None:
    sample, sums, system, most = wear.smoothed[k], wear.sums[k], wear.system, wear.largest_surprise[k]
    expected = inner(wear.fitted[k], sample)
    loss = expected + min(max(sample[_LOSS] - expected, -most), most)
    for i in range(_LOSS):
        accumulate(sums[i], sums[i], -dt / _MEMORY)
        accumulate(sums[i], sample[:_LOSS], sample[i] * dt)
        sums[i, _LOSS] += sample[i] * loss * dt
        copy(system[i], sums[i])
        system[i, i] += _DOUBT
    solve_definite(system)
    copy(wear.fitted[k], system[:, _LOSS])
    for i in (FRICTION, INERTIA):
        value = min(wear.fitted[k, i], wear.most[k, i])
        wear.used[k, i] = value * min(max(value / wear.ignored[k] - 1.0, 0.0), 1.0)


def forget(wear: Wear) -> None:
    for array in (wear.terms, wear.changes, wear.heights, wear.smoothed, wear.sums, wear.fitted, wear.used):
        array[:] = 0.0
