"""Judging each number of a sample by itself, and putting a good guess in place of a bad one."""

import math

from mft_wbc.kernels import add, dot, inner, kernel, scaled, store, vector
from mft_wbc.model import GRAVITY
from mft_wbc.safety._signals import ACCELEROMETER, GYRO, ORIENTATION, Records, Rows, Verdict

_SPEED_FILTER_TIME = 0.003
"""Of each of the two low-pass filters on differenced positions (s). With one, uneven stamps feel like touch-downs."""
_STALE_ORIENTATION_TIME = 0.025
"""An orientation that has not changed for this long is not used: the gyro and gravity do better (s)."""
_LONGEST_REPEAT = 0.06
"""A driver that loses packets repeats its last values. Any longer than this, and the joint was truly still (s)."""
_ESTABLISHED = 10
"""After this many good values, the driver is known to give the signal, and leaving it out is a failure."""
_ECHO_TOLERANCE, _ECHO_TIME = 1e-6, 0.2
"""An effort is an echo if it equals a command to within a 32-bit float. It must do so for about this long (s)."""
_FORGIVENESS = 0.5
"""Each second of good values takes back this many seconds of bad ones."""


@kernel
def repair_joint(rows: Rows, k: int, dt: float) -> None:
    """Fill in the clean position, velocity and torque of joint ``k``."""
    count, drive = rows.drives.shape[0], rows.drives[k]
    _repair_position(rows, k, dt)

    index = count + k
    velocity, raw = rows.signals[index], rows.raw[index]
    missing = math.isnan(raw) and velocity.good_count < _ESTABLISHED
    _record(velocity, Verdict.MISSING if missing else _judge(velocity, raw, rows.clean[index]), raw, dt)
    rows.clean[index] = raw if velocity.verdict == Verdict.GOOD else drive.differenced_speed

    index = 2 * count + k
    torque, raw = rows.signals[index], rows.raw[index]
    if dt > 0.0:
        drive.modelled_torque += (rows.commanded[k] - drive.modelled_torque) * dt / (drive.lag + dt)
    missing = (math.isnan(raw) or raw == 0.0) and torque.good_count < _ESTABLISHED
    _record(torque, Verdict.MISSING if missing else _judge(torque, raw, rows.clean[index]), raw, dt)
    rows.clean[index] = drive.modelled_torque
    if torque.verdict == Verdict.GOOD:
        rows.clean[index] = _given_torque(drive, raw, rows.commanded[k], dt)


@kernel
def _given_torque(drive: Records, effort: float, command: float, dt: float) -> float:
    """Some drives report their command as their effort. It leads the true torque, and would feel like a contact."""
    drive.newest_command = (drive.newest_command + 1) % drive.commands.shape[0]
    drive.commands[drive.newest_command] = command
    is_echo = False
    for earlier in drive.commands:
        is_echo = is_echo or abs(effort - earlier) < _ECHO_TOLERANCE * abs(earlier)
    drive.echoes += (is_echo - drive.echoes) * dt / (_ECHO_TIME + dt)
    if dt > 0.0:
        drive.lagged_effort += (effort - drive.lagged_effort) * dt / (drive.lag + dt)
    return drive.lagged_effort if drive.echoes > 0.5 else effort


@kernel
def _repair_position(rows: Rows, k: int, dt: float) -> None:
    """Unlike any other signal, a position that has jumped stays bad until it comes back."""
    drive, signal, raw, last = rows.drives[k], rows.signals[k], rows.raw[k], rows.clean[k]
    position = _unwrapped(drive, signal, raw, last)
    unheard = max(min(signal.held_before, _LONGEST_REPEAT), drive.position_age)
    elapsed, velocity_index = dt + unheard, rows.drives.shape[0] + k
    fastest = drive.top_speed
    if abs(rows.raw[velocity_index]) < fastest:  # it is measured, so a quiet joint is known to be slow
        fastest = 0.1 * fastest + max(abs(rows.raw[velocity_index]), abs(rows.clean[velocity_index]))
    reach = signal.largest_jump + 2 * drive.top_speed * dt + fastest * unheard
    verdict = Verdict.GOOD
    if not signal.low <= position <= signal.high:
        verdict = Verdict.OUT_OF_RANGE
    elif abs(position - last) > reach and signal.good_count >= _ESTABLISHED:  # at first, the last may be the bad one
        verdict = Verdict.JUMPED

    drive.travel = 0.0
    if verdict == Verdict.GOOD:
        if signal.known and abs(position - last) <= reach:
            drive.travel = position - last
            _differentiate(drive, signal, dt)
        rows.clean[k], rows.turns[k], drive.position_age = position, raw - position, 0.0
    elif signal.known:
        rows.clean[k] = min(max(last + rows.clean[velocity_index] * dt, signal.low), signal.high)
        if rows.signals[velocity_index].verdict != Verdict.GOOD or verdict != Verdict.JUMPED:
            drive.position_age = elapsed
    _record(signal, verdict, raw, dt)


