"""Where the contact forces act, which is all that a stepping robot can choose about its fall."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mft_wbc.control import Context, Task, TaskRows, require_non_negative
from mft_wbc.kernels import Array, Indices, Vector, add, bind, column, cross, kernel, rotate, scaled, subtract, vector
from mft_wbc.model import ANGULAR, BASE, FIRST_CONTACT, Frames, Robot

_LEVEL, _TIPPED = 0.08, 0.18
"""From the first tilt of a sole to the second (rad), the point moves by half the sole's size."""


class _Parameters(NamedTuple):
    planar: bool
    weight: float
    per_moment: float
    half_sizes: Array


@dataclass(frozen=True)
class CentreOfPressure(Task):
    """Keeps the centre of pressure at ``Reference.pressure`` while the robot steps.

    The contact forces then have no horizontal moment about that point. Each row is that moment over the robot's mass
    and home height, which is the acceleration that it would give the CoM.

    If a loaded sole tips, as it does on the edge of a step, the point moves toward its raised end, to press that down.

    Args:
        weight: Of each row (s⁴/m²). It is zero while the robot stands, as ``Reference.com_acceleration[1]`` tells.

    Raises:
        InputError: The weight is negative or not finite.
    """

    weight: float = 100.0

    def __post_init__(self) -> None:
        require_non_negative(self, weight=self.weight)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight] * 2

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        robot, dynamics, reference = context.robot, context.dynamics, context.reference
        half_sizes = np.array([contact.half_size or (0.0, 0.0) for contact in robot.description.contacts], dtype=float)
        task = _Parameters(robot.layout.planar, float(self.weight), 1 / (robot.mass * robot.home_height), half_sizes)
        contacts = dynamics.contact_jacobian, robot.force_contact, reference.support
        return bind(_fill, rows, task, dynamics.frames, *contacts, reference.pressure, reference.com_acceleration[1:])


@kernel
def _fill(
    rows: TaskRows,
    task: _Parameters,
    frames: Frames,
    contact_jacobian: Array,
    force_contact: Indices,
    support: Array,
    point: Array,
    standing: Array,
) -> None:
    """The base's columns of J_c give the force and the moment that each entry of f puts on the base."""
    target = add(vector(point), _toward_raised_ends(task.half_sizes, frames, support))
    lever, rotation = subtract(vector(frames.position[BASE]), target), frames.rotation[BASE]
    for k in range(force_contact.shape[0]):
        on_base = contact_jacobian[k]
        if task.planar:
            force, moment = (on_base[0], 0.0, on_base[1]), (0.0, on_base[2], 0.0)
        else:
            force, moment = rotate(rotation, vector(on_base)), rotate(rotation, vector(on_base, ANGULAR))
        about_x, about_y, _ = add(moment, cross(lever, force))
        scale = task.per_moment if support[force_contact[k]] > 0.0 else 0.0
        rows.matrix[0, on_base.shape[0] + k] = 0.0 if task.planar else scale * about_x
        rows.matrix[1, on_base.shape[0] + k] = scale * about_y
    rows.weight[0] = rows.weight[1] = task.weight * (1.0 - standing[0])


@kernel
def _toward_raised_ends(half_sizes: Array, frames: Frames, support: Array) -> Vector:
    shift, total = (0.0, 0.0, 0.0), 1e-9
    for foot in range(support.shape[0]):
        total += support[foot]
        for axis in range(2):
            x, y, rise = column(frames.rotation[FIRST_CONTACT + foot], axis)
            share = min(max((abs(rise) - _LEVEL) / (_TIPPED - _LEVEL), 0.0), 1.0)
            shift = add(shift, (x, y, 0.0), math.copysign(share * support[foot] * half_sizes[foot, axis], rise))
    return scaled(shift, 1 / total)
