"""The torque-speed curve."""

from mft_wbc.kernels import Array, kernel, vector


@kernel
def torque_range(motor: Array, speed: float) -> tuple[float, float]:
    """Find the torques that a motor can give at a speed. Kernels can call this too.

    Only the driving torque falls with speed. The full braking torque is always there.

    Args:
        motor: A row of ``Robot.motors``.
        speed: The joint's velocity (rad/s, or m/s for a slider).

    Returns:
        The lowest and the highest torque (N·m, or N for a slider).
    """
    max_torque, corner_speed, max_speed = vector(motor)
    share = min(max((max_speed - abs(speed)) / (max_speed - corner_speed), 0.0), 1.0)
    if speed > 0.0:
        return -max_torque, share * max_torque
    return -share * max_torque, max_torque


@kernel
def count_saturated(motors: Array, speeds: Array, torques: Array) -> int:
    """Count the ticks on which some torque is at its bound. ``speeds`` and ``torques`` have a row per tick."""
    count = 0
    for tick in range(torques.shape[0]):
        for k in range(motors.shape[0]):
            lowest, highest = torque_range(motors[k], speeds[tick, k])
            if not lowest + 1e-6 < torques[tick, k] < highest - 1e-6:
                count += 1
                break
    return count