@kernel
def _differentiate(drive: Records, position: Records, dt: float) -> None:
    """A position that repeats, although it should have moved by several counts, is a lost packet and no news."""
    elapsed = drive.skipped_time + dt
    should_move = abs(drive.rough_speed) * dt > 2 * position.resolution
    if elapsed == 0.0 or (drive.travel == 0.0 and should_move and elapsed < _LONGEST_REPEAT):
        drive.skipped_time = elapsed
        return
    drive.skipped_time = 0.0
    drive.rough_speed += (drive.travel - drive.rough_speed * elapsed) / (_SPEED_FILTER_TIME + elapsed)
    drive.differenced_speed += (drive.rough_speed - drive.differenced_speed) * dt / (_SPEED_FILTER_TIME + dt)


@kernel
def _unwrapped(drive: Records, signal: Records, raw: float, last: float) -> float:
    """The angle moved by whole turns: nearest to the last one, or at first to the middle of the range."""
    within_range = signal.low <= raw <= signal.high
    if not drive.revolute or not abs(raw) < 1e6:
        return raw
    if drive.limited and not within_range and abs(raw) > math.tau + 1e-3:  # not a wrapped angle, so perhaps degrees
        return raw
    if drive.limited and within_range and not signal.known:
        return raw
    nearest = last if signal.known else drive.centre
    return raw + math.tau * math.floor((nearest - raw) / math.tau + 0.5)


@kernel
def repair_imu(rows: Rows, dt: float) -> None:
    """A bad number keeps its last good value. A bad orientation is left out."""
    force = vector(rows.raw, ACCELEROMETER)
    size = math.sqrt(dot(force, force))
    for index in range(GYRO, 0):
        signal, raw = rows.signals[index], rows.raw[index]
        verdict = _judge(signal, raw, rows.clean[index])
        if index >= ACCELEROMETER and verdict == Verdict.GOOD:
            if size == 0.0:
                verdict = Verdict.ALL_ZEROS
            elif not signal.known and (size < 0.5 * GRAVITY or size > 2.0 * GRAVITY):  # a run starts from rest
                verdict, raw = Verdict.NOT_GRAVITY, size
        _record(signal, verdict, raw, dt)
        if verdict == Verdict.GOOD:
            rows.clean[index] = raw
    _repair_orientation(rows, dt)


@kernel
def _repair_orientation(rows: Rows, dt: float) -> None:
    """The quaternion is judged as a whole, in the signal of its x. Only its tilt counts, as a heading may jump."""
    imu, signal, quaternion = rows.imu[0], rows.signals[ORIENTATION], rows.raw[ORIENTATION:GYRO]
    x, y, z, w = quaternion[0], quaternion[1], quaternion[2], quaternion[3]
    square = inner(quaternion, quaternion)
    placeholder = math.isnan(square) or x == y == z == 0.0  # drivers without an orientation send NaN, 0 or the identity
    up = (0.0, 0.0, 1.0)
    if placeholder and signal.good_count < _ESTABLISHED:
        verdict = Verdict.MISSING
    elif not 0.8 < square < 1.2:
        verdict = Verdict.NOT_UNIT
    else:
        up = scaled((2 * (x * z - w * y), 2 * (y * z + w * x), w * w - x * x - y * y + z * z), 1.0 / square)
        step = add(up, vector(imu.up), -1.0)
        follows_good = signal.known and signal.verdict == Verdict.GOOD
        verdict = Verdict.JUMPED if follows_good and dot(step, step) > signal.largest_jump**2 else Verdict.GOOD
    _record(signal, verdict, square, dt)

    held = math.inf
    for index in range(ORIENTATION, GYRO):
        held = min(held, rows.signals[index].held)
    imu.oriented = verdict == Verdict.GOOD and held < _STALE_ORIENTATION_TIME
    if verdict == Verdict.GOOD:
        store(imu.up, up)
        for index in range(ORIENTATION, GYRO):
            rows.clean[index] = rows.raw[index]


@kernel
def _judge(signal: Records, raw: float, last: float) -> Verdict:
    """A jump is doubted once. If the next sample agrees, it was real."""
    if not signal.low <= raw <= signal.high:
        return Verdict.OUT_OF_RANGE
    has_last = signal.verdict == Verdict.MISSING or (signal.known and signal.verdict == Verdict.GOOD)
    if has_last and abs(raw - last) > signal.largest_jump:
        return Verdict.JUMPED
    return Verdict.GOOD


@kernel
def _record(signal: Records, verdict: Verdict, raw: float, dt: float) -> None:
    if verdict == Verdict.GOOD or verdict == Verdict.MISSING:
        signal.known = signal.known or verdict == Verdict.GOOD
        signal.good_count += verdict == Verdict.GOOD
        signal.bad_time = max(signal.bad_time - _FORGIVENESS * dt, 0.0)
    else:
        signal.bad_time += dt
        if verdict != signal.verdict:
            signal.bad_verdict, signal.bad_value = verdict.value, raw
    signal.verdict = verdict.value
