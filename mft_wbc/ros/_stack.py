"""The estimator, planner and controller, wired in one process or each in its own."""

import functools
from typing import Any

from mft_wbc import msg  # type: ignore[attr-defined]
from mft_wbc._assembly import configured_planner, configured_polyhedra
from mft_wbc.estimation import Sensors, State, StateEstimator
from mft_wbc.planning import Reference, SupportAnswer
from mft_wbc.recording._bag_inputs import copy_sensors
from mft_wbc.ros import _conversions
from mft_wbc.ros._base import LATCHED
from mft_wbc.ros._controller_node import ControllerNode
from mft_wbc.ros._conversions import from_stamp
from mft_wbc.ros._estimator_node import EstimatorNode
from mft_wbc.ros._planner_node import PlannerNode
from mft_wbc.ros._realtime import RealTime
from mft_wbc.ros._support_client import SupportClient

_SERVICE_START_TIME = 60.0


class _Shared:
    """Each sample goes through the whole loop in its own callback. The topics between the nodes are a thinned copy."""

    def __init__(self) -> None:
        self.estimator, self.planner, self.controller = EstimatorNode(), PlannerNode(), ControllerNode()
        controller = self.controller
        self._every = controller.declare(
            "publish_every", 30, "Ticks between messages on state, plan and status.", (3, 10**6)
        )
        config = controller.config.model_copy(
            update={"estimator": self.estimator.config.estimator, "planner": self.planner.config.planner}
        )
        self._loop = controller.build(config, answers="recorded")
        self._support = SupportClient(controller, self._loop.robot, self._on_answer)
        self._ticks = 0
        self._held: tuple[int, Sensors] | None = None
        self.estimator.on_sample = self._on_sample
        self.planner.retune = lambda changes: controller.event("retune", changes=changes)
        controller.on_activated, controller.missing, controller.warnings = (
            self._release,
            self.estimator.missing,
            self._warnings,
        )
        _await_service(controller, self._support)

    def _on_sample(self, now_ns: int, sensors: Sensors) -> None:
        controller = self.controller
        if not controller.active:
            self._idle(now_ns, sensors)
            return
        command = self.planner.commands.at(now_ns)
        tick = controller.tick(now_ns, sensors, command)
        if tick.query is None or not controller.lockstep:
            controller.send()
        if tick.query is not None:
            if self._loop.planner.missed_answers:
                self._support.missed()
            self._support.ask(
                tick.query, self._loop.config.controller.friction, controller.send if controller.lockstep else None
            )
        self._ticks += 1
        turn = self._ticks % self._every  # each on a tick of its own
        if turn == 0:
            self.estimator.publish(now_ns, sensors, tick.state)
        elif turn == self._every // 3:
            _conversions.fill_state(self.planner.message.state, now_ns, sensors, tick.state)
            self.planner.publish(
                controller.run, self._loop.planner, command, tick.reference, "; ".join(filter(None, self._warnings()))
            )
        elif turn == 2 * self._every // 3 and not controller.lockstep:
            controller.publish_status()

    def _idle(self, now_ns: int, sensors: Sensors) -> None:
        """Keep estimating, on a filter of its own so that the loop's sees only what the bag holds."""
        self._held = (now_ns, copy_sensors(sensors)) if self.controller.lockstep else None
        self.planner.commands.at(now_ns)  # so that a cmd_vel ages
        state = self._idle_estimator.update(sensors)
        self._ticks += 1
        if self._ticks % self._every == 0:
            self.estimator.publish(now_ns, sensors, state)

    @functools.cached_property
    def _idle_estimator(self) -> StateEstimator:
        return StateEstimator(self._loop.robot, self._loop.config.estimator)

    def _release(self) -> None:
        """In lockstep, the sample that came while inactive still waits for its answer."""
        held, self._held = self._held, None
        if held is not None:
            self._on_sample(*held)

    def _on_answer(self, answer: SupportAnswer) -> None:
        area = {"vertices": answer.vertices} if answer.vertices else {}
        self.controller.event("answer", number=answer.number, span=answer.span, **area)

    def _warnings(self) -> list[str]:
        return [self.planner.commands.warning, self._support.warning]


