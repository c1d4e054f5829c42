"""Robots that stand and walk in space, through the same nodes."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Vector3
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters
from scipy.spatial.transform import Rotation
from support.ros_names import assert_all_offered
from support.steering import Driver, pose_of
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from mft_wbc import msg, srv
from mft_wbc.config import load_config
from mft_wbc.loop import ControlLoop

UNHURRIED = {"cmd_vel_timeout": 0.0, "support_area_timeout": 60.0}


def test_cassie_stands_until_cmd_vel_makes_it_walk_and_turn_and_its_bag_replays(bench, example):
    bench.launch("sim", None, UNHURRIED, config=example("cassie"), max_rate=0, record=bench.folder)
    assert_all_offered(bench)
    loop, driver = ControlLoop(load_config(example("cassie"))), Driver(bench)
    (shown,) = bench.call(GetParameters, "planner/get_parameters", names=["planner.step_width"]).values
    assert shown.double_value == loop.config.planner.step_width > 0.1
    follows_cmd_shift_and_cmd_rpy_inside_the_services_area(bench, driver)

    driver.go(4.5, 0.5, 0.2, 0.5)
    assert driver.speeds(4 * loop.config.planner.step_time) == pytest.approx((0.5, 0.2, 0.5), abs=0.1)
    shows_where_it_is(bench, driver, loop.robot)
    assert (bench.mode, "fell" in bench.log) == ("running", False)
    assert bench.replayed()["max_torque_difference_n_m"] == 0.0


def test_split_nodes_shift_push_and_walk_it(bench, example):
    bench.launch("sim", None, UNHURRIED, config=example("cassie"), max_rate=0, split=True)
    driver = Driver(bench)
    follows_cmd_shift_and_cmd_rpy_inside_the_services_area(bench, driver)

    assert "duration" in bench.call(srv.DirectedPush, "directed_push", impulse=1.0, duration=0.0).message
    before = len(driver.truth)
    assert bench.call(srv.DirectedPush, "directed_push", impulse=8.0, heading=-math.pi / 2, duration=0.1).success
    driver.go(0.3)
    assert min(message.twist.twist.linear.y for message in driver.truth[before:]) < -0.15
    assert driver.go(2.0, 0.5) > 0.25
    assert (bench.mode, "fell" in bench.log) == ("running", False)


def follows_cmd_shift_and_cmd_rpy_inside_the_services_area(bench, driver):
    """Nothing has told it to step."""
    truth = driver.truth
    shift, rpy = (bench.node.create_publisher(Vector3, topic, 1) for topic in ("cmd_shift", "cmd_rpy"))

    def command():
        shift.publish(Vector3(y=0.05))
        rpy.publish(Vector3(y=0.2))

    first = bench.next(msg.Balance, "balance", lambda balance: balance.support_area)
    assert (first.plan.stand, first.plan.standing, math.isnan(first.plan.foothold)) == (True, True, True)
    bench.until(lambda: truth[-1].pose.pose.position.y > 0.045, command)
    bench.until(lambda: truth[-1].pose.pose.orientation.y > 0.09, command)
    balance = bench.next(msg.Balance, "balance")
    assert np.ptp(np.reshape(balance.support_area, (-1, 2)), axis=0) == pytest.approx((0.16, 0.26), abs=0.02)
    assert (list(balance.shift), list(balance.rpy)) == ([0.0, 0.05], [0.0, 0.2, 0.0])
    bench.next(MarkerArray, "markers", lambda array: len(array.markers[0].points) > 4)
    assert bench.mode == "running"
    shift.publish(Vector3())
    rpy.publish(Vector3())


def shows_where_it_is(bench, driver, robot):
    """Odometry, TF and markers against the truth, once it has turned away from the world's axes."""
    odometry = bench.next(Odometry, "odom")
    time, *pose = pose_of(odometry)
    bench.until(lambda: driver.time > time)
    truth = min(driver.truth, key=lambda message: abs(pose_of(message)[0] - time))
    assert pose == pytest.approx(pose_of(truth)[1:], abs=0.15)
    assert abs(pose[2]) > 1.0
    linear, true_linear = odometry.twist.twist.linear, truth.twist.twist.linear
    assert (linear.x, linear.y) == pytest.approx((true_linear.x, true_linear.y), abs=0.2)

    states = bench.listen(msg.State, "state")
    bench.until(lambda: states)
    tf = bench.next(TFMessage, "/tf", lambda tf: any(tf.transforms[0].header.stamp == state.stamp for state in states))
    tree = {transform.child_frame_id: transform for transform in tf.transforms}
    state = next(state for state in states if state.stamp == tf.transforms[0].header.stamp)
    feet = np.array([in_odom(tree, foot.link, foot.placement.position) for foot in robot.description.contacts])
    assert feet.ravel() == pytest.approx(state.foot_position, abs=0.005)
    footholds = bench.next(MarkerArray, "markers").markers[1].points
    places = np.array([(point.x, point.y, point.z) for point in footholds])
    assert np.abs(places - feet).max() < 0.6
    assert np.hypot(*places[0, :2]) > 1.0


def in_odom(tree, frame, point):
    while frame != "odom":
        shift, turn = tree[frame].transform.translation, tree[frame].transform.rotation
        point = Rotation.from_quat((turn.x, turn.y, turn.z, turn.w)).apply(point) + np.r_[shift.x, shift.y, shift.z]
        frame = tree[frame].header.frame_id
    return point
