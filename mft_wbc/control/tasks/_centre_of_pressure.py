"""Where the contact forces act, which is all that a stepping robot can choose about its fall."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from mft_wbc.control import Context, Task, TaskRows, require_non_negative
from mft_wbc.kernels import Array, Indices, add, bind, cross, kernel, rotate, subtract, vector
from mft_wbc.model import ANGULAR, BASE, Frames, Robot


class _Parameters(NamedTuple):
    planar: bool
    weight: float
    per_moment: float


@dataclass(frozen=True)
class CentreOfPressure(Task):
    """Keeps the centre of pressure at ``Reference.pressure`` while the robot steps.

    The contact forces then have no horizontal moment about that point. Each row is that moment over the robot's mass
    and home height, which is the acceleration that it would give the CoM.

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
        task = _Parameters(robot.layout.planar, float(self.weight), 1 / (robot.mass * robot.home_height))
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
    lever, rotation = subtract(vector(frames.position[BASE]), vector(point)), frames.rotation[BASE]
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