class _Planning:
    """The planner on each state message. It follows the controller's runs by its status."""

    def __init__(self) -> None:
        self.node = node = PlannerNode()
        config = node.config = node.declare_sections(node.config, "mft")
        robot = node.robot
        self._planner = configured_planner(robot, config, configured_polyhedra(robot, config))
        self._friction = node.declare(
            "controller.friction", config.controller.friction, "For the support area.", (0.0, 100.0)
        )
        self._state, self._support = State.blank(robot), SupportClient(node, robot, self._planner.answer)
        self._run, self._planned_ns, self._longest_tick = 0, 0, node.declare_sensor_timeout(config)
        node.retune = lambda changes: self._planner.retune(node.config.override(changes).planner)
        node.create_subscription(msg.ControllerStatus, "controller_status", self._on_status, LATCHED)
        node.create_subscription(msg.State, "state", self._on_state, node.receiving_qos())
        _await_service(node, self._support)

    def _on_status(self, status: Any) -> None:
        run = status.run if status.mode in ("waiting", "running") else 0
        if run != self._run:
            self._run, self._planned_ns = run, 0
            self._planner.reset()

    def _on_state(self, message: Any) -> None:
        node, now_ns, reference = self.node, from_stamp(message.stamp), None
        command, state = node.commands.at(now_ns), _conversions.read_state(message, self._state)
        if self._run and state is not None:
            dt = min(max(now_ns - (self._planned_ns or now_ns), 0) * 1e-9, self._longest_tick)
            reference, self._planned_ns = self._planner.update(state, command, dt), now_ns
        node.message.state = message
        warning = "; ".join(filter(None, (node.commands.warning, self._support.warning)))
        publish = functools.partial(node.publish, self._run, self._planner, command, reference, warning)
        query = self._planner.query if reference else None
        if query is None or not node.lockstep:
            publish()
        if query is not None:
            if self._planner.missed_answers:
                self._support.missed()
            self._support.ask(query, self._friction, publish if node.lockstep else None)


class _Controlling:
    """The controller on each plan message. It stands in for the loop's estimator and planner."""

    query = None

    def __init__(self) -> None:
        self.node = node = ControllerNode()
        loop: Any = node.build(node.config, answers="computed")
        self._state, self._reference = State.blank(loop.robot), Reference(loop.robot)
        kind, topic = _conversions.plan_topic(loop.robot)
        self._message, self._plan, self._held = kind(), msg.Plan(), False
        loop.estimator = loop.planner = self
        node.on_activated, node.warnings = self._release, lambda: [self._plan.warning]
        node.create_subscription(kind, topic, self._on_plan, node.receiving_qos())

    def update(self, *inputs: Any) -> State | Reference | None:
        if isinstance(inputs[0], Sensors):
            return _conversions.read_state(self._plan.state, self._state)
        return _conversions.read_reference(self._message, self._reference) if self._plan.run else self._reference

    def reset(self) -> None:
        """The planner's process does that, when it sees a new run."""

    def retune(self, settings: Any) -> None:
        """The planner's parameters are its own node's."""

    def _on_plan(self, message: Any) -> None:
        node, self._message = self.node, message
        self._plan = plan = _conversions.plan_of(message)
        self._held = node.lockstep and not node.active
        if node.active:
            sensors = _conversions.read_sensors(plan.state.sensors)
            now_ns = from_stamp(plan.state.stamp) if node.sensor_time else node.now_ns(0)
            node.tick(now_ns, sensors, _conversions.read_command(message), may_start=plan.run == node.run)
            node.send()

    def _release(self) -> None:
        if self._held:
            self._on_plan(self._message)


def _await_service(node: Any, support: SupportClient) -> None:
    if node.declare("await_support_area", False, "Wait up to a minute for the service before the first tick."):
        support.wait_for_service(_SERVICE_START_TIME)


def _in_real_time(main: Any, *others: Any) -> list[Any]:
    RealTime(main).apply(main.get_logger().warning)
    return [*others, main]


def shared() -> list[Any]:
    stack = _Shared()
    return _in_real_time(stack.controller, stack.estimator, stack.planner)


def estimator_alone() -> list[Any]:
    node = EstimatorNode()
    estimator = StateEstimator(node.robot, node.config.estimator)
    node.on_sample = lambda now_ns, sensors: node.publish(now_ns, sensors, estimator.update(sensors))
    modes = [""]

    def on_status(status: Any) -> None:
        if modes[0] == "fault" != status.mode:  # a reset
            estimator.reset()
        modes[0] = status.mode

    node.create_subscription(msg.ControllerStatus, "controller_status", on_status, LATCHED)
    return _in_real_time(node)


def planner_alone() -> list[Any]:
    return _in_real_time(_Planning().node)


def controller_alone() -> list[Any]:
    return _in_real_time(_Controlling().node)
