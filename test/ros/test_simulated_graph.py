import signal

import numpy as np
import pytest
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Bool, Float64, Float64MultiArray, String
from std_srvs.srv import Trigger
from support.ros_names import assert_all_offered
from support.runs import traced
from support.steering import Driver
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from mft_wbc import msg, srv
from mft_wbc.bags._bag_reader import Bag
from mft_wbc.bags._cdr import read_torques
from mft_wbc.planning import Command
from mft_wbc.ros._base import LATCHED
from mft_wbc.ros._conversions import from_stamp

CORE = ("stack", "state_estimator", "planner", "controller", "support_area", "simulator")
UNHURRIED = {"cmd_vel_timeout": 0.0, "support_area_timeout": 60.0}
"""Simulated time may race ahead of a test, or of the service, on a busy machine."""


def test_it_walks_30_s_through_all_that_may_happen_and_its_bag_replays(bench):
    """One graph for all of it: each start of the nodes takes as long as 10 s of walking."""
    bench.launch("sim", CORE, max_rate=0, speed=0.4, record=bench.folder)
    driver = Driver(bench)
    walks_on_while_the_service_is_slow_dead_and_restarted(bench, driver)
    stops_on(bench, driver, float("nan"), "cmd_vel of nan")
    assert driver.go(4, 0.6) == pytest.approx(0.6, abs=0.06)
    stops_on(bench, driver, 1e6, "cmd_vel of 1e+06")
    assert driver.go(6, -0.3) == pytest.approx(-0.3, abs=0.06)
    assert driver.go(2.2, 0.5) > 0.3
    stops_on(bench, driver, None, "cmd_vel is stale")
    recovers_from_a_push(bench, driver)
    takes_new_gains(bench, driver)
    assert (bench.mode, driver.time > 30, "fell" in bench.log) == ("running", True, False)
    walks_again_after_estop_and_reset(bench, driver)
    result = bench.replayed()
    assert (result["ticks"] > 30_000, result["max_torque_difference_n_m"]) == (True, 0.0)


def test_split_nodes_walk_it_too_and_a_simulation_sends_nothing_to_what_may_be_a_robot(bench):
    early = bench.listen(Float64MultiArray, "effort_controller/commands", qos_profile_sensor_data)
    bench.launch("sim", CORE, UNHURRIED, split=True, max_rate=0, cmd_vel_stamped=True)
    driver, late = Driver(bench, TwistStamped), bench.listen(msg.JointCommand, "joint_commands")
    assert driver.go(3.5, 0.6) == pytest.approx(0.6, abs=0.06)
    bench.until(lambda: "/joint_commands silent, as bench might be" in bench.diagnosis)
    assert driver.go(6, -0.3) == pytest.approx(-0.3, abs=0.06)
    driver.go(1, 0.0)
    recovers_from_a_push(bench, driver)
    assert (bench.mode, "fell" in bench.log) == ("running", False)
    walks_again_after_estop_and_reset(bench, driver)
    assert (early, late, bench.node.count_publishers("/effort_controller/commands")) == ([], [], 1)


def walks_on_while_the_service_is_slow_dead_and_restarted(bench, driver):
    for number in (signal.SIGSTOP, signal.SIGKILL):
        bench.processes.running["support_area"].send_signal(number)
        bench.until(lambda: "support_area service" in bench.diagnosis)
        assert bench.diagnostics[-1].status[0].level == b"\x01"
        assert driver.go(2) == pytest.approx(0.4, abs=0.08)
        if number == signal.SIGSTOP:
            bench.processes.running["support_area"].send_signal(signal.SIGCONT)
        else:
            bench.processes.start("support_area")
        bench.until(lambda: bench.diagnosis == "running")


def stops_on(bench, driver, speed, warning):
    assert abs(driver.go(2.8, speed)) < 0.1
    bench.until(lambda: warning in bench.diagnosis)
    assert bench.mode == "running"


def recovers_from_a_push(bench, driver):
    before = len(driver.truth)
    assert bench.call(srv.Push, "push", impulse=15.0).success
    assert driver.go(5, 0.0) == pytest.approx(0, abs=0.06)
    assert max(message.twist.twist.linear.x for message in driver.truth[before:]) > 0.5


