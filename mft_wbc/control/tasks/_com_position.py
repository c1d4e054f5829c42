"""Tracking of the CoM in space (8)."""

from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control._terms import Context, Task, TaskRows, require
from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Indices, bind, indices, inner, kernel
from mft_wbc.model import Robot


@dataclass(frozen=True)
class ComPosition(Task):
    """c̈ = c̈_ref + kd (ċ_ref − ċ) + kp (c_ref − c) along the world's ``axes``, from ``Reference.com``.

    ``weight`` is in s⁴/m², ``kp`` in 1/s² and ``kd`` in 1/s.
    """

    weight: float = 1e2
    kp: float = 40.0
    kd: float = 12.0
    axes: str = "xyz"

    def __post_init__(self) -> None:
        require(self, weight=self.weight, kp=self.kp, kd=self.kd)
        if not set(self.axes) <= set("xyz"):
            raise InputError(f"ComPosition: axes must be some of x, y and z (got '{self.axes}')")

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight] * len(self.axes)

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        data, axes = context.dynamics.data, indices(["xyz".index(axis) for axis in self.axes])
        terms = data.com[0], data.Ag, data.dAg, context.dynamics.v, context.robot.mass
        return bind(_fill, rows, axes, *terms, context.reference.com, float(self.kp), float(self.kd))


@kernel
def _fill(
    rows: TaskRows,
    axes: Indices,
    com: Array,
    momentum: Array,
    momentum_rate: Array,
    v: Array,
    mass: float,
    target: Array,
    kp: float,
    kd: float,
) -> None:
    for row in range(axes.shape[0]):
        axis = axes[row]
        for j in range(v.shape[0]):
            rows.matrix[row, j] = momentum[axis, j] / mass
        feedback = kp * (target[0, axis] - com[axis]) + kd * (target[1, axis] - inner(v, rows.matrix[row]))
        rows.target[row] = target[2, axis] + feedback - inner(v, momentum_rate[axis]) / mass
