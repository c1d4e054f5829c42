"""The checks around every tick."""

import math

import numpy as np

from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors, State
from mft_wbc.kernels import Array, bind, copier, kernel
from mft_wbc.model import FallBounds, FallCriteria, Robot, find_fall, lowest_height
from mft_wbc.safety._faults import Fault, FaultKind
from mft_wbc.safety._sample_check import SampleCheck
from mft_wbc.safety._settings import SupervisorSettings
from mft_wbc.safety._timing import AFTER_A_BREAK, BAD, FARTHEST_NS, LASTING, NEW, NO_TIME, TimingCheck


class Supervisor:
    """Tells a glitch, which is ridden through and counted, from a failure.

    Attributes:
        samples: What the signals have shown, and the last sample as repaired.
        failing: Whether the sensors have failed. ``failures`` says how.
    """

    def __init__(self, robot: Robot, settings: SupervisorSettings, commanded: Array | None = None) -> None:
        """``commanded`` holds the last torques that were sent, and is read on each sample."""
        if (settings.min_height or 0.0) >= robot.home_height:
            raise InputError(f"supervisor.min_height: must be below the home height, {robot.home_height:.3f} m")
        self._settings = settings
        self._fall = FallCriteria(robot, settings.min_height or lowest_height(robot), settings.max_tilt)
        radius, blank = min(contact.radius for contact in robot.description.contacts), State.blank(robot)
        watched = {name: getattr(blank, name) for name in ("base_position", "base_rotation", "foot_position", "q")}
        self._take_state, self._q = copier(watched), blank.q
        self._posture = np.zeros(2)
        self._watch = bind(_watch, self._fall.bounds, float(radius), *watched.values(), self._posture)
        self._most_qp_failures = settings.max_qp_failures
        self._timing = TimingCheck(settings.sensor_timeout, settings.glitch_time)
        self.samples = SampleCheck(robot, settings, commanded)
        self._unestimated = 0
        self.reset()

    @property
    def glitches(self) -> int:
        """Counts the gaps, and the samples that were repaired or left out."""
        return self._timing.glitches + self.samples.repaired + self._unestimated

    def reset(self) -> None:
        """Forget all that the sensors have shown."""
        self.samples.reset()
        self._timing.forget_sample()
        self.begin_run()

    def begin_run(self) -> None:
        """Any time may follow, but a signal that has just been seen to fail still counts."""
        self._timing.reset()
        self._failures = 0
        self._estimated_ns: int | None = None
        self.failing = False

    def check_sensors(self, now_ns: int, sensors: Sensors | None, on_its_legs: bool = False) -> Sensors | None:
        """Returns the sample as repaired, or None if this tick must do without one."""
        samples, stamp_ns = self.samples, NO_TIME if sensors is None else sensors.stamp_ns
        check = self._timing.check
        try:
            found, period = check(now_ns, stamp_ns)
        except OverflowError:
            found, period = self._timing.check(_bounded(now_ns), NO_TIME if sensors is None else _bounded(stamp_ns))
        if found & NEW and sensors is not None:
            if found & AFTER_A_BREAK:
                samples.reset()
            samples.take(sensors, period, on_its_legs)
        self.failing = found & LASTING != 0 or samples.failing
        return samples.clean if samples.usable and not found & BAD else None

    def failures(self) -> list[Fault]:
        """Each way in which the sensors have failed, the likeliest cause first."""
        late = [self._timing.problem] if self._timing.lasting and self._timing.problem else []
        return late + self.samples.failures()

    def warnings(self) -> list[str]:
        """All that is wrong with the sensors now, whether or not it has lasted."""
        late = [self._timing.problem] if self._timing.problem else []
        return [fault.detail for fault in (*late, *self.samples.failures())] + self.samples.warnings()

    def check_state(self, now_ns: int, state: State | None) -> Fault | None:
        if state is not None or self._estimated_ns is None:
            self._estimated_ns = now_ns
        if state is None:
            self._unestimated += 1
            if now_ns - self._estimated_ns <= self._settings.glitch_time * 1e9:
                return None
            return Fault(FaultKind.INVALID_SENSORS, "no posture with closed loops and finite speeds fits the sample")
        take_state, watch = self._take_state, self._watch
        take_state(state)
        if not watch():
            return None
        height, upright = self._posture.tolist()
        return Fault(FaultKind.FALL, str(self._fall.cause(height, upright, self._q)))

    def check_solution(self, solved: bool) -> Fault | None:
        self._failures = 0 if solved else self._failures + 1
        if self._failures < self._most_qp_failures:
            return None
        return Fault(FaultKind.QP_FAILURE, f"{self._failures} in a row")


def _bounded(time_ns: int) -> int:
    return min(max(int(time_ns), -FARTHEST_NS), FARTHEST_NS)


@kernel
def _watch(
    bounds: FallBounds, radius: float, base: Array, rotation: Array, feet: Array, q: Array, posture: Array
) -> bool:
    """Whether the robot has fallen. ``posture`` gets the base's height above the ground, and the cosine of its tilt."""
    lowest = math.inf
    for foot in range(feet.shape[0]):
        lowest = min(lowest, feet[foot, 2])
    posture[0], posture[1] = base[2] - lowest + radius, rotation[2, 2]
    return find_fall(bounds, posture[0], posture[1], q) != 0
