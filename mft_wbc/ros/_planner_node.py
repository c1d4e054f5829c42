"""The ``planner`` node: commands in, plan out."""

import array
import itertools
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool, Float64

from mft_wbc.bags import COMMAND_TIMEOUT, CommandInput
from mft_wbc.config import configured_robot
from mft_wbc.model import walks
from mft_wbc.planning import BalancePlanner, Command, Reference, WalkingPlanner
from mft_wbc.ros._base import NodeBase
from mft_wbc.ros._conversions import fill_reference, plan_of, plan_topic


class PlannerNode(Node, NodeBase):
    """It takes the commands; the wiring decides who plans from them.

    Attributes:
        retune: Called with changes to the ``planner`` section.
        message: The plan. Its ``state`` is for the caller to fill.
    """

    def __init__(self) -> None:
        super().__init__("planner")
        self.retune: Callable[[dict[str, Any]], None] = lambda _: None
        self.config = self.declare_sections(self.declare_common(), "planner", retune=self._on_retune)
        top = self.config.planner.max_speed
        initial = Command(
            self.declare("speed", 0.0, "The speed until a cmd_vel comes (m/s).", (-top, top)),
            self.declare("height", 0.0, "The height until a cmd_height comes; 0 is the home height (m).", (0.0, 10.0))
            or None,
            self.declare("stand", False, "Whether to stand until a cmd_stand comes."),
        )
        timeout = self.declare(
            "cmd_vel_timeout", COMMAND_TIMEOUT, "An older cmd_vel counts as zero; 0 is never (s).", (0.0, 3600.0)
        )
        self.commands = commands = CommandInput(initial, top, timeout)
        if self.declare("cmd_vel_stamped", False, "cmd_vel is a TwistStamped, not a Twist."):
            speed: tuple[Any, Any] = TwistStamped, lambda message: self._on_speed(message.twist)
        else:
            speed = Twist, self._on_speed
        self.create_subscription(
            speed[0], "cmd_vel", speed[1], QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        )
        self.create_subscription(Float64, "cmd_height", lambda message: commands.set_height(message.data), 1)
        self.create_subscription(Bool, "cmd_stand", lambda message: commands.set_stand(message.data), 1)
        self.robot = configured_robot(self.config)
        if not walks(self.robot):
            self.create_subscription(Vector3, "cmd_shift", commands.set_shift, 1)
            self.create_subscription(Vector3, "cmd_rpy", commands.set_rpy, 1)
        kind, topic = plan_topic(self.robot)
        self._message, self._publisher = kind(), self.create_publisher(kind, topic, self.sending_qos())
        self.message = plan_of(self._message)

    def publish(
        self,
        run: int,
        planner: WalkingPlanner | BalancePlanner,
        command: Command,
        reference: Reference | None,
        warning: str,
    ) -> None:
        plan = self.message
        plan.run, plan.warning = run if reference else 0, warning
        plan.speed, plan.stand = command.speed, command.stand
        plan.height = self.robot.home_height if command.height is None else command.height
        plan.standing, plan.foothold, plan.support_margin = planner.standing, planner.foothold, planner.support_margin
        plan.support_span[:] = array.array("d", planner.support_span or ())
        if reference is not None:
            fill_reference(self._message, reference)
        if isinstance(planner, BalancePlanner):
            self._message.shift[:], self._message.rpy[:] = command.shift, command.rpy
            self._message.support_area[:] = array.array("d", itertools.chain(*planner.support_area))
        self._publisher.publish(self._message)

    def _on_speed(self, twist: Any) -> None:
        self.commands.set_speed(twist.linear.x, self.now_ns(0))

    def _on_retune(self, changes: dict[str, Any]) -> None:
        config = self.config.override(changes)
        self.retune(changes)
        self.config, self.commands.max_speed = config, config.planner.max_speed
