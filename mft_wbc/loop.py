"""One tick, from sensors to drive commands. Simulation, hardware, ROS and replay all drive this same call."""

import contextlib
import dataclasses
import gc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from mft_wbc.config import Config, configured_controller, configured_planner, configured_robot, fitted
from mft_wbc.control import Foresight, GentleMoves, JointCommand, Output, Solution, Strength, WholeBodyController
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors, State, StateEstimator
from mft_wbc.kernels import Array
from mft_wbc.planning import CROUCH, Command, Crouching, Reference, SupportAnswer, SupportQuery
from mft_wbc.safety import Fault, FaultKind, Mode, Supervisor, fault_from

__all__ = ["ControlLoop", "Tick", "paused_gc"]

_EXPLAINED_KINDS = (FaultKind.FALL, FaultKind.OVERSPEED, FaultKind.QP_FAILURE)
_RUNNING, _STOPPED = Mode.RUNNING, Mode.STOPPED
"""For the tick. Python 3.11 is slow to find a member in its enum."""


@dataclass(slots=True)
class Tick:
    """What a tick did. The next tick overwrites it, arrays included.

    Attributes:
        torques: In the order of ``Robot.actuator_names``. Always finite and within the torque-speed curve (N·m).
        mode: The loop's mode after the tick.
        fault: The latched fault, if any. ``ControlLoop.fault`` adds an explanation, which takes too long for a tick.
        state: The estimate. None if the sensors gave none.
        reference: What the planner asked for. None if the QP did not run.
        solution: The QP's result. None if it did not run.
        query: A question about the coming stance, if there is one. Have a provider answer it outside the tick, and pass
            the result to ``ControlLoop.answer``.
        wbc_ns: The time that the whole-body controller took, by the loop's stopwatch (ns).
        sensors: The sample as the estimator took it: unwrapped, filled in and repaired. None if it was left out.
    """

    torques: Array
    mode: Mode = Mode.STOPPED
    fault: Fault | None = None
    state: State | None = None
    reference: Reference | None = None
    solution: Solution | None = None
    query: SupportQuery | None = None
    wbc_ns: int = 0
    sensors: Sensors | None = None


