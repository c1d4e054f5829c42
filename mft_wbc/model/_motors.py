"""The torque-speed curve."""

from mft_wbc.kernels import Array, kernel


@kernel
def torque_range(motor: Array, speed: float) -> tuple[float, float]:
    """The lowest and highest torque of a motor (max_torque, corner_speed, max_speed) at a speed.

    Only the driving torque falls with speed; braking torque is always there in full.
    """
    share = min(max((motor[2] - abs(speed)) / (motor[2] - motor[1]), 0.0), 1.0)
    if speed > 0.0:
        return -motor[0], share * motor[0]
    return -share * motor[0], motor[0]


@kernel
def count_saturated(motors: Array, speeds: Array, torques: Array) -> int:
    """The rows, one per tick, in which some torque is at its bound."""
    count = 0
    for tick in range(torques.shape[0]):
        for k in range(motors.shape[0]):
            lowest, highest = torque_range(motors[k], speeds[tick, k])
            if not lowest + 1e-6 < torques[tick, k] < highest - 1e-6:
                count += 1
                break
    return count
