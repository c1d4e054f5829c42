"""The ``controller`` lifecycle node: it owns the loop, and is the only one that sends torques."""

import array
import contextlib
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from rclpy.duration import Duration
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import Trigger

from mft_wbc import msg  # type: ignore[attr-defined]
from mft_wbc._paths import new_run_folder
from mft_wbc.config import Config
from mft_wbc.control import FaultKind, Mode
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors
from mft_wbc.loop import ControlLoop, Tick
from mft_wbc.planning import Command
from mft_wbc.recording import _cdr
from mft_wbc.recording._events import Event, apply_event
from mft_wbc.recording._recorder import Recorder
from mft_wbc.ros._base import LATCHED, NodeBase
from mft_wbc.ros._conversions import to_stamp
from mft_wbc.ros._diagnostics import Diagnostics

_REPORT_PERIOD = 0.5
_LAST_WORD_COPIES = 3
"""A drive that listens with best effort may lose any one message."""


class ControllerNode(LifecycleNode, NodeBase):
    """While inactive it sends nothing. Once active, it starts with the first sample and answers each one.

    Attributes:
        run: Counts the starts.
        on_activated, missing, warnings: Hooks for the wiring.
    """

    def __init__(self) -> None:
        super().__init__("controller")
        config = self.declare_sections(self.declare_common(), "mft", "supervisor")
        self.config = self.declare_sections(config, "controller", retune=lambda c: self.event("retune", changes=c))
        self._autostart = self.declare("autostart", False, "Activate at once, not on request.")
        self._dry_run = self.declare("dry_run", False, "Compute, but never create the publisher of commands.")
        self._record = self.declare("record", "", "A folder in which to record a bag; empty for none.")
        self._restart = self.declare(
            "restart_on_time_jump", False, "Start afresh when the clock jumps back. Never on hardware."
        )
        default = 5.0 if self.sensor_time else self.config.supervisor.sensor_timeout
        self._patience_ns = 1e9 * self.declare(
            "watchdog_timeout", default, "Silence of the sensors that is a fault (s).", (1e-3, 3600.0)
        )
        self.on_activated: Callable[[], None] = lambda: None
        self.missing: Callable[[], str] = lambda: "a plan"
        self.warnings: Callable[[], list[str]] = list
        self.run, self.active = 0, False
        self._armed = self._silent = self._unrecorded = self._rivalled = False
        self._last: tuple[int, Sensors, Command] | None = None
        self._heard_ns = 0
        self._recorder: Recorder | None = None
        self._commands: Any = None
        self._status, self._reported = msg.ControllerStatus(), ("", 0)
        self._status_publisher = self.create_publisher(msg.ControllerStatus, "controller_status", LATCHED)

    def build(self, config: Config, answers: str) -> ControlLoop:
        """Compile the loop. ``answers`` says whether the support service's pass through ``event``."""
        self.loop, self._answers = ControlLoop(config, stopwatch=time.monotonic_ns), answers
        self._torques = np.zeros(len(self.loop.robot.actuator_names))
        self._diagnostics = Diagnostics(self, self.loop.robot.description.name)
        if not self._dry_run:
            self._commands = self.create_publisher(Float64MultiArray, "effort_controller/commands", self.sending_qos())
        if self._record:
            self._recorder = Recorder(new_run_folder(Path(self._record), "ros") / "bag", self.loop.robot, config)
            self.get_logger().info(f"recording to {self._recorder.path}")
        for name, action in (("estop", self._estop), ("reset", self._reset), ("start", self._start)):
            self.create_service(Trigger, name, lambda _, reply, action=action: self._serve(action, reply))
        self.steady_timer(min(self._patience_ns * 1e-9 / 2, 0.05), self._watch)
        self.steady_timer(_REPORT_PERIOD, self._report)
        return self.loop

    def begin(self) -> None:
        self.trigger_configure()
        if self._autostart:
            self.trigger_activate()
        self.publish_status()

    def close(self) -> None:
        self._deactivate()
        if self._commands is not None:
            with contextlib.suppress(Exception):  # not every middleware can
                self._commands.wait_for_all_acked(Duration(seconds=0.5))
        if self._recorder is not None:
            self._recorder.close()

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        if self.loop.fault is not None:
            self.get_logger().error(f"cannot activate until the fault is reset: {self.loop.fault}")
            return TransitionCallbackReturn.FAILURE
        self.active, self._last = True, None
        self._start()
        self.on_activated()
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        self._deactivate()
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_error = on_deactivate

    def event(self, name: str, **details: Any) -> None:
        """Apply an event to the loop, and record it."""
        event: Event = {"event": name, **details}
        self._record_tick()
        apply_event(self.loop, event)
        if self._recorder is not None:
            self._recorder.event(event)

    def hear(self) -> None:
        """Note a sample that came while inactive."""
        self._heard_ns = time.monotonic_ns()

    def tick(self, now_ns: int, sensors: Sensors, command: Command, may_start: bool = True) -> Tick:
        """Compute. The caller then calls ``send``, once it has done whatever must come first."""
        started_ns = time.monotonic_ns()
        if self._restart and self._last and now_ns < self._last[0] and self.loop.mode is Mode.RUNNING:
            self._reset()
            self._start()
        if self._armed and may_start:
            self._armed = False
            self.event("start", answers=self._answers)
        tick = self.loop.tick(now_ns, sensors, command)
        self._torques, self._last, self._heard_ns = tick.torques, (now_ns, sensors, command), started_ns
        self._silent, self._unrecorded = False, True
        self._timing = started_ns, time.monotonic_ns() - started_ns, tick.wbc_ns
        self._diagnostics.qp_failures += tick.solution is not None and not tick.solution.solved
        return tick

    def send(self) -> None:
        """Send the last tick's torques. All else comes after that, while the drive is already at work."""
        if not self.active or self._last is None:
            return
        self._publish_torques()
        os.sched_yield()  # the thread that the message has woken may be queued behind this one
        self._diagnostics.add(*self._timing)
        self._record_tick()
        if (self._dry_run and self.lockstep) or self._reported != (self._mode(), self.run):
            self.publish_status()

    def publish_status(self) -> None:
        status, fault, mode = self._status, self.loop.fault, self._mode()
        if self._reported[0] != mode:
            self.get_logger().error(f"fault: {fault}") if mode == Mode.FAULT else self.get_logger().info(mode)
        self._reported = status.mode, status.run = mode, self.run
        status.fault, status.detail = (fault.kind.value, fault.detail) if fault else ("", "")
        status.stamp, status.torques[:] = (
            to_stamp(self._last[1].stamp_ns if self._last else 0),
            array.array("d", self._torques.tolist()),
        )
        self._status_publisher.publish(status)

    def _publish_torques(self) -> None:
        if self._commands is not None:
            self._commands.publish(_cdr.write_torques(self._torques))

    def _record_tick(self) -> None:
        """Once, and before any later event: in lockstep, one can come between a tick and its sending."""
        if self._unrecorded and self._recorder is not None and self._last is not None:
            self._recorder.tick(*self._last, self._torques)
        self._unrecorded = False

    def _mode(self) -> str:
        if self.loop.fault is None and (self._armed or not self.active):
            return "waiting" if self.active else "inactive"
        return self.loop.mode.value

    def _serve(self, action: Callable[[], None], reply: Any) -> Any:
        try:
            action()
            reply.success, reply.message = True, self._mode()
        except InputError as error:
            reply.success, reply.message = False, str(error)
        self.publish_status()
        return reply

    def _estop(self) -> None:
        self._armed = False
        self.event("estop")

    def _reset(self) -> None:
        self._armed = False
        self.event("reset")

    def _start(self) -> None:
        if self.loop.fault is not None or not self.active:
            raise InputError(
                f"reset the fault first: {self.loop.fault}" if self.loop.fault else "the controller is not active"
            )
        if self.loop.mode is Mode.STOPPED:
            self._armed, self.run = True, self.run + 1
            self.publish_status()

    def _deactivate(self) -> None:
        """Zero is the last thing sent: the drive holds it, and any other torque held would be a steady push."""
        if self.active:
            self.active = self._armed = False
            self._record_tick()
            self._torques = np.zeros(len(self._torques))
            for _ in range(1 if self.lockstep else _LAST_WORD_COPIES):
                self._publish_torques()
            self.event("stop")
            self.publish_status()

    def _watch(self) -> None:
        """On silence, tick once more on the old sample, as late as it now is. The supervisor does the rest."""
        silence_ns = time.monotonic_ns() - self._heard_ns
        if self.active and self._last is not None and not self._silent and silence_ns > self._patience_ns:
            now_ns, sensors, command = self._last
            stale_ns = sensors.stamp_ns + int(1e9 * self.config.supervisor.sensor_timeout) + 1000
            self.tick(max(now_ns + silence_ns, stale_ns), sensors, command, False)
            self._silent = True
            self.send()
        elif self.active and self._silent and not self.lockstep:
            self._publish_torques()

    def _rival(self) -> str:
        """Only a warning: the other may be a user's own switch, or a killed process that DDS still lists."""
        rivalled = self._commands is not None and self.count_publishers(self._commands.topic_name) > 1
        warning = f"another node also publishes {self._commands.topic_name}" if rivalled else ""
        if rivalled and not self._rivalled:
            self.get_logger().warning(warning)
        self._rivalled = rivalled
        return warning

    def _report(self) -> None:
        fault, warnings = self.loop.fault, [warning for warning in (*self.warnings(), self._rival()) if warning]
        waiting = f"waiting for {self.missing()}"
        unheard = not (self.active or self.lockstep) and time.monotonic_ns() - self._heard_ns > 1e9 * _REPORT_PERIOD
        if self._silent or unheard or self._mode() == "waiting":
            warnings.append(waiting)
        if self._recorder is not None:
            self._recorder.flush()
            if self._recorder.dropped:
                warnings.append(f"the bag has lost {self._recorder.dropped} ticks")
        error = (
            ""
            if fault is None
            else f"{fault}; {waiting}"
            if fault.kind is FaultKind.STALE_SENSORS and self._silent
            else str(fault)
        )
        stamp_ns = self.now_ns(self._last[0] if self._last else 0)
        self._diagnostics.publish(time.monotonic_ns(), stamp_ns, self._mode(), error, warnings)
