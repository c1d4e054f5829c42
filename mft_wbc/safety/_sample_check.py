"""From a sample as the drivers send it to one that the estimator can use, and what is wrong with the signals."""

import contextlib
import math
from typing import Any

import numpy as np

from mft_wbc.estimation import Sensors, unpack_sensors
from mft_wbc.kernels import Array, bind, copier, kernel
from mft_wbc.model import GRAVITY, Robot, joint_scales
from mft_wbc.safety._evidence import LEAST_LIFT, MOST_LIFT, MOVING_SPEED, note_change, watch_imu, watch_joint
from mft_wbc.safety._faults import Fault
from mft_wbc.safety._findings import FIELDS, Findings
from mft_wbc.safety._repair import repair_imu, repair_joint
from mft_wbc.safety._settings import SupervisorSettings
from mft_wbc.safety._signals import BRIEF, DRIVE, GYRO, IMU, SIGNAL, Records, Rows, Verdict

_PAST_LIMIT = 0.125
"""No joint gets farther than this share of its range past its limits: such a reading is an encoder's."""
_MAX_SPIN, _MAX_ACCELERATION = 70.0, 2000.0
"""Past the range of any robot's IMU (rad/s and m/s²)."""
_POSITION_JUMP, _TILT_JUMP, _SPIN_JUMP, _ACCELERATION_JUMP = 0.05, 0.1, 4.0, 200.0
"""More than a signal changes from one sample to the next (rad, rad, rad/s and m/s²)."""
_LEAST_TORQUE = 2.0
"""A weaker motor's torque is judged as if the motor were this strong, since its sensor may be no finer (N·m)."""
_UNLIMITED = 1e6

# What the kernel found, as bits.
_REPAIRED, _UNUSABLE, _FAILING, _ORIENTED = 1, 2, 4, 8
_UNKNOWN = -1


class SampleCheck:
    """Unwraps angles, fills in what the drivers leave out, and replaces bad numbers with good guesses.

    Attributes:
        clean: The last sample after all that. Its arrays are overwritten in place.
        usable: False until each needed signal has been good once.
        failing: Whether a signal has been bad for too long. ``failures`` says which.
        repaired: Counts the samples in which a number was replaced.
        turns: For each joint, its reported position less the one in ``clean``.
        trusted_speeds: The joints' speeds, but zero for those whose signals have failed.
    """

    def __init__(self, robot: Robot, settings: SupervisorSettings, commanded: Array | None = None) -> None:
        """``commanded`` holds the last torques that were sent, which stand in for any that are not measured."""
        count = len(robot.actuator_names)
        drives = _new_drives(robot, settings)
        self.turns, self.trusted_speeds = np.zeros(count), np.zeros(count)
        self._rows = rows = Rows(
            np.zeros(3 * count + 10),
            np.zeros(3 * count + 10),
            _new_signals(robot, drives),
            drives,
            _new_imu(),
            self.turns,
            np.zeros(count) if commanded is None else commanded,
            self.trusted_speeds,
        )
        self._at_first = [(array, array.copy()) for array in rows if array is not rows.commanded]
        raw, self.clean = unpack_sensors(rows.raw, 0), unpack_sensors(rows.clean, 0)
        self._fields = {name: getattr(raw, name) for name in FIELDS}
        self._take_fields = copier(self._fields, self._take_odd_field)
        self._orientation = self.clean.orientation
        self._findings = Findings(robot.actuator_names, rows, settings.glitch_time)
        self._inspect = bind(_inspect, rows, settings.glitch_time, then=(0.0, False))
        self.usable = self.failing = False
        self.repaired, self._usual = 0, _UNKNOWN

    def reset(self) -> None:
        """Forget all that the signals have shown."""
        for array, first in self._at_first:
            array[:] = first
        self._findings.malformed.clear()
        self._usual = _UNKNOWN
        self.usable = self.failing = False

    def take(self, sensors: Sensors, period: float, on_its_legs: bool = False) -> None:
        """``period`` is the time since the sample before (s). ``on_its_legs`` says that the robot is walking."""
        take_fields, inspect = self._take_fields, self._inspect
        take_fields(sensors)
        found = inspect(period, on_its_legs)
        stamp_ns = sensors.stamp_ns
        self.clean.stamp_ns = stamp_ns if type(stamp_ns) is int else int(stamp_ns)
        if found != self._usual:  # as a rule, a sample is like the one before
            self.clean.orientation = self._orientation if found & _ORIENTED else None
            self.usable, self.failing = not found & _UNUSABLE, bool(found & _FAILING)
            self.repaired += found & _REPAIRED
            self._usual = _UNKNOWN if found & _REPAIRED else found

    def failures(self) -> list[Fault]:
        """Each signal that has failed, the likeliest cause first. It is slow, so ask only when needed."""
        return self._findings.failures() if self.failing else []

    def warnings(self) -> list[str]:
        """What is wrong, but can be done without."""
        return self._findings.warnings()

    def missing(self) -> list[str]:
        """The signals that the drivers do not give, and that are being worked out from others."""
        return self._findings.missing()

    def _take_odd_field(self, name: str, values: Any) -> None:
        target = self._fields[name]
        with contextlib.suppress(TypeError, ValueError):
            if len(values) == len(target):
                target[:] = values
                return
        absent = values is None or (hasattr(values, "__len__") and np.size(values) == 0)
        target[:] = math.nan if absent else math.inf
        if not absent:
            self._findings.malformed[name] = f"{name} should be {len(target)} numbers (got {values!r:.60})"


