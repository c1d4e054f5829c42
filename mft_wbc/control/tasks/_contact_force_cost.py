"""The penalties on contact forces (10)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mft_wbc.control._terms import Context, Task, TaskRows, require
from mft_wbc.kernels import Array, bind, kernel
from mft_wbc.model import Robot


@dataclass(frozen=True)
class ContactForceCost(Task):
    """size ‖f‖² + change ‖f − f⁻‖², f⁻ being the last tick's forces. Both weights are in 1/N².

    A moment counts as the force that gives it at ``lever`` (m).
    """

    size: float = 1e-3
    change: float = 5e-2
    lever: float = 1.0

    def __post_init__(self) -> None:
        require(self, positive=True, size=self.size, lever=self.lever)
        require(self, change=self.change)

    def weights(self, robot: Robot) -> list[float]:
        # Up to a constant, the two terms are (size + change) ‖f − change / (size + change) f⁻‖².
        return [(self.size + self.change) / (self.lever**2 if axis >= 3 else 1) for axis in robot.force_axis]

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        np.fill_diagonal(rows.matrix[:, context.robot.nv :], 1.0)
        return bind(_fill, rows.target, context.previous_forces, self.change / (self.size + self.change))


@kernel
def _fill(target: Array, previous: Array, share: float) -> None:
    for k in range(target.shape[0]):
        target[k] = share * previous[k]
