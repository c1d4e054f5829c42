"""The loop on a drive, without ROS."""

import contextlib
import dataclasses
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator

from mft_wbc.drives._drive import Drive, DriveError
from mft_wbc.errors import InputError
from mft_wbc.loop import ControlLoop, Tick, paused_gc
from mft_wbc.planning import Command, SupportProvider
from mft_wbc.safety import Fault, FaultKind, Mode, fault_from

_FIRST_SAMPLE_PATIENCE = 1.0
_DAMPING_TIME = 1.0
"""After a fault the loop goes on for this long, as drives that take only a torque cannot damp by themselves (s)."""


def run(
    loop: ControlLoop,
    drive: Drive,
    command: Command | Callable[[float], Command] = Command(),  # noqa: B008 (it is immutable)
    *,
    rate: float | None = 1000.0,
    duration: float = math.inf,
    after_tick: Callable[[Tick], bool | None] | None = None,
) -> Fault | None:
    """Tick the loop on a drive, in this thread. Call ``loop.start()`` or ``loop.home()`` first, or it only damps.

    However it ends, Ctrl-C and SIGTERM included, the last command is damping in the five fields and a torque of
    zero. A process that is killed sends nothing, so the drives must also time out by themselves.

    Args:
        loop: The controller.
        drive: The robot.
        command: One command, or a function from the time since the first sample (s) to a command.
        rate: Ticks per second. With None, ``drive.read`` sets the pace.
        duration: When to end, by the samples' stamps (s).
        after_tick: Called once each tick's command has been sent. It may call the loop's methods, such as ``rest``.
            If it returns True, the run ends.

    Returns:
        The fault that ended the run, or None. The loop is left stopped.

    Raises:
        InputError: The drive's joints are not the robot's, or the rate or the duration is not positive.
    """
    if tuple(drive.joint_names) != loop.robot.actuator_names:
        wanted, given = ", ".join(loop.robot.actuator_names), ", ".join(drive.joint_names)
        raise InputError(f"the drive's joints must be {wanted}, in that order (got {given})")
    if not (rate is None or 0 < rate < math.inf) or not duration > 0:
        raise InputError(f"the rate and the duration must be positive (got {rate} and {duration})")
    runner = _Runner(loop, drive, command if callable(command) else lambda _: command)
    crashed = False
    with paused_gc(), _exit_on_sigterm():
        try:
            for _ in _periods(rate):
                tick = runner.step()
                if (tick is not None and after_tick is not None and after_tick(tick)) or runner.is_over(duration):
                    break
        except DriveError as error:
            loop.latch(Fault(FaultKind.DRIVE_FAILURE, str(error)))
        except Exception as error:
            loop.latch(fault_from(error))
            crashed = loop.joint_command.driving
            raise
        finally:
            loop.stop()
            with contextlib.suppress(DriveError):  # after a crash, a drive's watchdog must latch on the silence
                drive.write(dataclasses.replace(loop.joint_command, driving=crashed))
    return loop.fault


class _Runner:
    def __init__(self, loop: ControlLoop, drive: Drive, command: Callable[[float], Command]) -> None:
        self._loop, self._drive, self._command = loop, drive, command
        self._provider = SupportProvider(loop.robot, loop.config.controller.friction)
        self._last_stamp_ns: int | None = None
        self._heard_at = time.monotonic()
        self._time = 0.0
        self._fault_time = math.inf

    def step(self) -> Tick | None:
        """Without a new sample, the last command is sent again."""
        loop, sensors = self._loop, self._drive.read()
        if sensors is None:
            self._note_silence()
            self._drive.write(loop.joint_command)
            return None
        if self._last_stamp_ns is not None:
            period = (sensors.stamp_ns - self._last_stamp_ns) * 1e-9
            self._time += period if 0.0 < period <= loop.config.supervisor.sensor_timeout else 0.001
        self._last_stamp_ns, self._heard_at = sensors.stamp_ns, time.monotonic()
        tick = loop.tick(sensors.stamp_ns, sensors, self._command(self._time))
        self._drive.write(loop.joint_command)
        if tick.query is not None:
            loop.answer(self._provider(tick.query))
        return tick

    def is_over(self, duration: float) -> bool:
        if self._loop.mode is Mode.FAULT:
            self._fault_time = min(self._fault_time, self._time)
        return self._time >= min(duration - 1e-9, self._fault_time + _DAMPING_TIME)

    def _note_silence(self) -> None:
        silence, timeout = time.monotonic() - self._heard_at, self._loop.config.supervisor.sensor_timeout
        if silence > (timeout if self._last_stamp_ns is not None else max(timeout, _FIRST_SAMPLE_PATIENCE)):
            self._loop.latch(Fault(FaultKind.STALE_SENSORS, f"no sample came for {silence:.3g} s"))
            self._fault_time = -math.inf


def _periods(rate: float | None) -> Iterator[None]:
    """Yield at the start of each period. Periods that a late tick has used up are skipped."""
    start = time.monotonic()
    while True:
        yield
        if rate is not None:
            time.sleep(-(time.monotonic() - start) % (1 / rate))


@contextlib.contextmanager
def _exit_on_sigterm() -> Iterator[None]:
    """By default SIGTERM ends Python without running any ``finally``."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def leave(number: int, _: object) -> None:
        raise SystemExit(128 + number)

    signal.signal(signal.SIGTERM, leave)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