def _new_drives(robot: Robot, settings: SupervisorSettings) -> Records:
    joints, motors = robot.layout.driven_joints, robot.description.actuators
    drives = np.zeros(len(joints), DRIVE).view(np.recarray)
    drives.centre = [sum(joint.limits) / 2 if joint.limits else joint.home for joint in joints]
    drives.revolute = [joint.kind == "revolute" for joint in joints]
    drives.limited = [joint.limits is not None for joint in joints]
    drives.scale = joint_scales(robot.layout)
    drives.top_speed = [settings.overspeed * motor.max_speed for motor in motors]
    drives.max_torque = [motor.max_torque for motor in motors]
    drives.lag = [motor.lag for motor in motors]
    return drives


def _new_signals(robot: Robot, drives: Records) -> Records:
    low, high = np.array([joint.limits or (-_UNLIMITED, _UNLIMITED) for joint in robot.layout.driven_joints]).T
    margin = _PAST_LIMIT * (high - low)
    torques = np.maximum(drives.max_torque, _LEAST_TORQUE)
    largest = np.r_[10 * drives.top_speed, 5 * torques, [2.0] * 4, [_MAX_SPIN] * 3, [_MAX_ACCELERATION] * 3]
    signals = np.zeros(len(low) + len(largest), SIGNAL).view(np.recarray)
    signals.low, signals.high = np.r_[low - margin, -largest], np.r_[high + margin, largest]
    of_joints = _POSITION_JUMP * drives.scale, 0.3 * drives.top_speed, torques
    signals.largest_jump = np.r_[*of_joints, [_TILT_JUMP] * 4, [_SPIN_JUMP] * 3, [_ACCELERATION_JUMP] * 3]
    signals.last, signals.resolution = math.nan, math.inf
    return signals


def _new_imu() -> Records:
    imu = np.zeros(1, IMU).view(np.recarray)
    imu.up = imu.last_up = (0.0, 0.0, 1.0)
    imu.mean_lift = GRAVITY
    return imu


@kernel
def _inspect(rows: Rows, patience: float, dt: float, on_its_legs: bool) -> int:
    count = rows.drives.shape[0]
    for index in range(rows.raw.shape[0]):
        note_change(rows.signals[index], rows.raw[index], dt)
    joints_move = False
    for k in range(count):
        repair_joint(rows, k, dt)
        joints_move = joints_move or abs(rows.clean[count + k]) > MOVING_SPEED * rows.drives[k].scale
    repair_imu(rows, dt)
    for k in range(count):
        watch_joint(rows, k, dt, patience, joints_move)
    watch_imu(rows, dt, patience, joints_move and on_its_legs)

    imu, found = rows.imu[0], 0
    for index in range(rows.raw.shape[0]):
        signal = rows.signals[index]
        needed = index < count or index >= rows.raw.shape[0] + GYRO
        if signal.verdict > Verdict.MISSING.value:
            found |= _REPAIRED
        if needed and not signal.known:
            found |= _UNUSABLE
        if signal.bad_time > patience:
            signal.bad_time = min(signal.bad_time, 2 * patience)  # so that a signal that recovers is soon good again
            found |= _FAILING
    for k in range(count):
        drive = rows.drives[k]
        if drive.frozen or drive.drift_time > BRIEF or drive.overspeed_time > BRIEF:
            found |= _FAILING
    if imu.gyro_frozen or imu.accelerometer_frozen or imu.drift_time > BRIEF:
        found |= _FAILING
    if not LEAST_LIFT < imu.mean_lift < MOST_LIFT:
        found |= _FAILING
    return found | (_ORIENTED if imu.oriented else 0)
