"""Damping of the angular momentum about the CoM."""

from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control import Context, Task, TaskRows, require_non_negative
from mft_wbc.kernels import Array, bind, copy, inner, kernel
from mft_wbc.model import ANGULAR, Centroid, Robot


@dataclass(frozen=True)
class AngularMomentum(Task):
    """Damps the angular momentum k about the CoM: k̇ = −kd k.

    Args:
        weight: Of each of the three rows (1/(N·m)²).
        kd: Damping (1/s).

    Raises:
        InputError: A parameter is negative or not finite.
    """

    weight: float = 0.1
    kd: float = 5.0

    def __post_init__(self) -> None:
        require_non_negative(self, weight=self.weight, kd=self.kd)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight] * 3

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        return bind(_fill, rows, context.dynamics.centroid, context.dynamics.v, float(self.kd))


@kernel
def _fill(rows: TaskRows, centroid: Centroid, v: Array, kd: float) -> None:
    for axis in range(3):
        momentum = inner(v, centroid.momentum_matrix[ANGULAR + axis])
        drift = inner(v, centroid.momentum_matrix_rate[ANGULAR + axis])
        copy(rows.matrix[axis], centroid.momentum_matrix[ANGULAR + axis])
        rows.target[axis] = -kd * momentum - drift
