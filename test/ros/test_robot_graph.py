"""The graph of robot.launch.py, with the test as its drivers."""

import os
import signal
import time

import numpy as np
import pytest
from geometry_msgs.msg import Twist, Vector3
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import Trigger
from support.runs import cli

from mft_wbc import msg
from mft_wbc.ros._conversions import to_stamp

NAMES = ["left_fore_hip", "left_rear_hip", "right_fore_hip", "right_rear_hip"]
POSITIONS = [0.70, -0.71, 0.72, -0.73]
PATIENT = {"supervisor.sensor_timeout": 30.0}
"""A test's drivers are no real-time loop."""


class Drivers:
    """Best-effort publishers of a robot at rest."""

    def __init__(self, bench):
        self.bench, self.commands = bench, bench.listen(Float64MultiArray, "effort_controller/commands")
        self.joints = bench.node.create_publisher(JointState, "joint_states", qos_profile_sensor_data)
        self.imu = bench.node.create_publisher(Imu, "imu_sensor_broadcaster/imu", qos_profile_sensor_data)

    def publish(self, stamp_ns=None, messages=None, oriented=True, with_imu=True):
        imu, stamp = Imu(), to_stamp(time.time_ns() if stamp_ns is None else stamp_ns)
        imu.header.stamp, imu.linear_acceleration.z = stamp, 9.81
        if not oriented:
            imu.orientation.w, imu.orientation_covariance[0] = 0.0, -1.0
        if with_imu:
            self.imu.publish(imu)
        for message in messages or [JointState(name=NAMES, position=POSITIONS, velocity=[0.1] * 4, effort=[0.0] * 4)]:
            message.header.stamp = stamp
            self.joints.publish(message)
        time.sleep(0.002)

    def run(self, **options):
        self.bench.until(
            lambda: len(self.commands) > 20 and self.bench.mode == "running", lambda: self.publish(**options)
        )


def transition(bench, which):
    return bench.call(ChangeState, "controller/change_state", transition=Transition(id=which)).success


def test_it_sends_nothing_until_activated_and_zero_last_when_deactivated(bench):
    bench.launch("robot", ("stack",), PATIENT)
    drivers, states = Drivers(bench), bench.listen(msg.State, "state")
    bench.until(lambda: "waiting for joint states of left_fore_hip" in bench.diagnosis)
    bench.until(lambda: len(states) > 2 and bench.diagnosis == "inactive", drivers.publish)
    assert (drivers.commands, states[-1].valid, bench.call(Trigger, "start").success) == ([], True, False)
    assert transition(bench, Transition.TRANSITION_ACTIVATE)
    drivers.run()
    assert any(drivers.commands[-1].data)
    assert transition(bench, Transition.TRANSITION_DEACTIVATE)
    count = len(states)
    bench.until(lambda: len(states) > count + 2, drivers.publish)
    assert (list(drivers.commands[-1].data), bench.mode) == ([0.0] * 4, "inactive")
    bench.call(Trigger, "estop")
    assert not transition(bench, Transition.TRANSITION_ACTIVATE)


def test_a_cmd_vel_from_long_before_the_start_is_not_obeyed(bench):
    bench.launch("robot", ("stack",), PATIENT | {"publish_every": 3})
    drivers, plans = Drivers(bench), bench.listen(msg.Plan, "plan")
    publisher = bench.node.create_publisher(Twist, "cmd_vel", 1)
    bench.until(lambda: bench.mode == "inactive" and publisher.get_subscription_count())
    for _ in range(10):
        publisher.publish(Twist(linear=Vector3(x=0.5)))
        bench.pause(0.05)
    bench.pause(1.5)
    assert transition(bench, Transition.TRANSITION_ACTIVATE)
    bench.until(lambda: plans, drivers.publish)
    assert (plans[0].speed, "cmd_vel is stale" in plans[0].warning) == (0.0, True)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_zero_as_the_last_command_and_even_a_kill_leaves_a_whole_bag(bench, number):
    stack = bench.launch("robot", ("stack",), PATIENT, autostart=True, record=bench.folder).running["stack"]
    drivers = Drivers(bench)
    drivers.run()
    bench.pause(1.2)  # the recorder hands over what it holds twice a second
    stack.send_signal(number)
    bench.until(
        lambda: stack.poll() is not None and (bench.bag / "metadata.yaml").exists(),
        None if number == signal.SIGKILL else drivers.publish,
    )
    if number != signal.SIGKILL:
        bench.until(lambda: not any(drivers.commands[-1].data))
        assert stack.returncode == 0
    result = cli("replay", bench.bag, "--json", "--out", bench.folder / "replay").json
    assert (result["ticks"] > 20, result["max_torque_difference_n_m"]) == (True, 0.0)


def test_it_warns_of_a_second_controller_and_does_not_outlive_its_launcher(bench):
    processes = bench.launch("robot", ("stack",), PATIENT, autostart=True)
    processes.running["stack"].kill()
    processes.running["stack"].wait()
    processes.start("stack", wrapper=["sh", "-c", '"$@" & wait', "sh"])  # a parent that passes no signal on
    drivers = Drivers(bench)
    drivers.run()
    bench.node.create_publisher(Float64MultiArray, "effort_controller/commands", 1)
    bench.until(lambda: "another node also publishes /effort_controller/commands" in bench.diagnosis, drivers.publish)
    assert any(drivers.commands[-1].data)
    processes.running["stack"].kill()
    bench.until(lambda: bench.mode == "inactive" and not any(drivers.commands[-1].data), drivers.publish)


