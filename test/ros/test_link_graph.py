"""The nodes over the link, and with drives that take five fields."""

import secrets
import signal
import time

import numpy as np
import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import Trigger
from support.runs import traced

from mft_wbc import msg, srv
from mft_wbc.bags._bag_reader import Bag
from mft_wbc.bags._cdr import read_torques
from mft_wbc.config import Config
from mft_wbc.planning import Command
from mft_wbc.ros._drive_end import FOLLOWING, RELEASED, TRIPPED, DriveEnd, installed_library

CORE = ("stack", "state_estimator", "planner", "controller", "support_area", "simulator")
PATIENT = {"supervisor.sensor_timeout": 30.0, "support_area_timeout": 60.0}
MS = 1_000_000


class Robot:
    """A robot at rest behind the C++ end of the link. Its clock moves only when the test says."""

    def __init__(self, bench, biped):
        self.bench, self._biped, self.name, self.tick = bench, biped, f"test-{secrets.token_hex(6)}", 0
        self.row = np.r_[biped.home[3::2], np.zeros(8), 0, 0, 0, 1, 0, 0, 0, 0, 0, 9.81]
        self.restart()

    def restart(self):
        self.end, self.status = DriveEnd(installed_library(), self.name, self._biped, Config(), False), None

    def launch(self, **arguments):
        return self.bench.launch("robot", ("stack",), PATIENT, drive="link", link=self.name, **arguments)

    def cycle(self, patience=0.02):
        """An unanswered sample stays unanswered on this clock, so a slow machine trips nothing."""
        if self.status == FOLLOWING and patience and not self.end.wait(patience):
            self.status = self.end.update(self.tick * MS)
            return
        self.tick += 1
        self.status = self.end.update(self.tick * MS)
        self.end.publish(self.tick * MS, time.time_ns(), self.row)

    def until(self, condition):
        self.bench.until(condition, self.cycle)


@pytest.fixture
def robot(bench, biped):
    robot = Robot(bench, biped)
    yield robot
    robot.end.close()


def test_in_lockstep_over_the_link_it_walks_takes_a_push_and_rests_and_the_bag_replays(bench):
    bench.launch("sim", CORE, PATIENT, drive="link", max_rate=0, speed=0.4, record=bench.folder, listeners="bench")
    states, fields = bench.listen(msg.State, "state"), bench.listen(msg.JointCommand, "joint_commands")
    torques = bench.listen(Float64MultiArray, "effort_controller/commands")
    bench.until(lambda: states and states[-1].base_position[0] > 0.5 and fields and torques)
    assert (fields[-1].name[0], len(fields[-1].feedforward), min(fields[-1].damping) > 0) == ("left_fore_hip", 4, True)
    assert bench.call(srv.Push, "push", impulse=15.0).success
    assert "call rest first" in bench.call(Trigger, "home").message
    bench.until(lambda: states[-1].base_position[0] > 2.0)
    assert (bench.call(Trigger, "rest").message, "fell" in bench.log) == ("resting", False)
    bench.until(lambda: "fell" in bench.log)  # this simulator has nothing to sit on
    result = bench.replayed()
    assert (result["ticks"] > 5000, result["max_torque_difference_n_m"]) == (True, 0.0)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_after_the_stack_dies_or_hangs_nothing_resumes_without_a_reset(bench, robot, number):
    processes = robot.launch(autostart=True, on_activation="home")
    robot.until(lambda: robot.status == FOLLOWING and bench.mode == "holding")
    processes.running["stack"].send_signal(number)
    bench.pause(0.2)
    for count in range(60):
        robot.cycle(patience=0)
        assert count < 10 or not robot.end.command.stiffness.any()
    assert robot.status == TRIPPED
    processes.running["stack"].send_signal(signal.SIGCONT) if number == signal.SIGSTOP else processes.start("stack")
    robot.until(lambda: bench.mode == "fault")
    assert (bench.statuses[-1].fault, bench.call(Trigger, "home").success) == ("drive_failure", False)
    assert robot.status == TRIPPED
    assert bench.call(Trigger, "reset").success
    robot.until(lambda: robot.status == RELEASED)
    assert bench.call(Trigger, "home").success
    robot.until(lambda: robot.status == FOLLOWING)
    processes.running["stack"].send_signal(signal.SIGINT)
    robot.until(lambda: robot.status == RELEASED)


def test_a_drive_that_starts_again_is_not_driven_without_a_reset(bench, robot):
    robot.launch(autostart=True, on_activation="home")
    robot.until(lambda: robot.status == FOLLOWING)
    robot.end.close()
    robot.restart()
    robot.until(lambda: bench.mode == "fault" and robot.end.wait(0.01))
    assert (bench.statuses[-1].fault, robot.end.update(robot.tick * MS)) == ("drive_failure", RELEASED)


def test_while_inactive_it_names_the_missing_link_and_each_bad_signal(bench, robot):
    robot.end.close()
    robot.launch()
    bench.until(lambda: "there is no such link" in bench.diagnosis)
    robot.restart()
    good, robot.row[[1, 4, 21]] = robot.row.copy(), (np.nan, np.nan, 1.0)
    robot.until(lambda: "joint_position at left_rear_hip is not finite" in bench.diagnosis)
    robot.until(lambda: "is it in g?" in bench.diagnosis)
    values = {value.key: value.value for value in bench.diagnostics[-1].status[0].values}
    assert "joint_velocity at left_fore_hip" in values["signals_not_given"]
    activate = {"transition": Transition(id=Transition.TRANSITION_ACTIVATE)}
    assert (bench.call(ChangeState, "controller/change_state", **activate).success, robot.status) == (False, RELEASED)
    robot.row = good
    robot.until(lambda: bench.diagnosis == "inactive")
    assert bench.call(ChangeState, "controller/change_state", **activate).success
    robot.until(lambda: robot.status == FOLLOWING)


def test_a_dry_run_reads_the_link_and_never_commands(bench, robot):
    robot.launch(autostart=True, dry_run=True)
    robot.until(lambda: bench.mode == "running" and any(bench.statuses[-1].torques))
    assert (robot.status, robot.end.wait(0.1)) == (RELEASED, False)


def test_five_field_drives_over_topics_give_the_torques_of_the_run_without_ros(bench):
    (bench.folder / "five.yaml").write_text("drive: {interface: five_field}")
    options = {"duration": 1, "max_rate": 0, "record": bench.folder, "config": bench.folder / "five.yaml"}
    bench.launch("sim", CORE, PATIENT, **options)
    assert bench.finish() == 0
    recorded = [read_torques(m.data) for m in Bag(bench.bag).messages() if m.topic == "/effort_controller/commands"]
    assert (np.array(recorded) == traced(1.0, Command(), {"drive": {"interface": "five_field"}})[1]["torques"]).all()


def test_a_split_planner_follows_the_controllers_friction_and_its_rest(bench):
    asked = []

    def serve(request, response):
        asked.append(request.contacts[0].friction)
        return response

    bench.node.create_service(srv.SupportArea, "support_area", serve)
    bench.launch("sim", set(CORE) - {"support_area"}, PATIENT, max_rate=0, split=True)
    bench.until(lambda: 0.6 in asked)
    slippery = [Parameter("controller.friction", value=0.5).to_parameter_msg()]
    assert bench.call(SetParameters, "controller/set_parameters", parameters=slippery).results[0].successful
    bench.until(lambda: asked[-1] == 0.5)
    plans = bench.listen(msg.Plan, "plan", qos_profile_sensor_data)
    assert bench.call(Trigger, "rest").success
    bench.until(lambda: plans and plans[-1].base_height[0] < 0.3)
