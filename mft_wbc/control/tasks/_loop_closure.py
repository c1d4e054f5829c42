"""The loops, held softly (9)."""

from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control._terms import Context, Task, TaskRows, require
from mft_wbc.kernels import bind, copy, kernel
from mft_wbc.model import Loops, Robot


@dataclass(frozen=True)
class LoopClosure(Task):
    """weight ‖J_h q̈ + J̇_h q̇‖², with ``weight`` in s⁴/m²."""

    weight: float = 1e5

    def __post_init__(self) -> None:
        require(self, positive=True, weight=self.weight)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight] * (sum(loop.rows for loop in robot.description.loops) + len(robot.tree.locked))

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        return bind(_fill, rows, context.dynamics.loops)


@kernel
def _fill(rows: TaskRows, loops: Loops) -> None:
    for row in range(loops.drift.shape[0]):
        copy(rows.matrix[row], loops.jacobian[row])
        rows.target[row] = -loops.drift[row]
