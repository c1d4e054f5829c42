"""Tracking of the CoM in space (8)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from mft_wbc.control import Context, Task, TaskRows, require_non_negative
from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Indices, bind, column, indices, inner, kernel
from mft_wbc.model import Centroid, Robot


class _Parameters(NamedTuple):
    axes: Indices
    kp: float
    kd: float
    weight: float
    only_standing: bool


@dataclass(frozen=True)
class ComPosition(Task):
    """Tracks ``Reference.com``: c̈ = c̈_ref + kd (ċ_ref − ċ) + kp (c_ref − c).

    Args:
        weight: Of each row (s⁴/m²).
        kp: Stiffness (1/s²).
        kd: Damping (1/s).
        axes: The world's axes along which it acts, such as ``"xy"``. Each is a row.
        only_standing: Scale the weight by ``Reference.com_acceleration[1]``, which is zero while the robot steps.

    Raises:
        InputError: A number is negative or not finite, or an axis is not x, y or z.
    """

    weight: float = 1e2
    kp: float = 40.0
    kd: float = 12.0
    axes: str = "xyz"
    only_standing: bool = False

    def __post_init__(self) -> None:
        require_non_negative(self, weight=self.weight, kp=self.kp, kd=self.kd)
        if not set(self.axes) <= set("xyz"):
            raise InputError(f"{self.name}: axes must be some of x, y and z (got '{self.axes}')")

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight] * len(self.axes)

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        axes = indices(["xyz".index(axis) for axis in self.axes])
        task = _Parameters(axes, float(self.kp), float(self.kd), float(self.weight), bool(self.only_standing))
        dynamics, reference = context.dynamics, context.reference
        return bind(_fill, rows, task, dynamics.centroid, dynamics.v, reference.com, reference.com_acceleration[1:])


@kernel
def _fill(rows: TaskRows, task: _Parameters, centroid: Centroid, v: Array, reference: Array, standing: Array) -> None:
    for row in range(task.axes.shape[0]):
        rows.weight[row] = task.weight * standing[0] if task.only_standing else task.weight
        axis = task.axes[row]
        for j in range(v.shape[0]):
            rows.matrix[row, j] = centroid.momentum_matrix[axis, j] / centroid.mass
        position_ref, velocity_ref, acceleration_ref = column(reference, axis)
        position, velocity = centroid.position[axis], inner(v, rows.matrix[row])
        drift = inner(v, centroid.momentum_matrix_rate[axis]) / centroid.mass
        feedback = task.kp * (position_ref - position) + task.kd * (velocity_ref - velocity)
        rows.target[row] = acceleration_ref + feedback - drift
