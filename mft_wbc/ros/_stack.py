"""The estimator, planner and controller, wired in one process."""

import time
from typing import Any

from mft_wbc.drives import LinkDrive
from mft_wbc.estimation import Sensors, StateEstimator, copy_sensors
from mft_wbc.planning import SupportAnswer
from mft_wbc.ros import _conversions
from mft_wbc.ros._command_topics import declare_link
from mft_wbc.ros._controller_node import ControllerNode
from mft_wbc.ros._estimator_node import EstimatorNode
from mft_wbc.ros._link_source import LinkSource
from mft_wbc.ros._planner_node import PlannerNode
from mft_wbc.ros._realtime import RealTime
from mft_wbc.ros._support_client import SupportClient

_HAND_OVER = 5e-5
"""A pause between a command and slower work (s). A driver on the same core has two threads to run before it has the
command, and a yield lets only the first one in."""


class _Shared:
    """Each sample goes through the whole loop in its own callback. The topics between the nodes are a thinned copy."""

    def __init__(self) -> None:
        self.estimator, self.planner, self.controller = EstimatorNode(), PlannerNode(), ControllerNode()
        controller, self.real_time = self.controller, RealTime(self.controller)
        self._every = controller.declare(
            "publish_every", 30, "Ticks between messages on state, plan and status.", (3, 10**6)
        )
        self._chores = {0: "state", self._every // 3: "plan", 2 * self._every // 3: "status"}  # each on its own tick
        config = controller.config.model_copy(
            update={"estimator": self.estimator.config.estimator, "planner": self.planner.config.planner}
        )
        missing = self.estimator.missing
        if link_name := declare_link(controller):
            joints, aliases = self.estimator.robot.actuator_names, self.estimator.aliases
            busy_wait = self.real_time.may_busy_wait and not controller.lockstep
            controller.link = LinkDrive(
                joints, link_name, aliases=aliases, simulated=controller.simulated, busy_wait=busy_wait
            )
            source = LinkSource(controller.link, controller, self._on_sample)
            controller.pump, missing, self.estimator.listens = source.pump, source.missing, False
        self._loop = controller.build(config, answers="recorded")
        self._idle_estimator = StateEstimator(self._loop.robot, config.estimator)
        self._support = SupportClient(controller, self._loop.robot, self._on_answer)
        self._ticks = 0
        self._held: tuple[int, Sensors] | None = None
        self.estimator.on_sample = self._on_sample
        self.planner.retune = lambda changes: controller.event("retune", changes=changes)
        controller.on_activated, controller.missing, controller.warnings = self._release, missing, self._warnings
        self._support.await_service()

    def _on_sample(self, now_ns: int, sensors: Sensors) -> None:
        controller = self.controller
        if not controller.active:
            self._idle(now_ns, sensors)
            return
        command = self.planner.commands.at(now_ns)
        tick = controller.tick(now_ns, sensors, command)
        if tick.query is None or not controller.lockstep:
            controller.send()
        self._ticks += 1
        chore = self._chores.get(self._ticks % self._every)
        if (chore or tick.query) and not controller.lockstep and controller.link is None:
            time.sleep(_HAND_OVER)
        if tick.query is not None:
            if self._loop.planner.missed_answers:
                self._support.missed()
            self._support.ask(
                tick.query, self._loop.config.controller.friction, controller.send if controller.lockstep else None
            )
        if chore == "state":
            self.estimator.publish(now_ns, tick.sensors or sensors, tick.state)
        elif chore == "plan":
            topics, warning = self.planner.topics, "; ".join(filter(None, self._warnings()))
            _conversions.fill_state(topics.state, now_ns, tick.sensors or sensors, tick.state)
            topics.publish(controller.run, self._loop.planner, command, tick.reference, warning)
        elif chore == "status" and not controller.lockstep:
            controller.publish_status()

    def _idle(self, now_ns: int, sensors: Sensors) -> None:
        """Keep estimating, on a filter of its own so that the loop's sees only what the bag holds."""
        sample = self.controller.hear(now_ns, sensors)
        self._held = (now_ns, copy_sensors(sensors)) if self.controller.lockstep else None
        self.planner.commands.at(now_ns)  # so that a cmd_vel ages
        state = None if sample is None else self._idle_estimator.update(sample)
        self._ticks += 1
        if self._ticks % self._every == 0:
            self.estimator.publish(now_ns, sample or sensors, state)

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


def shared() -> list[Any]:
    stack = _Shared()
    stack.real_time.apply(stack.controller.get_logger().warning)
    return [stack.estimator, stack.planner, stack.controller]
