"""The estimator, planner and controller, each in a process of its own."""

import functools
from typing import Any

import numpy as np
from rcl_interfaces.msg import ParameterEvent
from rclpy.parameter import parameter_value_to_python

from mft_wbc import msg  # type: ignore[attr-defined]
from mft_wbc.bags import command_of_row
from mft_wbc.config import configured_planner, configured_polyhedra
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors, State, StateEstimator
from mft_wbc.planning import CROUCH
from mft_wbc.ros import _conversions
from mft_wbc.ros._base import LATCHED
from mft_wbc.ros._command_topics import declare_link
from mft_wbc.ros._controller_node import ControllerNode
from mft_wbc.ros._conversions import from_stamp
from mft_wbc.ros._estimator_node import EstimatorNode
from mft_wbc.ros._plan_topics import WHOLE_PLAN
from mft_wbc.ros._planner_node import PlannerNode
from mft_wbc.ros._realtime import in_real_time
from mft_wbc.ros._remote import RemoteEstimator, RemotePlanner
from mft_wbc.ros._support_client import SupportClient
from mft_wbc.safety import Supervisor


class _Planning:
    """The planner on each state message. It follows the controller's runs by its status."""

    def __init__(self) -> None:
        self.node = node = PlannerNode()
        config = node.config = node.declare_sections(node.config, "mft")
        robot = node.robot
        self._planner = configured_planner(robot, config, configured_polyhedra(robot, config))
        self._planner.friction = node.declare(
            "controller.friction", config.controller.friction, "For the footholds and the support area.", (0.0, 100.0)
        )
        self._state, self._support = State.blank(robot), SupportClient(node, robot, self._planner.answer)
        self._run, self._planned_ns, self._longest_tick = 0, 0, node.declare_sensor_timeout(config)
        self._resting = False
        node.create_subscription(ParameterEvent, "/parameter_events", self._on_parameters, 100)
        node.retune = lambda changes: self._planner.retune(node.config.override(changes).planner)
        node.create_subscription(msg.ControllerStatus, "controller_status", self._on_status, LATCHED)
        node.create_subscription(msg.State, "state", self._on_state, node.receiving_qos())
        self._support.await_service()

    def _on_parameters(self, event: Any) -> None:
        """The planner goes by the controller's friction, which may be retuned."""
        if event.node == f"{self.node.get_namespace().rstrip('/')}/controller":
            for parameter in event.changed_parameters:
                if parameter.name == "controller.friction":
                    self._planner.friction = float(parameter_value_to_python(parameter.value))

    def _on_status(self, status: Any) -> None:
        self._resting = status.mode == "resting"
        run = status.run if status.mode in ("waiting", "running") or (self._resting and self._run) else 0
        if run != self._run:
            self._run, self._planned_ns = run, 0
            self._planner.reset()

    def _on_state(self, message: Any) -> None:
        node, now_ns, reference = self.node, from_stamp(message.stamp), None
        command, state = node.commands.at(now_ns), _conversions.read_state(message, self._state)
        if self._run and state is not None:
            dt = min(max(now_ns - (self._planned_ns or now_ns), 0) * 1e-9, self._longest_tick)
            reference, self._planned_ns = self._planner.update(state, CROUCH if self._resting else command, dt), now_ns
        node.topics.state = message
        warning = "; ".join(filter(None, (node.commands.warning, self._support.warning)))
        publish = functools.partial(node.topics.publish, self._run, self._planner, command, reference, warning)
        query = self._planner.query if reference else None
        if query is None or not node.lockstep:
            publish()
        if query is not None:
            if self._planner.missed_answers:
                self._support.missed()
            self._support.ask(query, self._planner.friction, publish if node.lockstep else None)


class _Controlling:
    """The controller on each plan message."""

    def __init__(self) -> None:
        self.node = node = ControllerNode()
        if declare_link(node):
            raise InputError("drive: the link needs the nodes in one process; run the executable stack")
        loop: Any = node.build(node.config, answers="computed")
        loop.estimator = self._estimator = RemoteEstimator(loop.robot)
        loop.planner = self._planner = RemotePlanner(loop.robot)
        self._held = False
        node.on_activated, node.warnings = self._release, lambda: [self._planner.message.warning]
        node.create_subscription(msg.WholePlan, WHOLE_PLAN, self._on_plan, node.receiving_qos())

    def _on_plan(self, plan: Any) -> None:
        node, self._estimator.message, self._planner.message = self.node, plan.state, plan
        self._held = node.lockstep and not node.active
        sensors = _conversions.read_sensors(plan.state.sensors)
        now_ns = from_stamp(plan.state.stamp) if node.sensor_time else node.now_ns(0)
        if not node.active:
            node.hear(now_ns, sensors)
            return
        node.tick(now_ns, sensors, command_of_row(plan.command.tolist()), may_start=plan.run == node.run)
        node.send()
        if not np.abs(sensors.joint_torque).min() > 0.0:  # not measured, so the estimator needs the command
            node.publish_status()

    def _release(self) -> None:
        if self._held:
            self._on_plan(self._planner.message)


def estimator_alone() -> list[Any]:
    node = EstimatorNode()
    estimator = StateEstimator(node.robot, node.config.estimator)
    commanded = np.zeros(len(node.robot.actuator_names))
    check, modes = Supervisor(node.robot, node.config.supervisor, commanded), [""]

    def on_sample(now_ns: int, sensors: Sensors) -> None:
        """The sample goes on as it came, for the controller's own checks."""
        sample = check.check_sensors(now_ns, sensors)
        node.publish(now_ns, sensors, None if sample is None else estimator.update(sample))

    def on_status(status: Any) -> None:
        if modes[0] == "fault" != status.mode:  # a reset
            estimator.reset()
            check.reset()
        elif modes[0] != "waiting" == status.mode:  # a start
            estimator.reassemble()
        modes[0], commanded[:] = status.mode, status.torques

    node.on_sample = on_sample
    node.create_subscription(msg.ControllerStatus, "controller_status", on_status, LATCHED)
    return in_real_time(node)


def planner_alone() -> list[Any]:
    return in_real_time(_Planning().node)


def controller_alone() -> list[Any]:
    return in_real_time(_Controlling().node)
