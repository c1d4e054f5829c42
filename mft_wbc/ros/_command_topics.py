"""The controller's commands as topics."""

import fnmatch
import functools
import time
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.duration import Duration
from rclpy.event_handler import PublisherEventCallbacks
from std_msgs.msg import Float64MultiArray

from mft_wbc import msg  # type: ignore[attr-defined]
from mft_wbc.bags import JointCommandWriter, write_torques
from mft_wbc.drives import JointCommand, link_path
from mft_wbc.errors import unknown_name

TORQUES, JOINT_COMMANDS = "effort_controller/commands", "joint_commands"
TO_SIMULATOR = "simulator/"
"""Before either name, it makes the topic on which a simulation's controller commands its simulator."""
_TOOLS = ("_ros2cli_*", "rosbag2_recorder*", "rqt_gui_py_node*", "rviz*", "plotjuggler*", "foxglove_bridge*")
"""Nodes that only watch."""
_LAST_WORD_COPIES, _LAST_WORD_PERIOD = 20, 0.005
"""A drive that listens with best effort may lose any message, and under load several in a row."""


def declare_link(node: Any) -> str:
    """The name of the link that takes the topics' place, or nothing."""
    drive = node.declare("drive", "topics", "How sensors and commands travel: topics or link.")
    if drive not in ("topics", "link"):
        raise unknown_name("drive", drive, ("topics", "link"))
    name: str = node.declare("link", "robot", "The link's name.")
    if drive == "topics":
        return ""
    link_path(name)  # refuses a bad name
    return name


class CommandTopics:
    """Publishes each command as plain torques and as five fields.

    A simulation must never drive a robot. So its simulator has a topic of its own, and the usual topics carry a copy
    only while every subscriber is known to be harmless.
    """

    def __init__(self, node: Any, command: JointCommand, *, five_field: bool, linked: bool) -> None:
        """``linked`` says that the drives get the command through the link, so that these topics are only a copy."""
        self._node, self._linked = node, linked
        torques = Float64MultiArray, lambda: write_torques(command.torque)
        fields = msg.JointCommand, functools.partial(JointCommandWriter(command.names).write, command)
        allowed = [*_TOOLS, *node.listeners] if node.simulated else None
        self._public = [_Topic(node, TORQUES, *torques, allowed), _Topic(node, JOINT_COMMANDS, *fields, allowed)]
        self._needed: list[_Topic] = []
        if node.simulated and not linked:
            name, kind = (JOINT_COMMANDS, fields) if five_field else (TORQUES, torques)
            self._needed = [_Topic(node, TO_SIMULATOR + name, *kind, None)]
        elif not linked:
            self._needed = self._public[:1]
        self._copies = [topic for topic in self._public if topic not in self._needed]
        self._warned: set[str] = set()

    def publish(self) -> None:
        for topic in self._needed:
            topic.publish()
        for topic in self._copies:
            topic.publish_if_wanted()

    def publish_last_word(self) -> None:
        """The command that a drive will hold for ever."""
        self.publish()
        for _ in range(0 if self._node.lockstep else _LAST_WORD_COPIES):
            time.sleep(_LAST_WORD_PERIOD)
            self.publish()

    def close(self) -> None:
        for topic in (*self._needed, *self._copies):
            topic.wait_for_delivery()

    def warnings(self) -> list[str]:
        """Look at who else uses the topics. Call it now and then: a simulation's copies start only after it."""
        node, torques = self._node, self._public[0]
        warnings = [warning for topic in self._public if (warning := topic.check_subscribers())]
        if not (node.simulated or self._linked):
            if node.count_publishers(torques.name) > 1:  # perhaps a user's own switch, so it is only a warning
                warnings.append(f"another node also publishes {torques.name}")
            if not any(topic.has_subscribers() for topic in self._public):
                warnings.append(f"nobody subscribes to {torques.name}, so no drive gets the commands")
        for warning in set(warnings) - self._warned:
            node.get_logger().warning(warning)
        self._warned = set(warnings)
        return warnings


class _Topic:
    def __init__(
        self, node: Any, name: str, kind: Any, encode: Callable[[], bytes], allowed: Sequence[str] | None
    ) -> None:
        """With ``allowed``, only nodes whose names match one of these patterns may hear it."""
        self._node, self._encode, self._allowed = node, encode, allowed
        self._approved_count = 0
        events = PublisherEventCallbacks(matched=self._on_match) if allowed is not None else None
        self._publisher = node.create_publisher(kind, name, node.sending_qos(), event_callbacks=events)
        self.name: str = self._publisher.topic_name

    def has_subscribers(self) -> bool:
        return bool(self._publisher.get_subscription_count())

    def publish(self) -> None:
        self._publisher.publish(self._encode())

    def publish_if_wanted(self) -> None:
        count = self._publisher.get_subscription_count()
        if count and (self._allowed is None or count == self._approved_count):
            self.publish()

    def check_subscribers(self) -> str:
        """Returns why the topic is silent, or nothing."""
        if self._allowed is None or not self.has_subscribers():
            return ""
        names = [info.node_name for info in self._node.get_subscriptions_info_by_topic(self.name)]
        strangers = sorted({name for name in names if not any(fnmatch.fnmatch(name, x) for x in self._allowed)})
        self._approved_count = 0 if strangers else len(names)
        if not strangers:
            return ""
        return (
            f"this simulation keeps {self.name} silent, as {', '.join(strangers)} might be a real robot; "
            "if it is not, name it in listeners:="
        )

    def wait_for_delivery(self) -> None:
        try:
            self._publisher.wait_for_all_acked(Duration(seconds=0.5))
        except Exception:  # not every middleware can
            return

    def _on_match(self, _: Any) -> None:
        """One subscriber may have taken another's place."""
        self._approved_count = 0
