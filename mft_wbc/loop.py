"""One tick, from sensors to torques. Simulation, ROS and replay all drive this same call."""

import contextlib
import gc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from mft_wbc._assembly import configured_controller, configured_planner, configured_robot, configured_tasks
from mft_wbc._kernels import Array
from mft_wbc.config import Config
from mft_wbc.control import Fault, FaultKind, Mode, PreferableSpace, Solution, WholeBodyController
from mft_wbc.control._supervisor import Supervisor
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors, State, StateEstimator
from mft_wbc.planning import Command, Reference, SupportAnswer, SupportQuery

__all__ = ["ControlLoop", "Tick", "paused_gc"]


@dataclass(slots=True)
class Tick:
    """What a tick did. The next tick overwrites it, arrays included."""

    torques: Array
    """Always finite and within the torque-speed curve (N·m)."""
    mode: Mode = Mode.STOPPED
    fault: Fault | None = None
    state: State | None = None
    """None where the sensors gave no estimate."""
    reference: Reference | None = None
    solution: Solution | None = None
    """None, like the reference, where the QP did not run."""
    query: SupportQuery | None = None
    """A question about the coming stance. Have a provider answer it outside the tick, and pass that to ``answer``."""
    wbc_ns: int = 0
    """The time that the whole-body controller took, by the loop's stopwatch."""


class ControlLoop:
    """Estimator, planner, whole-body QP and supervisor. It starts stopped.

    Args:
        config: The default is the reference robot.
        controller: Replaces the one that the config describes, for tasks and limits of your own.
        stopwatch: Gives nanoseconds, for ``Tick.wbc_ns`` alone. The loop itself reads no clock.
    """

    def __init__(
        self,
        config: Config | None = None,
        *,
        controller: WholeBodyController | None = None,
        stopwatch: Callable[[], int] = int,
    ) -> None:
        self.config = config = config or Config()
        self.robot = robot = controller.robot if controller else configured_robot(config)
        self.estimator = StateEstimator(robot, config.estimator)
        self.controller = controller or configured_controller(robot, config)
        spaces = [limit for limit in self.controller.limits if isinstance(limit, PreferableSpace)]
        self.planner = configured_planner(
            robot, config, [polyhedron for space in spaces for polyhedron in space.polyhedra]
        )
        self._supervisor = Supervisor(robot, config.supervisor)
        self._stopwatch, self._configured = stopwatch, controller is None
        self._tick = Tick(self._supervisor.torques)
        self._fault: Fault | None = None
        self._running = False
        self._planned_ns: int | None = None

    @property
    def fault(self) -> Fault | None:
        """The latched fault."""
        return self._fault

    @property
    def mode(self) -> Mode:
        return Mode.FAULT if self._fault else Mode.RUNNING if self._running else Mode.STOPPED

    def start(self) -> bool:
        """Begin to walk at the next tick, from standing. Returns False, and does nothing, while a fault is latched."""
        if self.mode is Mode.STOPPED:
            self.planner.reset()
            self.controller.reset()
            self._supervisor.reset()
            self._planned_ns = None
            self._running = True
        return self._fault is None

    def stop(self) -> None:
        """Damp the joints. A latched fault stays."""
        self._running = False

    def estop(self) -> None:
        """Latch the e-stop fault. It may be called from any thread."""
        self._latch(Fault(FaultKind.ESTOP, "requested"))

    def reset(self) -> None:
        """Clear the fault and stop. Walking needs a new ``start``."""
        self._running = False
        self._fault = None
        self.estimator.reset()
        self._supervisor.reset()

    def answer(self, answer: SupportAnswer) -> None:
        """Hand in the answer to a ``Tick.query``, from any thread. One that comes late, or never, does no harm."""
        self.planner.answer(answer)

    def retune(self, changes: dict[str, Any]) -> None:
        """Between two ticks, change keys of ``planner`` and ``controller``, given as to ``Config.override``."""
        if fixed := [key for key in changes if key not in ("planner", "controller")]:
            raise InputError(f"{fixed[0]} cannot change while running; planner and controller can")
        config, before = self.config.override(changes), self.config.controller
        if config.controller != before:
            if config.controller.solver != before.solver or not self._configured:
                raise InputError("neither the solver nor a controller of your own can change while running")
            limits = config.controller.limits()
            tasks = configured_tasks(self.robot, config)
            self.controller._replace_terms(tasks, [*limits, *self.controller.limits[len(limits) :]])
        self.planner.retune(config.planner)
        self.config = config

    def tick(self, now_ns: int, sensors: Sensors | None, command: Command) -> Tick:
        """Compute the torques for the newest sample. It never raises: whatever goes wrong latches a fault."""
        tick = self._tick
        tick.state = tick.reference = tick.solution = tick.query = None
        tick.wbc_ns = 0
        try:
            fault = self._advance(tick, now_ns, sensors, command)
        except Exception as error:
            fault = Fault(FaultKind.INTERNAL_ERROR, f"{type(error).__name__}: {error}")
        if fault is not None and self._running:
            self._latch(fault)
        tick.mode, tick.fault = self.mode, self._fault
        if tick.mode is Mode.RUNNING and tick.solution is not None:
            self._supervisor.pass_on(tick.solution.torques)
        else:
            self._supervisor.damp()
        return tick

    def _advance(self, tick: Tick, now_ns: int, sensors: Sensors | None, command: Command) -> Fault | None:
        supervisor = self._supervisor
        if (fault := supervisor.check_sensors(now_ns, sensors)) or sensors is None:
            return fault
        tick.state = state = self.estimator.update(sensors)
        if not self._running or self._fault:
            return None
        if fault := supervisor.check_speeds():
            return self._explained(fault)
        if state is None:
            return Fault(FaultKind.INVALID_SENSORS, "no posture with closed loops and finite speeds fits the sample")
        if fault := supervisor.check_state(state):
            return self._explained(fault)

        dt = 0.0 if self._planned_ns is None else (now_ns - self._planned_ns) * 1e-9
        self._planned_ns = now_ns
        tick.reference = reference = self.planner.update(state, command, dt)
        tick.query = self.planner.query
        started_ns = self._stopwatch()
        tick.solution = self.controller.step(state, reference)
        tick.wbc_ns = self._stopwatch() - started_ns
        fault = supervisor.check_solution(tick.solution.solved)
        return self._explained(fault) if fault else None

    def _explained(self, fault: Fault) -> Fault:
        """Add what the QP was up against, which is often the cause."""
        if self._planned_ns is None:
            return fault
        return Fault(fault.kind, f"{fault.detail}; {self.controller.explain()}")

    def _latch(self, fault: Fault) -> None:
        if self._fault is None:
            self._fault = fault


@contextlib.contextmanager
def paused_gc() -> Iterator[None]:
    """Keep Python's cycle collector out of a run of ticks. A tick makes no cycles, so memory stays flat."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
