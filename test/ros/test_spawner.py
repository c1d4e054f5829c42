"""What the spawner does with controllers that are already loaded. Plain nodes hold their parameters."""

import contextlib
import threading

import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor

from mft_wbc.errors import InputError
from mft_wbc.ros._spawner import SpawnerNode


@pytest.fixture
def spawner(bench):
    rclpy.init(args=[], domain_id=bench.node.context.get_domain_id())
    node = SpawnerNode()
    yield node
    node.destroy_node()
    rclpy.shutdown()


@contextlib.contextmanager
def effort_controller(bench, joints):
    node = rclpy.create_node("effort_controller", context=bench.node.context)
    node.declare_parameter("joints", joints)
    executor = SingleThreadedExecutor(context=bench.node.context)
    executor.add_node(node)
    done = threading.Event()

    def spin():
        while not done.is_set():
            executor.spin_once(0.05)

    thread = threading.Thread(target=spin)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        node.destroy_node()


def test_active_controllers_are_left_out(bench, spawner, biped):
    needed = ["joint_state_broadcaster", "imu_sensor_broadcaster", "effort_controller"]
    assert spawner.inactive({"arm_controller": "active"}) == needed
    assert spawner.inactive({needed[0]: "active", needed[1]: "inactive"}) == needed[1:]
    with effort_controller(bench, list(biped.actuator_names)):
        assert spawner.inactive(dict.fromkeys(needed, "active")) == []


def test_a_controller_that_was_loaded_with_another_order_of_joints_is_refused(bench, spawner, biped):
    with effort_controller(bench, list(biped.actuator_names[::-1])), pytest.raises(InputError, match="with joints"):
        spawner.inactive({"effort_controller": "active"})
