"""The CoM's forward acceleration (8), which only a robot on both feet can choose."""

from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control._terms import Context, Task, TaskRows, require
from mft_wbc.kernels import Array, bind, inner, kernel
from mft_wbc.model import Robot


@dataclass(frozen=True)
class ComAcceleration(Task):
    """ẍ_com = ``Reference.com_acceleration``[0], weighted by ``weight`` (s⁴/m²) times its entry [1].

    Standing needs it.
    """

    weight: float = 1e2

    def __post_init__(self) -> None:
        require(self, weight=self.weight)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight]

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        data, target = context.dynamics.data, context.reference.com_acceleration
        return bind(
            _fill, rows, data.Ag[0], data.dAg[0], context.dynamics.v, target, context.robot.mass, float(self.weight)
        )


@kernel
def _fill(
    rows: TaskRows, momentum: Array, momentum_rate: Array, v: Array, target: Array, mass: float, weight: float
) -> None:
    for j in range(v.shape[0]):
        rows.matrix[0, j] = momentum[j] / mass
    rows.target[0] = target[0] - inner(v, momentum_rate) / mass
    rows.weight[0] = weight * target[1]
