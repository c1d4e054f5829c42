"""Failures that no single number shows: signals that have frozen, and signals that contradict each other.

A signal that does not change is no evidence by itself, since the robot may be quiet and the sensor coarse.
"""

import math

from mft_wbc.kernels import add, cross, dot, kernel, scaled, store, vector
from mft_wbc.model import GRAVITY
from mft_wbc.safety._signals import ACCELEROMETER, BRIEF, GYRO, ORIENTATION, Records, Rows, Verdict

MOVING_SPEED = 1.0
"""A joint faster than this shakes the whole robot (rad/s)."""
_MOVING_SPIN, _FASTEST_SPIN = 0.5, 4.0
_ROUGH_STEPS = 3.0
"""A step is rough if it differs from the one before by this many times the signal's resolution."""
_ROUNDING = 1e-6
"""A smaller step may come from a driver's arithmetic, and says nothing of the sensor."""
_SURE_TRAVEL = 0.03
"""Any encoder notices this much (rad)."""
_FELT_SWING = 0.15
"""A change of the command by this share of the motor's torque shows in a measured torque, and in the IMU."""
_MOVING_SWING, _STRAINING = 0.5, 0.85
"""A change by the first share, to more than the second, moves the joint even under a load."""
_ANSWER_TIME = 0.03
"""How long the sensors may take to show it (s)."""
_LONGEST_STEP = 0.012
"""Across a longer time without news, two signals are not compared (s)."""
_FILTER_LAG = 0.015
"""How far a driver's own filters may put one signal behind another (s)."""
_JOINT_MEMORY, _TILT_MEMORY, _LIFT_MEMORY = 0.1, 0.2, 0.3
_JOINT_DRIFT, _TILT_DRIFT, _STUCK_DRIFT = 0.08, 0.12, 0.02
"""The disagreement that is a failure (rad), beyond what the lag explains."""
LEAST_LIFT, MOST_LIFT = 0.25 * GRAVITY, 4.0 * GRAVITY


@kernel
def note_change(signal: Records, raw: float, dt: float) -> None:
    signal.held_before = signal.held
    step = raw - signal.last
    if step == 0.0 or not math.isfinite(raw):
        signal.held += dt
        return
    if abs(step) > _ROUNDING:
        signal.resolution = min(signal.resolution, abs(step))
        rough = abs(step - signal.last_step) > _ROUGH_STEPS * signal.resolution and signal.held < _LONGEST_STEP
        signal.roughness += 0.1 * (rough - signal.roughness)
        signal.last_step = step
    signal.last, signal.held = raw, 0.0


@kernel
def _stillness(signals: Records) -> tuple[float, bool]:
    """For how long none of the signals has changed, and whether any was noisy until then. Noise never stops."""
    held, noisy = math.inf, False
    for index in range(signals.shape[0]):
        held = min(held, signals[index].held)
        noisy = noisy or signals[index].roughness > 0.5
    for index in range(signals.shape[0]):
        if signals[index].verdict > Verdict.MISSING.value:  # bad values have a fault of their own
            return 0.0, False
    return held, noisy


@kernel
def _has_stopped(signal: Records, patience: float) -> bool:
    return signal.held > patience and signal.roughness > 0.5 and signal.verdict == Verdict.GOOD


@kernel
def watch_joint(rows: Rows, k: int, dt: float, patience: float, joints_move: bool) -> None:
    count, drive = rows.drives.shape[0], rows.drives[k]
    position, velocity, torque = rows.signals[k], rows.signals[count + k], rows.signals[2 * count + k]
    speed, spin = rows.clean[count + k], vector(rows.clean, GYRO)

    held, noisy = _stillness(rows.signals[k : 3 * count : count])
    if held == 0.0:
        drive.torque_at_change, drive.robot_moved, drive.frozen = drive.modelled_torque, False, False
    drive.robot_moved = drive.robot_moved or joints_move or dot(spin, spin) > _MOVING_SPIN**2
    swing = abs(drive.modelled_torque - drive.torque_at_change) / drive.max_torque
    if torque.verdict == Verdict.GOOD:
        should_change = swing > _FELT_SWING
    else:  # a leg that takes up the body's weight, or gives it up, may well stay still
        should_change = swing > _MOVING_SWING and abs(drive.modelled_torque) > _STRAINING * drive.max_torque
    drive.unanswered_time = drive.unanswered_time + dt if should_change else 0.0
    if held > patience:
        ignores_command = drive.robot_moved and drive.unanswered_time > _ANSWER_TIME
        claims_motion = abs(speed) * patience > _SURE_TRAVEL * drive.scale
        drive.frozen = drive.frozen or noisy or claims_motion or ignores_command
    if _has_stopped(position, patience) or (_has_stopped(velocity, patience) and speed != 0.0):  # zero: a dead band
        drive.frozen = True
    drive.torque_stuck = _has_stopped(torque, patience)
    if drive.torque_stuck:
        rows.clean[2 * count + k] = drive.modelled_torque

    too_fast = abs(speed) > drive.top_speed
    drive.overspeed_time = drive.overspeed_time + dt if too_fast else max(drive.overspeed_time - dt, 0.0)

    fading = _JOINT_MEMORY / (_JOINT_MEMORY + dt)
    drive.drift *= fading
    drive.recent_speed = max(fading * drive.recent_speed, abs(speed))
    both_good = position.verdict == Verdict.GOOD and velocity.verdict == Verdict.GOOD
    unheard = dt + min(position.held_before, velocity.held_before, torque.held_before)
    if both_good and unheard < _LONGEST_STEP:
        drive.drift += speed * dt - drive.travel
    allowed = _JOINT_DRIFT * drive.scale + _FILTER_LAG * drive.recent_speed
    drive.drift_time = _lasted(drive.drift_time, abs(drive.drift) > allowed, dt)

    doubted = drive.frozen or drive.drift_time > BRIEF or max(position.bad_time, velocity.bad_time) > patience
    rows.trusted_speeds[k] = 0.0 if doubted else speed