def takes_new_gains(bench, driver):
    (described,) = bench.call(
        DescribeParameters, "planner/describe_parameters", names=["planner.step_time"]
    ).descriptors
    assert ("touch-down" in described.description, described.floating_point_range[0].to_value) == (True, 2.0)

    def accepted(node, name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return bench.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results[0].successful

    assert accepted("controller", "controller.swing_kp", 1000)
    assert accepted("planner", "planner.step_time", 0.25)
    assert not accepted("controller", "controller.swing_kp", -1)
    assert not accepted("controller", "controller.swing_kp", float("nan"))
    assert not accepted("controller", "controller.solver", "osqp")
    plans = bench.listen(msg.Plan, "plan")
    driver.go(3.5)
    times = [from_stamp(plan.state.stamp) * 1e-9 for plan in plans]
    lift_offs = np.array(times[1:])[np.diff([int(plan.support[0] == 0) for plan in plans]) > 0]
    assert np.median(np.diff(lift_offs)) == pytest.approx(0.5, abs=0.04)


def walks_again_after_estop_and_reset(bench, driver):
    assert bench.call(Trigger, "estop").message == "fault"
    bench.until(lambda: "fell" in bench.log and "estop" in bench.diagnosis)
    assert (bench.statuses[-1].fault, bench.call(Trigger, "start").success) == ("estop", False)
    assert bench.call(Trigger, "reset_simulation").success
    driver.go(0.3)
    assert bench.call(Trigger, "reset").message == "stopped"
    assert bench.call(Trigger, "start").success
    assert driver.go(2.8, 0.4) == pytest.approx(0.4, abs=0.08)


def test_the_shared_layout_gives_the_torques_of_the_run_without_ros_and_replays_over_topics(bench):
    (bench.folder / "slippery.yaml").write_text("controller: {friction: 0.15}")
    bench.launch(
        "sim",
        CORE,
        UNHURRIED,
        stand=True,
        duration=1.5,
        max_rate=0,
        seed=4,
        record=bench.folder,
        config=bench.folder / "slippery.yaml",
    )
    assert bench.finish() == 0
    trace, unaided = (
        traced(1.5, Command(stand=True), {"controller": {"friction": 0.15}, "planner": {"support_area": on}}, seed=4)[1]
        for on in (True, False)
    )
    assert (trace["torques"] != unaided["torques"]).any(), "the service's answers must matter"
    recorded = [read_torques(m.data) for m in Bag(bench.bag).messages() if m.topic == "/effort_controller/commands"]
    assert (np.array(recorded) == trace["torques"]).all()
    assert bench.replayed()["max_torque_difference_n_m"] == 0.0

    bench.launch("replay", (*CORE, "bag_player"), UNHURRIED, bag=bench.bag)
    bench.until(lambda: bench.node.count_publishers("/replay/joint_states"))
    topics = [name for name, _ in bench.node.get_topic_names_and_types() if bench.node.count_publishers(name)]
    assert bench.finish() == 0
    assert "replayed 1500 ticks; largest torque difference: 0.0 N·m" in bench.log
    assert not [name for name in topics if name.startswith("/replay") and "commands" in name]


def test_the_released_names_and_what_rviz_needs_are_offered_in_a_namespace(bench):
    bench.launch("sim", namespace="biped", max_rate=0)
    assert_all_offered(bench, "/biped")
    description, transforms = bench.listen(String, "biped/robot_description", LATCHED), bench.listen(TFMessage, "/tf")
    odometry, markers = bench.listen(Odometry, "biped/odom"), bench.listen(MarkerArray, "biped/markers")
    stand, height = (
        bench.node.create_publisher(Bool, "biped/cmd_stand", 1),
        bench.node.create_publisher(Float64, "biped/cmd_height", 1),
    )

    def settled():
        area = markers[-1].markers[0].points if markers else []
        return (
            area and area[1].x - area[0].x > 0.15 and odometry and abs(odometry[-1].pose.pose.position.z - 0.37) < 0.004
        )

    bench.until(
        lambda: settled() and description and bench.diagnostics,
        lambda: (stand.publish(Bool(data=True)), height.publish(Float64(data=0.36))),
    )
    bench.until(lambda: any(len(array.markers) > 2 for array in markers))  # the spaces come less often
    names = {marker.ns for array in markers for marker in array.markers}
    assert names == {"support_area", "footholds", "mft_space/left", "mft_space/right"}
    for transform in transforms[-1].transforms:
        assert f'<link name="{transform.child_frame_id}"' in description[0].data
    assert (len(transforms[-1].transforms), transforms[-1].transforms[0].header.frame_id) == (9, "odom")
    bench.until(lambda: "tick_p99_us" in {value.key for value in bench.diagnostics[-1].status[0].values})


def test_on_the_wall_clock_the_robot_is_held_until_the_controller_runs(bench):
    processes = bench.launch("sim", ("simulator",), lockstep=False)  # with a duration, it could end undiscovered
    truth = bench.listen(Odometry, "ground_truth/odom")
    bench.until(lambda: len(truth) > 100)
    assert {round(message.pose.pose.position.z, 3) for message in truth} == {0.409}
    processes.__exit__()
    bench.launch("sim", ("simulator",), lockstep=False, duration=0.2)
    assert (bench.finish(), "after 0.200 s: x = 0.000 m, no fall" in bench.log) == (0, True)


def test_a_signal_while_it_awaits_the_service_ends_it_at_once(bench):
    stack = bench.launch("sim", ("stack",)).running["stack"]
    bench.until(lambda: "/estop" in dict(bench.node.get_service_names_and_types()))
    stack.send_signal(signal.SIGINT)
    assert stack.wait(40) == 0  # it would wait for 60 s
