"""The CoM's forward acceleration (8), which only a robot on both feet can choose."""

from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control import Context, Task, TaskRows, require_non_negative
from mft_wbc.kernels import Array, bind, inner, kernel
from mft_wbc.model import Centroid, Robot

_X = 0


@dataclass(frozen=True)
class ComAcceleration(Task):
    """Gives the CoM the forward acceleration in ``Reference.com_acceleration``. A walking robot needs it to stand.

    Args:
        weight: Of its one row (s⁴/m²). The reference scales it, from 0 while the robot steps to 1 while it stands.

    Raises:
        InputError: The weight is negative or not finite.
    """

    weight: float = 1e2

    def __post_init__(self) -> None:
        require_non_negative(self, weight=self.weight)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight]

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        dynamics, reference = context.dynamics, context.reference.com_acceleration
        return bind(_fill, rows, dynamics.centroid, dynamics.v, reference, float(self.weight))


@kernel
def _fill(rows: TaskRows, centroid: Centroid, v: Array, reference: Array, weight: float) -> None:
    acceleration_ref, share = reference[0], reference[1]
    drift = inner(v, centroid.momentum_matrix_rate[_X]) / centroid.mass
    for j in range(v.shape[0]):
        rows.matrix[0, j] = centroid.momentum_matrix[_X, j] / centroid.mass
    rows.target[0] = acceleration_ref - drift
    rows.weight[0] = weight * share
