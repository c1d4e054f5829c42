"""What the motors can give (16)."""

from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control import Context, Limit, LimitRows
from mft_wbc.kernels import Array, Indices, bind, copy, kernel, vector
from mft_wbc.model import Robot, torque_range

_OVERSPEED, _MOST_BRAKING = 0.15, 0.8
"""At this share above its top speed, a motor must brake with at least this share of its torque."""


@dataclass(frozen=True)
class TorqueLimits(Limit):
    """Keeps each motor within its torque-speed curve: τ_min(q̇) ≤ τ(q̈, f) ≤ τ_max(q̇), with τ from (20).

    A motor that its load drives past its top speed is made to brake.
    """

    def row_names(self, robot: Robot) -> list[str]:
        return list(robot.actuator_names)

    def bind(self, rows: LimitRows, context: Context) -> Callable[[], None]:
        robot = context.robot
        return bind(_fill, rows, context.torque_map, robot.motors, context.dynamics.v, robot.layout.driven_v)


@kernel
def _fill(rows: LimitRows, torque_map: Array, motors: Array, v: Array, driven_v: Indices) -> None:
    for motor in range(driven_v.shape[0]):
        speed, (max_torque, _, max_speed) = v[driven_v[motor]], vector(motors[motor])
        lowest, highest = torque_range(motors[motor], speed)
        braking = _MOST_BRAKING * max_torque * min(max(abs(speed) / max_speed - 1.0, 0.0) / _OVERSPEED, 1.0)
        lowest, highest = (lowest, highest - braking) if speed > 0.0 else (lowest + braking, highest)
        slope, offset = torque_map[motor, :-1], torque_map[motor, -1]  # τ = slope · x + offset
        copy(rows.matrix[motor], slope)
        rows.lower[motor] = lowest - offset
        rows.upper[motor] = highest - offset
