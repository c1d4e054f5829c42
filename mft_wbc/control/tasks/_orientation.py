"""Tracking of the orientations of the base and of flat feet (8)."""

from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control._terms import Context, Task, TaskRows, require
from mft_wbc.kernels import (
    Array,
    Indices,
    Vector,
    add,
    bind,
    column,
    dot,
    indices,
    kernel,
    rotation_between,
    scaled,
    vector,
)
from mft_wbc.model import BASE, FIRST_CONTACT, Frames, Robot


@dataclass(frozen=True)
class BaseOrientation(Task):
    """ω̇ = kp log(R_ref Rᵀ) − kd ω, from ``Reference.base_rotation``.

    ``weight`` is in s⁴/rad², ``kp`` in 1/s² and ``kd`` in 1/s.
    """

    weight: float = 5.0
    kp: float = 100.0
    kd: float = 20.0

    def __post_init__(self) -> None:
        require(self, weight=self.weight, kp=self.kp, kd=self.kd)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight] * 3

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        target = context.reference.base_rotation
        return bind(_fill_base, rows, context.dynamics.frames, target, float(self.kp), float(self.kd))


@dataclass(frozen=True)
class FootOrientation(Task):
    """About each axis on which the foot can take a moment, so a line foot is free to roll and a point has no rows.

    With any support, ω̇ = −kd ω. In swing, kp log(R_ref Rᵀ) is added, from ``Reference.ground_rotation``.
    ``weight`` is in s⁴/rad², ``kp`` in 1/s² and ``kd`` in 1/s.
    """

    contact: str
    weight: float = 1e3
    kp: float = 200.0
    kd: float = 30.0

    def __post_init__(self) -> None:
        require(self, weight=self.weight, kp=self.kp, kd=self.kd)

    @property
    def name(self) -> str:
        return f"FootOrientation({self.contact})"

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight] * len(self._axes(robot))

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        foot, reference = context.robot.contact_index(self.contact), context.reference
        targets = reference.ground_rotation[foot], reference.support, float(self.kp), float(self.kd)
        return bind(_fill_foot, rows, context.dynamics.frames, foot, self._axes(context.robot), *targets)

    def _axes(self, robot: Robot) -> Indices:
        axes = robot.force_axis[robot.force_contact == robot.contact_index(self.contact)]
        return indices(axes[axes >= 3] - 3)


@kernel
def _fill_base(rows: TaskRows, frames: Frames, target: Array, kp: float, kd: float) -> None:
    pull = scaled(rotation_between(frames.rotation[BASE], target), kp)
    for axis in range(3):
        _fill_row(rows, axis, frames, BASE, axis, pull, kd)


@kernel
def _fill_foot(
    rows: TaskRows, frames: Frames, foot: int, axes: Indices, target: Array, support: Array, kp: float, kd: float
) -> None:
    frame = FIRST_CONTACT + foot
    pull = scaled(rotation_between(frames.rotation[frame], target), 0.0 if support[foot] > 0.0 else kp)
    for row in range(axes.shape[0]):
        _fill_row(rows, row, frames, frame, axes[row], pull, kd)


@kernel
def _fill_row(rows: TaskRows, row: int, frames: Frames, frame: int, axis: int, pull: Vector, kd: float) -> None:
    """About one of the frame's own axes."""
    direction = column(frames.rotation[frame], axis)
    for j in range(frames.jacobian.shape[2]):
        rows.matrix[row, j] = dot(direction, column(frames.jacobian[frame], j, 3))
    wanted = add(pull, vector(frames.velocity[frame], 3), -kd)
    rows.target[row] = dot(direction, add(wanted, vector(frames.drift[frame], 3), -1.0))
