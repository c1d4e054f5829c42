"""The monitor's description must reach viewers, and never a controller manager."""

import pytest
import rclpy
from std_msgs.msg import String

from mft_wbc.ros._base import LATCHED


@pytest.fixture
def listen_as(bench):
    nodes = []

    def listen_as(name):
        heard = []
        nodes.append(rclpy.create_node(name, context=bench.node.context))
        nodes[-1].create_subscription(String, "robot_description", heard.append, LATCHED)
        bench._executor.add_node(nodes[-1])
        return heard

    yield listen_as
    for node in nodes:
        bench._executor.remove_node(node)
        node.destroy_node()


def test_a_controller_manager_that_waits_for_its_description_does_not_get_ours(bench, listen_as):
    manager, own = listen_as("controller_manager"), bench.listen(String, "monitor/robot_description", LATCHED)
    bench.launch("robot", ("monitor",))
    bench.until(lambda: own and "a controller manager listens to it" in bench.log)
    bench.node.create_publisher(String, "robot_description", LATCHED).publish(String(data="theirs"))
    bench.until(lambda: manager and "another node publishes it" in bench.log)
    assert [message.data for message in manager] == ["theirs"]
    assert "<robot" in own[0].data


def test_each_viewer_gets_it_but_not_a_controller_manager_that_starts_later(bench, listen_as):
    bench.launch("robot", ("monitor",))
    for name in ("first_viewer", "second_viewer"):
        viewer = listen_as(name)
        bench.until(lambda heard=viewer: heard)
        assert "<robot" in viewer[0].data
        bench.pause(2.0)  # the message expires
    manager = listen_as("controller_manager")
    bench.until(lambda: "a controller manager listens to it" in bench.log)
    bench.pause(0.5)
    assert not manager
