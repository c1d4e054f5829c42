"""The checks around every tick."""

from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors, State
from mft_wbc.kernels import Array
from mft_wbc.model import FallCriteria, Robot, lowest_height
from mft_wbc.safety._faults import Fault, FaultKind
from mft_wbc.safety._sample_check import SampleCheck
from mft_wbc.safety._settings import SupervisorSettings
from mft_wbc.safety._timing import TimingCheck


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
        self._radius = min(contact.radius for contact in robot.description.contacts)
        self._foot_heights = range(2, 3 * len(robot.contact_names), 3)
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
        self._last_stamp_ns: int | None = None
        self.begin_run()

    def begin_run(self) -> None:
        """Any time may follow, but a signal that has just been seen to fail still counts."""
        self._timing.reset()
        self._failures = 0
        self._estimated_ns: int | None = None
        self.failing = False

    def check_sensors(self, now_ns: int, sensors: Sensors | None, on_its_legs: bool = False) -> Sensors | None:
        """Returns the sample as repaired, or None if this tick must do without one."""
        timing, samples = self._timing, self.samples
        stamp_ns = None if sensors is None else int(sensors.stamp_ns)
        if timing.lasting and stamp_ns not in (None, self._last_stamp_ns):  # it has been reported; go on from here
            timing.reset()
        timing.check(int(now_ns), stamp_ns)
        if timing.is_new and sensors is not None and stamp_ns is not None and stamp_ns != self._last_stamp_ns:
            period = 0.0 if self._last_stamp_ns is None else (stamp_ns - self._last_stamp_ns) * 1e-9
            if not 0.0 <= period <= self._settings.sensor_timeout + 1e-9:
                samples.reset()
                period = 0.0
            self._last_stamp_ns = stamp_ns
            samples.take(sensors, period, on_its_legs)
        self.failing = timing.lasting or samples.failing
        return samples.clean if samples.usable and timing.problem is None else None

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
        height = state.base_position.item(2) - min(map(state.foot_position.item, self._foot_heights)) + self._radius
        cause = self._fall.cause(height, state.base_rotation.item(2, 2), state.q)
        return None if cause is None else Fault(FaultKind.FALL, cause)

    def check_solution(self, solved: bool) -> Fault | None:
        self._failures = 0 if solved else self._failures + 1
        if self._failures < self._settings.max_qp_failures:
            return None
        return Fault(FaultKind.QP_FAILURE, f"{self._failures} in a row")
