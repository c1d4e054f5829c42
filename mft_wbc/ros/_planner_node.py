"""The ``planner`` node: commands in, plan out."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool, Float64

from mft_wbc.bags import COMMAND_TIMEOUT, CommandInput, speed_limits, waits_to_step
from mft_wbc.planning import Command
from mft_wbc.ros._base import NodeBase
from mft_wbc.ros._plan_topics import PlanTopics


class PlannerNode(Node, NodeBase):
    """It takes the commands; the wiring decides who plans from them.

    Attributes:
        retune: Called with changes to the ``planner`` section.
    """

    def __init__(self) -> None:
        super().__init__("planner")
        self.retune: Callable[[dict[str, Any]], None] = lambda _: None
        self.robot, config = self.declare_robot()
        self.config = self.declare_sections(config, "planner", retune=self._on_retune)
        self.commands = commands = self._declare_commands()
        newest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        if self.declare("cmd_vel_stamped", False, "cmd_vel is a TwistStamped, not a Twist."):
            self.create_subscription(TwistStamped, "cmd_vel", lambda message: self._on_twist(message.twist), newest)
        else:
            self.create_subscription(Twist, "cmd_vel", self._on_twist, newest)
        self.create_subscription(Float64, "cmd_height", lambda message: commands.set_height(message.data), 1)
        self.create_subscription(Bool, "cmd_stand", lambda message: commands.set_stand(message.data), 1)
        self.create_subscription(Vector3, "cmd_shift", commands.set_shift, 1)
        self.create_subscription(Vector3, "cmd_rpy", commands.set_rpy, 1)
        self.topics = PlanTopics(self, self.robot.home_height)

    def _declare_commands(self) -> CommandInput:
        limits = forward, left, turn = speed_limits(self.config.planner)
        stand = self.declare("stand", False, "Stand until a cmd_stand comes.")
        height = self.declare("height", 0.0, "The height until a cmd_height comes; 0 is the home height (m).", (0, 10))
        initial = Command(
            speed=self.declare("speed", 0.0, "The forward speed until a cmd_vel comes (m/s).", (-forward, forward)),
            height=height or None,
            stand=stand,
            sideways=self.declare("sideways", 0.0, "The leftward speed until a cmd_vel comes (m/s).", (-left, left)),
            turn=self.declare("turn", 0.0, "The rate of turning left until a cmd_vel comes (rad/s).", (-turn, turn)),
        )
        timeout = self.declare(
            "cmd_vel_timeout", COMMAND_TIMEOUT, "An older cmd_vel counts as zero; 0 is never (s).", (0.0, 3600.0)
        )
        return CommandInput(initial, limits, timeout, waits=not stand and waits_to_step(self.robot))

    def _on_twist(self, twist: Any) -> None:
        self.commands.set_twist(twist, self.now_ns(0))

    def _on_retune(self, changes: dict[str, Any]) -> None:
        config = self.config.override(changes)
        self.retune(changes)
        self.config, self.commands.limits = config, speed_limits(config.planner)
