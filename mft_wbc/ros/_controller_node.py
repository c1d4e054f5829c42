"""The ``controller`` lifecycle node: it owns the loop, and is the only one that sends torques."""

import array
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from std_srvs.srv import Trigger

from mft_wbc import msg  # type: ignore[attr-defined]
from mft_wbc._io import new_run_folder
from mft_wbc.bags import Event, Recorder, apply_event
from mft_wbc.config import Config
from mft_wbc.drives import LinkDrive
from mft_wbc.errors import InputError, unknown_name
from mft_wbc.estimation import Sensors
from mft_wbc.loop import ControlLoop, Tick
from mft_wbc.planning import Command
from mft_wbc.ros._base import LATCHED, NodeBase
from mft_wbc.ros._command_topics import CommandTopics
from mft_wbc.ros._conversions import to_stamp
from mft_wbc.ros._diagnostics import Diagnostics
from mft_wbc.safety import FaultKind, Mode, Supervisor

_REPORT_PERIOD = 0.5
_FIRST_ACTIONS = ("start", "home", "stop")


class ControllerNode(LifecycleNode, NodeBase):
    """While inactive it checks the sensors and sends nothing. Once active, it answers each sample.

    Attributes:
        run: Counts the starts.
        link: Set it before ``build`` to send the commands through a link.
        failed: Set it before ``close`` if the process ends with an exception.
        on_activated, missing, warnings, pump: Hooks for the wiring.
    """

    def __init__(self) -> None:
        super().__init__("controller")
        _, config = self.declare_robot()
        config = self.declare_sections(config, "mft", "supervisor")
        self.config = self.declare_sections(config, "controller", retune=lambda c: self.event("retune", changes=c))
        self._autostart = self.declare("autostart", False, "Activate at once, not on request.")
        self._first_action = self.declare("on_activation", "start", "What to do once active: start, home or stop.")
        if self._first_action not in _FIRST_ACTIONS:
            raise unknown_name("on_activation", self._first_action, _FIRST_ACTIONS)
        self._dry_run = self.declare("dry_run", False, "Compute, but never send a command.")
        self.simulated = self.declare("simulated", False, "The robot is a simulator, so no real one may be driven.")
        listeners = self.declare("listeners", "", "Nodes that may hear a simulation's commands, with commas between.")
        self.listeners = [name.strip().rpartition("/")[2] for name in listeners.split(",") if name.strip()]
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
        self._armed = self._silent = self._unrecorded = self.failed = False
        self._last: tuple[int, Sensors, Command] | None = None
        self._heard_ns = 0
        self._recorder: Recorder | None = None
        self._topics: CommandTopics | None = None
        self.link: LinkDrive | None = None
        self.pump: Callable[[], None] | None = None
        self._status, self._reported = msg.ControllerStatus(), ("", 0)
        self._status_publisher = self.create_publisher(msg.ControllerStatus, "controller_status", LATCHED)

    def build(self, config: Config, answers: str) -> ControlLoop:
        """Compile the loop. ``answers`` says whether the support service's pass through ``event``."""
        self.loop, self._answers = ControlLoop(config, stopwatch=time.monotonic_ns), answers
        self._idle_check = Supervisor(self.loop.robot, config.supervisor)  # the loop's must see only what a bag holds
        self._diagnostics = Diagnostics(self, self.loop.robot.description.name)
        if not self._dry_run:
            five_field, linked = config.drive.interface == "five_field", self.link is not None
            self._topics = CommandTopics(self, self.loop.joint_command, five_field=five_field, linked=linked)
        if self._record:
            self._recorder = Recorder(new_run_folder(Path(self._record), "ros") / "bag", self.loop.robot, config)
            self.get_logger().info(f"recording to {self._recorder.path}")
        actions = {
            "estop": self._estop,
            "reset": self._reset,
            "start": self._start,
            "home": self._home,
            "rest": self._rest,
        }
        for name, action in actions.items():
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
        if self.link is not None and self.failed:
            self.link.close()  # without a last word, so that the drives' end trips and needs a reset
        self._deactivate()
        if self._topics is not None:
            self._topics.close()
        if self._recorder is not None:
            self._recorder.close()

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        if self.loop.fault is not None:
            self.get_logger().error(f"cannot activate until the fault is reset: {self.loop.fault}")
            return TransitionCallbackReturn.FAILURE
        if failures := self._idle_check.samples.failures():
            self.get_logger().error(f"cannot activate until the sensors are mended, and reset: {failures[0].detail}")
            return TransitionCallbackReturn.FAILURE
        self.active, self._last = True, None
        if self._first_action == "start":
            self._start()
        elif self._first_action == "home":
            self._home()
        self.publish_status()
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

    def hear(self, now_ns: int, sensors: Sensors) -> Sensors | None:
        """Check a sample that came while inactive. Returns it as repaired, if it can be used."""
        self._heard_ns = time.monotonic_ns()
        return self._idle_check.check_sensors(now_ns, sensors)

    def fail_drive(self, detail: str) -> None:
        if self.loop.mode is not Mode.FAULT:
            self._armed = False
            self.event("drive_failure", detail=detail)
            self.publish_status()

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
        self._last, self._heard_ns = (now_ns, sensors, command), started_ns
        self._silent, self._unrecorded = False, True
        self._timing = started_ns, time.monotonic_ns() - started_ns, tick.wbc_ns
        self._diagnostics.qp_failures += tick.solution is not None and not tick.solution.solved
        return tick

    def send(self) -> None:
        """Send the last tick's command. All else comes after that, while the drive is already at work."""
        if not self.active or self._last is None:
            return
        self._hand_over()
        if self.link is None:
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
            array.array("d", self.loop.joint_command.torque.tolist()),
        )
        self._status_publisher.publish(status)

    def _hand_over(self) -> None:
        if self._topics is not None:
            if self.link is not None:
                self.link.write(self.loop.joint_command)
            self._topics.publish()

    def _record_tick(self) -> None:
        """Once, and before any later event: in lockstep, one can come between a tick and its sending."""
        if self._unrecorded and self._recorder is not None and self._last is not None:
            self._recorder.tick(*self._last, self.loop.joint_command.torque)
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
        self._idle_check.reset()
        if self.link is not None:
            self.link.reset()

    def _start(self) -> None:
        self._require_ready()
        if self.loop.mode is Mode.RESTING:
            raise InputError("the robot is sinking to rest; wait until it has stopped")
        if self.loop.mode is not Mode.RUNNING:
            self._armed, self.run = True, self.run + 1
            self.publish_status()

    def _home(self) -> None:
        self._require_ready()
        self._armed = False
        self.event("home")
        if self.loop.mode not in (Mode.HOMING, Mode.HOLDING):
            raise InputError("the robot is keeping its balance, and would fall; call rest first")

    def _rest(self) -> None:
        self._require_ready()
        self._armed = False
        self.event("rest")

    def _require_ready(self) -> None:
        if self.loop.fault is not None:
            raise InputError(f"reset the fault first: {self.loop.fault}")
        if not self.active:
            raise InputError("the controller is not active")

    def _deactivate(self) -> None:
        """The last command is damping in the five fields, and a torque of zero: any other, held, is a steady push."""
        if self.active:
            self.active = self._armed = False
            self.event("stop")
            self._idle_check.reset()
            if self._topics is not None:
                if self.link is not None:
                    self.link.write(self.loop.joint_command)
                self._topics.publish_last_word()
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
            self._hand_over()

    def _report(self) -> None:
        fault, warnings = self.loop.fault, [warning for warning in self.warnings() if warning]
        warnings += self._topics.warnings() if self._topics is not None else []
        if self.active:
            warnings += self.loop.warnings()
            glitches, derived = self.loop.glitches, self.loop.missing_signals()
        else:
            warnings += self._idle_check.warnings()
            glitches, derived = self._idle_check.glitches, self._idle_check.samples.missing()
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
        facts = {"mode": self._mode(), "glitches": str(glitches), "signals_not_given": ", ".join(derived)}
        self._diagnostics.publish(time.monotonic_ns(), stamp_ns, error, warnings, facts)