class ControlLoop:
    """Supervisor, estimator, planner and whole-body QP. It starts stopped.

    Args:
        config: The default is the reference robot.
        controller: Replaces the one that the config describes, for tasks and limits of your own.
        stopwatch: Gives nanoseconds, for ``Tick.wbc_ns`` alone. The loop itself reads no clock.

    Attributes:
        config: The config in force, with what follows from the model, and what ``retune`` has changed.
        robot: The model that is controlled.
        estimator: The state estimator.
        planner: The ``Planner``.
        controller: The whole-body QP.
        joint_command: The last tick's command for the drives, as five fields and as ``Tick.torques``.

    Raises:
        InputError: The robot cannot be loaded or controlled, or no MFT polyhedron fits the settings.
    """

    def __init__(
        self,
        config: Config | None = None,
        *,
        controller: WholeBodyController | None = None,
        stopwatch: Callable[[], int] = int,
    ) -> None:
        config = config or Config()
        self.robot = robot = controller.robot if controller else configured_robot(config)
        self.config = config = fitted(config, robot)
        self._read_switches()
        self.estimator = StateEstimator(robot, config.estimator)
        self.controller = controller or configured_controller(robot, config)
        solution = self.controller.solution
        self._output = Output(robot, config.drive, config.supervisor.damping, solution.torques, solution.accelerations)
        self.joint_command: JointCommand = self._output.command
        self._supervisor = Supervisor(robot, config.supervisor, self.joint_command.torque)
        samples = self._supervisor.samples
        clean = samples.clean
        self._output.read_from(clean.joint_position, clean.joint_velocity, samples.turns, samples.trusted_speeds)
        self.estimator.share(self.controller.dynamics)
        self._moves = GentleMoves(robot, config.supervisor, self._output)
        self._foresight, self._strength = Foresight(robot, solution.accelerations), Strength(robot, solution.forces)
        polyhedra = [polyhedron for limit in self.controller.limits for polyhedron in limit.planner_polyhedra()]
        self.planner = configured_planner(robot, config, polyhedra)  # last: another process may be compiling it
        self._stopwatch, self._configured = stopwatch, controller is None
        self._tick = Tick(self.joint_command.torque)
        self._mode = Mode.STOPPED
        self._fault: Fault | None = None
        self._unexplained = False
        self._crouching: Crouching | None = None
        self._commanded_ns: int | None = None
        self._retuned_friction: float | None = None

    @property
    def fault(self) -> Fault | None:
        """The latched fault. The first look at it may take some milliseconds, so send the tick's command first."""
        if self._unexplained and self._fault is not None:
            self._unexplained = False
            self._fault = Fault(self._fault.kind, f"{self._fault.detail}; {self.controller.explain()}")
        return self._fault

    @property
    def mode(self) -> Mode:
        """What the loop is doing now."""
        return Mode.FAULT if self._fault else self._mode

    @property
    def glitches(self) -> int:
        """How many gaps and bad samples there have been. A few are ridden through."""
        return self._supervisor.glitches

    def warnings(self) -> list[str]:
        """Say what is wrong with the sensors now. It is too slow to call after every tick.

        Returns:
            One line for each problem, whether or not it is a fault.
        """
        return self._supervisor.warnings()

    def missing_signals(self) -> list[str]:
        """Say which signals the drivers do not give.

        Returns:
            The names of the signals that are being worked out from others.
        """
        return self._supervisor.samples.missing()

    def start(self) -> bool:
        """Begin to walk at the next tick, from standing.

        Returns:
            Whether the loop now runs. It refuses while a fault is latched or the robot is sinking to rest.
        """
        if self.mode in (Mode.STOPPED, Mode.HOMING, Mode.HOLDING):
            self.estimator.reassemble()
            self.planner.reset()
            self.controller.reset()
            self._foresight.reset()
            self._strength.reset()
            self._begin(Mode.RUNNING)
        return self.mode is Mode.RUNNING

    def home(self) -> bool:
        """Move the joints gently to the home posture, and hold them there. The robot must hang or be held.

        Returns:
            Whether the loop now homes or holds. It refuses while a fault is latched or the QP keeps the balance.
        """
        if self.mode is Mode.STOPPED or (self.mode is Mode.RESTING and self._crouching is None):
            self._begin(Mode.HOMING)
        return self.mode in (Mode.HOMING, Mode.HOLDING)

    def rest(self) -> bool:
        """Stand and crouch if running, then sink gently until something else carries the robot, and stop.

        Returns:
            False if a fault is latched. Nothing is done then.
        """
        if self.mode is Mode.RUNNING:
            self._mode, self._crouching = Mode.RESTING, Crouching()
        elif self.mode in (Mode.HOMING, Mode.HOLDING):
            self._begin(Mode.RESTING)
        return self._fault is None

    def stop(self) -> None:
        """Damp the joints. A latched fault stays. ``joint_command`` is then safe to send, with no further tick."""
        self._mode, self._crouching = Mode.STOPPED, None
        self._output.damp(False)

    def estop(self) -> None:
        """Latch the e-stop fault. It may be called from any thread."""
        self.latch(Fault(FaultKind.ESTOP, "requested"))

    def latch(self, fault: Fault) -> None:
        """Latch a fault that was found outside the loop. It may be called from any thread.

        Args:
            fault: The fault. It is ignored if one is latched already.
        """
        if self._fault is None:
            self._fault = fault

    def reset(self) -> None:
        """Clear the fault and stop. Walking needs a new ``start``."""
        self.stop()
        self._fault, self._unexplained = None, False
        self.estimator.reset()
        self._supervisor.reset()

    def answer(self, answer: SupportAnswer) -> None:
        """Hand in the answer to a ``Tick.query``. It may be called from any thread.

        Args:
            answer: From a ``SupportProvider``. One that comes late, or never, does no harm.
        """
        self.planner.answer(answer)

    def retune(self, changes: dict[str, Any]) -> None:
        """Change settings between two ticks.

        Args:
            changes: Keys of the ``planner`` and ``controller`` sections, as in ``{"controller": {"swing_kp": 1000}}``.

        Raises:
            InputError: A key or a value is not valid, or cannot change while running. That holds for other sections,
                for the solver, and for all of ``controller`` if the loop was given a controller of your own.
        """
        if fixed := [key for key in changes if key not in ("planner", "controller")]:
            raise InputError(f"{fixed[0]} cannot change while running; planner and controller can")
        config, before = self.config.override(changes), self.config.controller
        if config.controller != before:
            if config.controller.solver != before.solver or not self._configured:
                raise InputError("neither the solver nor a controller of your own can change while running")
            limits = config.controller.limits()
            tasks = config.controller.tasks_for(self.robot)
            self.controller.replace_terms(tasks, [*limits, *self.controller.limits[len(limits) :]])
            if config.controller.friction != before.friction:
                self._retuned_friction = self.planner.friction = config.controller.friction
        self.planner.retune(config.planner)
        self.config = config
        self._read_switches()

    def use_mft(self, enabled: bool) -> None:
        """Internal: change ``mft.enabled`` between two ticks. It builds a new QP: too slow for a real robot."""
        config = self.config.override({"mft": {"enabled": enabled}})
        wanted, self.config = configured_controller(self.robot, config), config
        self.controller.lay_out(wanted.tasks, wanted.limits, config.controller.solver)
        self.planner.keep_inside([space for limit in self.controller.limits for space in limit.planner_polyhedra()])

    def tick(self, now_ns: int, sensors: Sensors | None, command: Command) -> Tick:
        """Compute the drives' command for the newest sample. It never raises: whatever goes wrong latches a fault.

        Without a usable sample the last command is held. If that goes on for too long, it is a fault.

        Args:
            now_ns: The time now, on the same clock as the samples' stamps (ns).
            sensors: The newest sample, or None if there is none.
            command: What the user asks for.

        Returns:
            What the tick did, with the torques. ``joint_command`` has the command as five fields.
        """
        tick = self._tick
        tick.sensors = tick.state = tick.reference = tick.solution = tick.query = None
        tick.wbc_ns = 0
        try:
            fault = self._advance(tick, now_ns, sensors, command)
        except Exception as error:
            fault = fault_from(error)
        if fault is not None and self._fault is None and self._mode is not Mode.STOPPED:
            self._fault = fault
            self._unexplained = fault.kind in _EXPLAINED_KINDS and self._balances() and self._commanded_ns is not None
        tick.fault = fault = self._fault
        tick.mode = self._mode if fault is None else Mode.FAULT
        if fault is not None or tick.mode is _STOPPED or not self.joint_command.driving:
            self._output.damp(tick.sensors is not None)
        return tick

    def _read_switches(self) -> None:
        """For the tick. A config is slow to read."""
        self._switches = self.config.controller.predicts_delay, self.config.controller.learns_strength

    def _balances(self) -> bool:
        """Whether the QP is in charge."""
        return self._mode is _RUNNING or self._crouching is not None

    def _begin(self, mode: Mode) -> None:
        self._supervisor.begin_run()
        self._moves.begin()
        self._mode, self._commanded_ns = mode, None

    def _advance(self, tick: Tick, now_ns: int, sensors: Sensors | None, command: Command) -> Fault | None:
        supervisor, balances = self._supervisor, self._balances()
        tick.sensors = sample = supervisor.check_sensors(now_ns, sensors, balances)
        if sample is not None:
            self.joint_command.stamp_ns = sample.stamp_ns
            tick.state = self.estimator.update(sample)
        if self._mode is _STOPPED or self._fault is not None:
            return None
        if supervisor.failing:
            return supervisor.failures()[0]
        if sample is None:
            return None
        now_ns, before_ns = now_ns if type(now_ns) is int else int(now_ns), self._commanded_ns
        dt = (now_ns - before_ns) * 1e-9 if before_ns is not None and now_ns > before_ns else 0.0
        if not balances:
            self._commanded_ns = now_ns
            self._move_gently(sample, dt)
            return None
        if (fault := supervisor.check_state(now_ns, tick.state)) or tick.state is None:
            return fault
        self._commanded_ns = now_ns
        return self._balance(tick, tick.state, command, (now_ns - sample.stamp_ns) * 1e-9, dt)

    def _balance(self, tick: Tick, state: State, command: Command, age: float, dt: float) -> Fault | None:
        tick.reference = reference = self.planner.update(state, command if self._crouching is None else CROUCH, dt)
        if (query := self.planner.query) is not None:
            friction = self._retuned_friction
            tick.query = query if friction is None else dataclasses.replace(query, friction=friction)
        (predicts_delay, learns_strength), learn = self._switches, self._strength.learn
        state = self._foresight.predict(state, age if predicts_delay else 0.0, dt)
        stopwatch = self._stopwatch
        started_ns = stopwatch()
        tick.solution = solution = self.controller.step(state, reference)
        tick.wbc_ns = stopwatch() - started_ns
        self._output.follow(learn(dt) if learns_strength else 1.0)
        if self._crouching is not None and self._crouching.is_done(self.planner.standing, reference, dt):
            self._crouching = None
            self._moves.begin()
        return self._supervisor.check_solution(solution.solved)

    def _move_gently(self, sample: Sensors, dt: float) -> None:
        if self._mode is Mode.RESTING:
            if self._moves.toward_rest(sample, dt):
                self.stop()
        elif self._moves.toward_home(sample, dt):
            self._mode = Mode.HOLDING


@contextlib.contextmanager
def paused_gc() -> Iterator[None]:
    """Pause Python's cycle collector for a ``with`` block, so that it cannot delay a tick.

    A tick makes no reference cycles, so memory use stays flat.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
