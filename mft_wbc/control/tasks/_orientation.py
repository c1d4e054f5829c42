"""Tracking of the orientations of the base and of flat feet (8)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from mft_wbc.control import Context, Task, TaskRows, require_non_negative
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
    subtract,
    vector,
)
from mft_wbc.model import ANGULAR, BASE, FIRST_CONTACT, Frames, Robot


class _Parameters(NamedTuple):
    frame: int
    axes: Indices  # the frame's own, one per row
    kp: float
    kd: float


class _SoleWeights(NamedTuple):
    stance: float
    swing: float


@dataclass(frozen=True)
class BaseOrientation(Task):
    """Tracks ``Reference.base_rotation``: ω̇ = kp log(R_ref Rᵀ) + kd (ω_ref − ω), with ``Reference.base_spin``.

    Args:
        weight: Of each of the three rows (s⁴/rad²).
        kp: Stiffness (1/s²).
        kd: Damping (1/s).
        yaw_share: Scales the weight of the row about the base's z.

    Raises:
        InputError: A parameter is negative or not finite.
    """

    weight: float = 5.0
    kp: float = 100.0
    kd: float = 20.0
    yaw_share: float = 1.0

    def __post_init__(self) -> None:
        require_non_negative(self, weight=self.weight, kp=self.kp, kd=self.kd, yaw_share=self.yaw_share)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight, self.weight, self.yaw_share * self.weight]

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        task = _Parameters(BASE, indices([0, 1, 2]), float(self.kp), float(self.kd))
        reference = context.reference
        return bind(_fill_base, rows, task, context.dynamics.frames, reference.base_rotation, reference.base_spin)


@dataclass(frozen=True)
class FootOrientation(Task):
    """Turns a foot to ``Reference.ground_rotation`` in swing, and holds it in stance.

    In swing, ω̇ = kp log(R_ref Rᵀ) − kd ω. In stance, ω̇ = −kd ω. There is a row for each axis about which the foot can
    take a moment. So a line foot is free to roll, and a point foot has no rows.

    Args:
        contact: The foot's name, one of ``Robot.contact_names``.
        weight: Of each row (s⁴/rad²).
        kp: Stiffness in swing (1/s²).
        kd: Damping (1/s).
        swing_share: Scales the weight in swing, so that an ankle at its limit does not bend the whole body.

    Raises:
        InputError: A number is negative or not finite.
    """

    contact: str
    weight: float = 1e3
    kp: float = 200.0
    kd: float = 30.0
    swing_share: float = 1.0

    def __post_init__(self) -> None:
        require_non_negative(self, weight=self.weight, kp=self.kp, kd=self.kd, swing_share=self.swing_share)

    @property
    def name(self) -> str:
        return f"FootOrientation({self.contact})"

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight] * len(self._axes(robot))

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        foot, reference = context.robot.contact_index(self.contact), context.reference
        task = _Parameters(FIRST_CONTACT + foot, self._axes(context.robot), float(self.kp), float(self.kd))
        weights = _SoleWeights(float(self.weight), float(self.swing_share * self.weight))
        return bind(
            _fill_foot, rows, task, weights, context.dynamics.frames, reference.ground_rotation[foot], reference.support
        )

    def _axes(self, robot: Robot) -> Indices:
        contact = robot.description.contacts[robot.contact_index(self.contact)]
        return indices([axis - ANGULAR for axis in robot.layout.moment_axes(contact)])


@kernel
def _fill_base(rows: TaskRows, task: _Parameters, frames: Frames, rotation_ref: Array, spin_ref: Array) -> None:
    _fill(rows, task, frames, rotation_ref, vector(spin_ref), task.kp)


@kernel
def _fill_foot(
    rows: TaskRows, task: _Parameters, weights: _SoleWeights, frames: Frames, rotation_ref: Array, support: Array
) -> None:
    in_stance = support[task.frame - FIRST_CONTACT] > 0.0
    for row in range(task.axes.shape[0]):
        rows.weight[row] = weights.stance if in_stance else weights.swing
    _fill(rows, task, frames, rotation_ref, (0.0, 0.0, 0.0), 0.0 if in_stance else task.kp)


@kernel
def _fill(rows: TaskRows, task: _Parameters, frames: Frames, rotation_ref: Array, spin_ref: Vector, kp: float) -> None:
    rotation, jacobian = frames.rotation[task.frame], frames.jacobian[task.frame]
    error = rotation_between(rotation, rotation_ref)
    velocity = vector(frames.velocity[task.frame], ANGULAR)
    drift = vector(frames.drift[task.frame], ANGULAR)
    acceleration = add(scaled(error, kp), subtract(spin_ref, velocity), task.kd)
    for row in range(task.axes.shape[0]):
        axis = column(rotation, task.axes[row])
        for j in range(jacobian.shape[1]):
            rows.matrix[row, j] = dot(axis, column(jacobian, j, ANGULAR))
        rows.target[row] = dot(axis, subtract(acceleration, drift))
