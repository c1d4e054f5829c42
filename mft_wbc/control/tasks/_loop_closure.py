"""The loops, held softly (9)."""

from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control import Context, Task, TaskRows, require_positive
from mft_wbc.kernels import bind, copy, kernel
from mft_wbc.model import Loops, Robot


@dataclass(frozen=True)
class LoopClosure(Task):
    """Keeps the loops closed: J_h q̈ + J̇_h q̇ = 0. Every robot with loops needs it.

    Args:
        weight: Of each row (s⁴/m²).

    Raises:
        InputError: The weight is not positive and finite.
    """

    weight: float = 1e5

    def __post_init__(self) -> None:
        require_positive(self, weight=self.weight)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight] * robot.loop_rows

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        return bind(_fill, rows, context.dynamics.loops)


@kernel
def _fill(rows: TaskRows, loops: Loops) -> None:
    for row in range(loops.drift.shape[0]):
        copy(rows.matrix[row], loops.jacobian[row])
        rows.target[row] = -loops.drift[row]