@pytest.mark.parametrize(("split", "silent"), [(False, "joint states"), (False, "IMU"), (True, "plan")])
def test_the_watchdog_catches_sensors_that_stop(bench, split, silent):
    only = ("stack", "state_estimator", "planner", "controller")
    bench.launch("robot", only, {"supervisor.sensor_timeout": 1.0}, autostart=True, split=split)
    drivers = Drivers(bench)
    drivers.run()
    bench.until(
        lambda: "stale_sensors" in bench.diagnosis,
        (lambda: drivers.publish(with_imu=False)) if silent == "IMU" else None,
    )
    assert silent in bench.diagnosis
    bench.until(lambda: not any(drivers.commands[-1].data))
    assert bench.statuses[-1].fault == "stale_sensors"
    count = len(drivers.commands)
    bench.until(lambda: len(drivers.commands) > count + 2)  # in case one is lost
    assert not any(drivers.commands[-1].data)


def test_joints_are_matched_by_name_across_messages_and_gaps_are_filled_or_named(bench):
    bench.launch("robot", ("stack",), PATIENT | {"publish_every": 3}, autostart=True, joints="LF:=left_fore_hip")
    drivers, states = Drivers(bench), bench.listen(msg.State, "state")

    def moving(stamp_ns):
        drift = 0.01 * (stamp_ns - start_ns) * 1e-9
        return [
            JointState(name=["right_rear_hip", "boom", "LF"], position=[-0.73, 5.0, 0.7 + drift], effort=[0.0] * 3),
            JointState(name=["right_fore_hip", "left_rear_hip"], position=[0.72, -0.71], effort=[0.0] * 2),
        ]

    start_ns = time.time_ns()
    bench.until(lambda: len(states) > 10, lambda: drivers.publish(now := time.time_ns(), moving(now), oriented=False))
    sensors = states[-1].sensors
    assert list(sensors.joint_position)[1:] == POSITIONS[1:]
    assert list(sensors.joint_velocity) == pytest.approx([0.01, 0, 0, 0], abs=1e-6)
    assert (len(sensors.orientation), states[-1].valid, bench.mode) == (0, True, "running")

    def broken(stamp_ns):
        messages = moving(stamp_ns)
        messages[1].position[1] = np.nan
        return messages

    bench.until(lambda: bench.mode == "fault", lambda: drivers.publish(now := time.time_ns(), broken(now), False))
    assert bench.statuses[-1].detail == "joint_position at left_rear_hip is not finite"


@pytest.mark.parametrize("restart", [False, True])
def test_a_clock_that_jumps_back_is_a_fault_or_if_asked_a_clean_reset(bench, restart):
    bench.launch("robot", ("stack",), PATIENT | {"use_sim_time": True, "restart_on_time_jump": restart}, autostart=True)
    drivers, stamps = Drivers(bench), iter(range(100 * 10**9, 10**15, 10**6))
    bench.until(lambda: len(drivers.commands) > 20, lambda: drivers.publish(next(stamps)))
    stamps, count = iter(range(10**9, 10**15, 10**6)), len(drivers.commands)
    bench.until(lambda: len(drivers.commands) > count + 80, lambda: drivers.publish(next(stamps)))
    status = bench.statuses[-1]
    assert (status.mode, status.fault, status.run) == (
        ("running", "", 2) if restart else ("fault", "time_backwards", 1)
    )


def test_it_warns_while_nobody_takes_the_commands_and_repeats_its_last_word(bench):
    stack = bench.launch("robot", ("stack",), PATIENT, autostart=True).running["stack"]
    bench.until(lambda: "nobody subscribes to /effort_controller/commands" in bench.diagnosis)
    drivers, fields = Drivers(bench), bench.listen(msg.JointCommand, "joint_commands")
    bench.until(
        lambda: len(fields) > 20 and bench.mode == "running" and "nobody" not in bench.diagnosis, drivers.publish
    )
    stack.send_signal(signal.SIGINT)
    bench.until(lambda: len(drivers.commands) > 15 and not np.any([command.data for command in drivers.commands[-15:]]))
    bench.until(lambda: not any(fields[-1].feedforward))
    assert (list(fields[-1].damping), list(fields[-1].stiffness)) == ([1.5] * 4, [0.0] * 4)


def test_a_dry_run_computes_and_has_no_publisher(bench):
    bench.launch("robot", ("stack",), PATIENT, autostart=True, dry_run=True)
    drivers = Drivers(bench)
    bench.until(lambda: bench.mode == "running" and any(bench.statuses[-1].torques), drivers.publish)
    assert (bench.node.count_publishers("/effort_controller/commands"), drivers.commands) == (0, [])


def test_real_time_options_take_effect_or_warn(bench):
    stack = bench.launch("robot", ("stack",), priority=10, cpu=4000, lock_memory=True).running["stack"]
    bench.until(lambda: bench.mode == "inactive")
    assert "cannot pin to CPU 4000" in bench.log
    assert (os.sched_getscheduler(stack.pid) & 0xFF == os.SCHED_FIFO) != (
        "SCHED_FIFO at 10 is not allowed" in bench.log
    )
    with open(f"/proc/{stack.pid}/status") as status:  # noqa: PTH123
        locked = next(int(line.split()[1]) for line in status if line.startswith("VmLck"))
    assert (locked > 0) != ("cannot lock memory" in bench.log)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"controller.friction": -1.0}, "controller.friction"),
        ({"config": "/absent.yaml"}, "absent.yaml"),
        ({"joints": "a:=b"}, "unknown joint 'b'"),
        ({"record": "/dev/null/bags"}, "/dev/null"),
        ({"dry_run": 3}, "dry_run"),
    ],
)
def test_a_bad_parameter_exits_2(bench, parameters, cause):
    bench.launch("robot", ("stack",), parameters)
    assert (bench.finish(), cause in bench.log) == (2, True)
