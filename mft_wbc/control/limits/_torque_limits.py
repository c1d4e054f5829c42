"""What the motors can give (16)."""

from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control._terms import Context, Limit, LimitRows
from mft_wbc.kernels import Array, Indices, bind, copy, kernel
from mft_wbc.model import Robot, torque_range


@dataclass(frozen=True)
class TorqueLimits(Limit):
    """τ_min(q̇) ≤ τ(q̈, f) ≤ τ_max(q̇), with τ from (20) and the bounds from each motor's torque-speed curve."""

    def row_names(self, robot: Robot) -> list[str]:
        return list(robot.actuator_names)

    def bind(self, rows: LimitRows, context: Context) -> Callable[[], None]:
        robot = context.robot
        return bind(_fill, rows, context.torque_map, robot.motors, context.dynamics.v, robot.layout.driven_v)


@kernel
def _fill(rows: LimitRows, torque_map: Array, motors: Array, v: Array, driven: Indices) -> None:
    for k in range(driven.shape[0]):
        lowest, highest = torque_range(motors[k], v[driven[k]])
        copy(rows.matrix[k], torque_map[k, :-1])
        rows.lower[k] = lowest - torque_map[k, -1]
        rows.upper[k] = highest - torque_map[k, -1]
