"""The penalties on contact forces (10)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mft_wbc.control import Context, Task, TaskRows, require_non_negative, require_positive
from mft_wbc.kernels import Array, bind, kernel
from mft_wbc.model import ANGULAR, Robot


@dataclass(frozen=True)
class ContactForceCost(Task):
    """Keeps the contact forces small and smooth: size ‖f‖² + change ‖f − f⁻‖², where f⁻ is the last tick's f.

    Args:
        size: The weight of the forces (1/N²).
        change: The weight of their change from one tick to the next (1/N²).
        lever: A moment counts as the force that gives it at this distance (m).

    Raises:
        InputError: A parameter is negative or not finite, or ``size`` or ``lever`` is zero.
    """

    size: float = 1e-3
    change: float = 5e-2
    lever: float = 1.0

    def __post_init__(self) -> None:
        require_positive(self, size=self.size, lever=self.lever)
        require_non_negative(self, change=self.change)

    def weights(self, robot: Robot) -> list[float]:
        # Up to a constant, the two terms are one: (size + change) ‖f − share f⁻‖², with share as in bind.
        of_force = self.size + self.change
        of_moment = of_force / self.lever**2
        return [of_force if axis < ANGULAR else of_moment for axis in robot.layout.force_axis]

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        np.fill_diagonal(rows.matrix[:, context.robot.nv :], 1.0)
        share = self.change / (self.size + self.change)
        return bind(_fill, rows.target, context.previous_forces, share)


@kernel
def _fill(target: Array, previous_forces: Array, share: float) -> None:
    for row in range(target.shape[0]):
        target[row] = share * previous_forces[row]
