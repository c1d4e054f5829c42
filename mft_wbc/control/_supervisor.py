"""The checks around every tick, and the last word on its torques."""

import enum
import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from mft_wbc._kernels import Array, bind, kernel
from mft_wbc._settings import Count, NonNegative, Positive, Record
from mft_wbc.control._sample_check import SampleCheck
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors, State
from mft_wbc.model import Robot
from mft_wbc.model._falls import MAX_TILT, FallCriteria, lowest_height
from mft_wbc.model._motors import torque_range

_MOST_FROZEN_TICKS = 20


class Mode(enum.StrEnum):
    """Only RUNNING passes the QP's torques on; the other modes damp the joints."""

    STOPPED = "stopped"
    RUNNING = "running"
    FAULT = "fault"


class FaultKind(enum.StrEnum):
    """The names of the faults."""

    INVALID_SENSORS = "invalid_sensors"
    STALE_SENSORS = "stale_sensors"
    TIME_BACKWARDS = "time_backwards"
    QP_FAILURE = "qp_failure"
    OVERSPEED = "overspeed"
    FALL = "fall"
    ESTOP = "estop"
    INTERNAL_ERROR = "internal_error"


@dataclass(frozen=True)
class Fault:
    """The first thing that went wrong."""

    kind: FaultKind
    detail: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.detail}"


class SupervisorSettings(Record):
    """When the controller gives up, and what it does then."""

    sensor_timeout: Positive = 0.02
    """The greatest age of a sensor sample, and the longest gap between two (s)."""
    max_qp_failures: Count = Field(10, ge=1)
    """This many failures in a row are a fault. Until then the last good torques are held."""
    overspeed: Positive = 1.2
    """The multiple of a motor's max_speed that is a fault."""
    min_height: Positive | None = None
    """The base's height above the lowest foot's sole that is a fall (m). Null takes 55% of the home height."""
    max_tilt: Positive = Field(MAX_TILT, le=math.pi)
    """The base's tilt that is a fall (rad)."""
    damping: NonNegative = 1.5
    """Of each driven joint while stopped or faulted (N·m·s)."""


class Supervisor:
    """Each check returns the fault that it finds, or None."""

    def __init__(self, robot: Robot, settings: SupervisorSettings) -> None:
        self._settings, self._names = settings, robot.actuator_names
        if (settings.min_height or 0.0) >= robot.home_height:
            raise InputError(f"supervisor.min_height: must be below the home height, {robot.home_height:.3f} m")
        self._timeout_ns = settings.sensor_timeout * 1e9
        self._fall = FallCriteria(robot, settings.min_height or lowest_height(robot), settings.max_tilt)
        self._radius = min(contact.radius for contact in robot.description.contacts)
        self._top_speeds = settings.overspeed * robot._motors[:, 2]
        count, self._foot_heights = len(self._names), range(2, 3 * len(robot.contact_names), 3)
        self._sample = SampleCheck(robot)
        self.torques = np.zeros(count)
        self._speeds, self._wanted = self._sample.speeds, np.zeros(count)
        self._first_too_fast = bind(_first_too_fast, self._speeds, self._top_speeds)
        self._limit = bind(_limit, robot._motors, self._speeds, self._wanted, self.torques)
        self.reset()

    def reset(self) -> None:
        self._now_ns: int | None = None
        self._stamp_ns: int | None = None
        self._failures = self._frozen_ticks = 0
        self._fresh = False

    def check_sensors(self, now_ns: int, sensors: Sensors | None) -> Fault | None:
        """Also keeps the joint speeds that can be trusted, for damping; the others count as zero."""
        try:
            return self._check_sensors(now_ns, sensors)
        finally:
            if not self._fresh:
                self._speeds.fill(0.0)

    def _check_sensors(self, now_ns: int, sensors: Sensors | None) -> Fault | None:
        self._fresh = False
        now_ns, before_ns = int(now_ns), self._now_ns
        self._now_ns = now_ns
        if sensors is None:
            return Fault(FaultKind.STALE_SENSORS, "no sample has arrived")
        stamp_ns, last_ns = int(sensors.stamp_ns), self._stamp_ns
        self._stamp_ns = stamp_ns
        self._frozen_ticks = self._frozen_ticks + 1 if (now_ns, stamp_ns) == (before_ns, last_ns) else 0
        if self._frozen_ticks > _MOST_FROZEN_TICKS:
            return Fault(
                FaultKind.STALE_SENSORS, f"neither the clock nor the sample has moved for {self._frozen_ticks} ticks"
            )
        problem = self._sample.problem(sensors)
        self._fresh = -self._timeout_ns <= now_ns - stamp_ns <= self._timeout_ns
        if before_ns is not None and now_ns < before_ns:
            return Fault(FaultKind.TIME_BACKWARDS, f"the clock went back by {(before_ns - now_ns) * 1e-9:.6g} s")
        if last_ns is not None and stamp_ns < last_ns:
            return Fault(
                FaultKind.TIME_BACKWARDS, f"the sensors' stamp went back by {(last_ns - stamp_ns) * 1e-9:.6g} s"
            )
        if not self._fresh:
            age = (now_ns - stamp_ns) * 1e-9
            return Fault(
                FaultKind.STALE_SENSORS, f"the sample is stamped {abs(age):.4g} s {'ago' if age > 0 else 'ahead'}"
            )
        if last_ns is not None and stamp_ns - last_ns > self._timeout_ns:
            return Fault(FaultKind.STALE_SENSORS, f"no sample came for {(stamp_ns - last_ns) * 1e-9:.4g} s")
        return Fault(FaultKind.INVALID_SENSORS, problem) if problem else None

    def check_speeds(self) -> Fault | None:
        if (index := self._first_too_fast()) < 0:
            return None
        name, speed, top = self._names[index], self._speeds[index], self._top_speeds[index]
        return Fault(FaultKind.OVERSPEED, f"{name} turns at {speed:.4g} rad/s, over {top:g} rad/s")

    def check_state(self, state: State) -> Fault | None:
        height = state.base_position.item(2) - min(map(state.foot_position.item, self._foot_heights)) + self._radius
        cause = self._fall.cause(height, state.base_rotation.item(2, 2), state.q)
        return None if cause is None else Fault(FaultKind.FALL, cause)

    def check_solution(self, solved: bool) -> Fault | None:
        self._failures = 0 if solved else self._failures + 1
        if self._failures < self._settings.max_qp_failures:
            return None
        return Fault(FaultKind.QP_FAILURE, f"{self._failures} in a row")

    def pass_on(self, torques: Array) -> None:
        """Set ``torques`` to these, within the torque-speed curve."""
        self._wanted[:] = torques
        self._limit()

    def damp(self) -> None:
        np.multiply(self._speeds.clip(-1e6, 1e6), -self._settings.damping, out=self._wanted)
        self._limit()


@kernel
def _first_too_fast(speeds: Array, top_speeds: Array) -> int:
    for k in range(speeds.shape[0]):
        if abs(speeds[k]) > top_speeds[k]:
            return k
    return -1


@kernel
def _limit(motors: Array, speeds: Array, wanted: Array, torques: Array) -> None:
    for k in range(torques.shape[0]):
        if math.isfinite(wanted[k]) and math.isfinite(speeds[k]):
            lowest, highest = torque_range(motors[k], speeds[k])
            torques[k] = min(max(wanted[k], lowest), highest)
        else:
            torques[k] = 0.0