@kernel
def watch_imu(rows: Rows, dt: float, patience: float, walks: bool) -> None:
    """``walks``: the robot is on its legs and moves them, so a working IMU notices any large change of torque."""
    imu = rows.imu[0]
    gyro_held, gyro_noisy = _stillness(rows.signals[GYRO:ACCELEROMETER])
    force_held, force_noisy = _stillness(rows.signals[ACCELEROMETER:])
    held = min(gyro_held, force_held)
    imu.shaken = imu.shaken and held > 0.0
    for k in range(rows.drives.shape[0]):
        drive = rows.drives[k]
        if held == 0.0:
            drive.torque_at_imu_change = drive.modelled_torque
        swing = abs(drive.modelled_torque - drive.torque_at_imu_change) / drive.max_torque
        imu.shaken = imu.shaken or (walks and swing > _FELT_SWING)
    imu.unanswered_time = imu.unanswered_time + dt if imu.shaken else 0.0
    dead = held > patience and imu.unanswered_time > _ANSWER_TIME
    imu.gyro_frozen = dead or (gyro_held > patience and gyro_noisy)
    imu.accelerometer_frozen = dead or (force_held > patience and force_noisy)

    if rows.signals[-1].known:
        force = vector(rows.clean, ACCELEROMETER)
        lift = dot(force, vector(imu.up)) if imu.oriented else math.sqrt(dot(force, force))
        imu.mean_lift += (lift - imu.mean_lift) * dt / (_LIFT_MEMORY + dt)
    _compare_tilt(rows, dt, patience, gyro_held)


@kernel
def _compare_tilt(rows: Rows, dt: float, patience: float, gyro_held: float) -> None:
    """As the IMU turns by ω, the direction of up moves in its frame by −ω × up."""
    imu, spin = rows.imu[0], vector(rows.clean, GYRO)
    fading = _TILT_MEMORY / (_TILT_MEMORY + dt)
    imu.recent_spin = max(fading * imu.recent_spin, min(math.sqrt(dot(spin, spin)), _FASTEST_SPIN))
    drift = scaled(vector(imu.drift), fading)
    if (imu.oriented and not imu.was_oriented) or dt + gyro_held > _LONGEST_STEP:
        drift = (0.0, 0.0, 0.0)
    else:
        moved = add(vector(imu.up), vector(imu.last_up), -1.0)
        drift = add(add(drift, moved), cross(spin, vector(imu.up)), dt)
    store(imu.drift, drift)
    store(imu.last_up, vector(imu.up))
    imu.was_oriented = imu.oriented

    size = math.sqrt(dot(drift, drift))
    disagree = imu.oriented and size > _TILT_DRIFT + _FILTER_LAG * imu.recent_spin
    imu.drift_time = _lasted(imu.drift_time, disagree, dt)
    unused = not imu.oriented and rows.signals[ORIENTATION].verdict <= Verdict.MISSING.value
    given = math.isfinite(rows.raw[ORIENTATION])
    held, was_noisy = _stillness(rows.signals[ORIENTATION:GYRO])
    shown = size > _STUCK_DRIFT or (was_noisy and held > patience)
    imu.orientation_stuck = unused and given and (imu.orientation_stuck or shown)


@kernel
def _lasted(time: float, holds: bool, dt: float) -> float:
    """For how long a disagreement has held. Once that is long enough it stays, as it shows only during motion."""
    return time + dt if holds or time > BRIEF else max(time - dt, 0.0)
