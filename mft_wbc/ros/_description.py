"""The robot's description, for viewers and never for a controller manager.

A controller manager takes the first message on ``robot_description`` as the description of its hardware. Ours has no
``<ros2_control>`` tag, so it must not lie in wait on that topic.
"""

from typing import Any

from rclpy.duration import Duration
from rclpy.node import NodeNameNonExistentError
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from mft_wbc.ros._base import LATCHED

_PERIOD = 0.25
_BRIEFLY_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL, lifespan=Duration(seconds=1))


class DescriptionPublisher:
    """``~/robot_description`` is always latched. ``robot_description`` is sent to each new subscriber, and expires."""

    def __init__(self, node: Any, urdf: str) -> None:
        self._node, self._message = node, String(data=urdf)
        node.create_publisher(String, "~/robot_description", LATCHED).publish(self._message)
        self._shared = node.create_publisher(String, "robot_description", _BRIEFLY_LATCHED)
        self._seen: set[bytes] = set()
        self._served: set[bytes] = set()
        self._obstacle = ""
        node.steady_timer(_PERIOD, self._serve)

    def _serve(self) -> None:
        subscribers = self._node.get_subscriptions_info_by_topic(self._shared.topic_name)
        before, self._seen = self._seen, {bytes(subscriber.endpoint_gid) for subscriber in subscribers}
        if self._seen != before or self._seen <= self._served:  # one period lets discovery learn of a new node
            return
        try:
            obstacle = self._find_obstacle(subscribers)
        except NodeNameNonExistentError:  # not yet discovered, so it could be a controller manager
            return
        if not obstacle:
            self._shared.publish(self._message)
            self._served = self._seen
        elif obstacle != self._obstacle:
            self._node.get_logger().info(
                f"{self._shared.topic_name} is left alone, because {obstacle}. "
                f"Our description is on {self._node.get_fully_qualified_name()}/robot_description"
            )
        self._obstacle = obstacle

    def _find_obstacle(self, subscribers: list[Any]) -> str:
        if self._node.count_publishers(self._shared.topic_name) > 1:
            return "another node publishes it"
        if any(self._is_manager(subscriber.node_name, subscriber.node_namespace) for subscriber in subscribers):
            return "a controller manager listens to it"
        return ""

    def _is_manager(self, name: str, namespace: str) -> bool:
        """By its name, or by the types that it offers. It has no services until it has a description."""
        if "controller_manager" in name:
            return True
        if name == "_NODE_NAME_UNKNOWN_":
            raise NodeNameNonExistentError(name)
        offers = [
            *self._node.get_publisher_names_and_types_by_node(name, namespace),
            *self._node.get_service_names_and_types_by_node(name, namespace),
        ]
        return any(kind.startswith("controller_manager_msgs/") for _, kinds in offers for kind in kinds)
