"""Damping of the angular momentum about the CoM."""

from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control._terms import Context, Task, TaskRows, require
from mft_wbc.kernels import Array, bind, copy, inner, kernel
from mft_wbc.model import Robot


@dataclass(frozen=True)
class AngularMomentum(Task):
    """k̇ = −kd k, with ``weight`` in 1/(N·m)² and ``kd`` in 1/s."""

    weight: float = 0.1
    kd: float = 5.0

    def __post_init__(self) -> None:
        require(self, weight=self.weight, kd=self.kd)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight] * 3

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        data = context.dynamics.data
        return bind(_fill, rows, data.Ag[3:], data.dAg[3:], context.dynamics.v, float(self.kd))


@kernel
def _fill(rows: TaskRows, momentum: Array, momentum_rate: Array, v: Array, kd: float) -> None:
    for axis in range(3):
        copy(rows.matrix[axis], momentum[axis])
        rows.target[axis] = -kd * inner(v, momentum[axis]) - inner(v, momentum_rate[axis])
