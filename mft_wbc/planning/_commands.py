"""Taking up the user's command gradually. One out of range is clamped, and one that is not finite ignored."""

import math

from mft_wbc.kernels import Array, kernel, store
from mft_wbc.model import GRAVITY
from mft_wbc.planning._memory import TAKEN_UP, WANTED, Memory, Progress, Tuning
from mft_wbc.planning._plane import clamp, facing, flat, length, seen_along, shortened

SPEED, SIDEWAYS, TURN, HEIGHT, STAND, SHIFT, RPY, COMMAND_SIZE = 0, 1, 2, 3, 4, 5, 7, 10
"""Where a command's numbers are in the array that ``take_command`` reads."""

_MAX_SPEED_ERROR = 0.15
"""An error of mean speed that jumps by more than this (m/s) comes from a push, and is not integrated."""
_PUSHED_ERROR, _STEPS_TO_SETTLE = 0.25, 5
"""After a jump of this size (m/s), the speed takes this many steps to settle. Those are not integrated either."""
_SPEED_LOSS = 0.6
"""The share of its speed that a robot may lose at its steps. The bounds on the correction grow by that much."""
_HEIGHT_BANDWIDTH = 5.4
"""Of the filter that smooths changes of the base's height, as a multiple of the pendulum's natural rate."""
_HEIGHT_ACCELERATION = 0.7 * GRAVITY


@kernel
def take_command(tuning: Tuning, progress: Progress, rpy: Array, command: Array, dt: float) -> None:
    velocity = complex(_usable(command[SPEED], tuning.max_speed), _usable(command[SIDEWAYS], tuning.max_sideways))
    turn = _usable(command[TURN], tuning.max_turn_speed)
    if math.isfinite(command[HEIGHT]):
        progress.wanted_height = command[HEIGHT]
    if math.isfinite(command[SHIFT] + command[SHIFT + 1]):
        progress.wanted_shift = shortened(flat(command[SHIFT:]), tuning.home_height)
    if math.isfinite(command[RPY] + command[RPY + 1] + command[RPY + 2]):
        for axis in range(3):
            rpy[WANTED, axis] = clamp(command[RPY + axis], tuning.max_turn)
    posed = progress.wanted_shift != 0.0 or rpy[WANTED, 0] != 0.0 or rpy[WANTED, 1] != 0.0 or rpy[WANTED, 2] != 0.0
    progress.stand = command[STAND] > 0.0 or not tuning.stepping or (posed and velocity == 0.0 and turn == 0.0)
    if progress.stand:
        velocity, turn = 0j, 0.0
    if not progress.standing:
        progress.velocity += shortened(velocity - progress.velocity, tuning.acceleration * dt)
        progress.turn += clamp(turn - progress.turn, tuning.acceleration / tuning.home_height * dt)


@kernel
def _usable(speed: float, most: float) -> float:
    return clamp(speed, most) if math.isfinite(speed) else 0.0


@kernel
def is_stopping(tuning: Tuning, progress: Progress) -> bool:
    return tuning.can_stand and progress.stand and length(progress.velocity) + abs(progress.turn) < 1e-9


@kernel
def trim_speed(tuning: Tuning, progress: Progress, com: complex, duration: float, learn: bool) -> None:
    """A step has ended with the CoM here. Correct the velocity that is aimed for."""
    moved = seen_along(facing(progress.heading - progress.turn * duration / 2), com - progress.step_start)
    aimed = (progress.aimed + progress.aimed_before) * 0.5  # a step's speed comes from the two placements before it
    miss = moved - aimed * duration if learn else 0j
    error = (miss + progress.last_miss) * (1 / (duration + progress.last_duration))  # two steps, as they alternate
    steady = length(error - progress.last_error) < _MAX_SPEED_ERROR
    progress.steady_step = length(moved) if steady else 0.0
    loss = _SPEED_LOSS * length(progress.velocity)
    is_pushed = length(error - progress.last_error) > _PUSHED_ERROR + loss
    progress.upset_steps = _STEPS_TO_SETTLE if is_pushed else max(progress.upset_steps - 1, 0)
    if steady and not progress.upset_steps:
        progress.trim -= tuning.k_i * shortened(error, _MAX_SPEED_ERROR + 0.25 * loss)
    progress.trim = shortened(progress.trim, 2 * _MAX_SPEED_ERROR + loss)
    if not learn:  # it is starting or stopping, so what it learnt at speed no longer holds
        progress.trim *= 0.5
    progress.aimed_before, progress.aimed, progress.step_start = progress.aimed, progress.velocity, com
    progress.last_miss, progress.last_duration, progress.last_error = miss, duration, error


@kernel
def follow_height(tuning: Tuning, progress: Progress, target: Array, dt: float) -> None:
    """The base's height (21), through a filter of second order."""
    lowest, highest = tuning.lowest, tuning.highest
    if progress.standing:
        lowest, highest = tuning.lowest_standing, tuning.highest_standing
    wanted = min(max(progress.wanted_height, lowest), highest)
    progress.height += clamp(wanted - progress.height, tuning.height_rate * dt)
    bandwidth = _HEIGHT_BANDWIDTH * math.sqrt(GRAVITY / tuning.home_height)
    bandwidth /= 1 + bandwidth * dt  # stable for any gap between ticks
    # A foot on springs seems to shake. Fed straight to the height, that would shake the springs.
    progress.calm_ground += (progress.ground - progress.calm_ground) * dt / (tuning.spring_lag + dt + 1e-12)
    error = progress.calm_ground + progress.height - target[0]
    target[2] = clamp(bandwidth * (bandwidth * error - 2 * target[1]), _HEIGHT_ACCELERATION)
    target[1] += dt * target[2]
    target[0] += dt * target[1]


@kernel
def follow_attitude(memory: Memory, roll: float, pitch: float, yaw: float, dt: float) -> None:
    """Turn the base toward these angles from the heading."""
    rpy, targets, most = memory.rpy[TAKEN_UP], memory.targets, memory.tuning.turn_rate * dt
    rpy[0] += clamp(roll - rpy[0], most)
    rpy[1] += clamp(pitch - rpy[1], most)
    rpy[2] += clamp(yaw - rpy[2], most)
    write_rotation(targets.base_rotation, rpy[0], rpy[1], memory.progress.heading + rpy[2])
    targets.base_pitch[0], targets.base_spin[2] = rpy[1], memory.progress.turn


@kernel
def write_rotation(rotation: Array, roll: float, pitch: float, yaw: float) -> None:
    cr, cp, cy = math.cos(roll), math.cos(pitch), math.cos(yaw)
    sr, sp, sy = math.sin(roll), math.sin(pitch), math.sin(yaw)
    store(rotation[0], (cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr))
    store(rotation[1], (sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr))
    store(rotation[2], (-sp, cp * sr, cp * cr))
