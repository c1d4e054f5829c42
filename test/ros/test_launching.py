"""Whole launches: by ``_processes``, and by ``ros2 launch`` where that is installed."""

import importlib.util
import os
import shutil
import subprocess
import sys

import pytest
from support.bags import at_rest, write_ros1

from mft_wbc.ros._processes import planned

needs_launch = pytest.mark.skipif(
    not (shutil.which("ros2") and importlib.util.find_spec("launch_ros")), reason="launch is not among the ROS wheels"
)
PARENT = """
from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import ExecuteProcess, IncludeLaunchDescription
from launch_ros.actions import PushRosNamespace

def generate_launch_description():
    ours = get_package_share_directory("mft_wbc") + "/launch/sim.launch.py"
    include = IncludeLaunchDescription(ours, launch_arguments={"duration": "0.05"}.items())
    show = 'echo "parent has $ROS_AUTOMATIC_DISCOVERY_RANGE, $ROS_STATIC_PEERS, ${_MFT_WBC_LAUNCHER:-nothing}"'
    after = ExecuteProcess(cmd=["sh", "-c", show], output="screen")
    return LaunchDescription([PushRosNamespace("biped"), include, after])
"""


def run(bench, *command, **environment):
    environment = os.environ | {"ROS_DOMAIN_ID": str(bench.node.context.get_domain_id()), **environment}
    outcome = subprocess.run(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=600
    )
    assert "Traceback" not in outcome.stdout, outcome.stdout
    return outcome.returncode, outcome.stdout


@pytest.fixture(params=["processes", pytest.param("ros2 launch", marks=needs_launch)])
def launch(request, bench):
    """Gives the exit code and all that was printed."""

    def launch(graph, *arguments):
        if request.param == "processes":
            return run(bench, sys.executable, "-m", "mft_wbc.ros._processes", graph, *arguments)
        return run(bench, "ros2", "launch", "mft_wbc", f"{graph}.launch.py", *arguments)

    return launch


@pytest.mark.parametrize(
    ("config", "arguments", "cause"),
    [
        ("controler: {}", ["sim"], "unknown key 'controler'"),
        ("", ["robot", "split:=true", "joints:=A:=left_hip"], "unknown joint 'left_hip'"),
        ("", ["replay", "bag:=nowhere"], "nowhere: No such file"),
    ],
)
def test_bad_input_is_reported_once_and_the_launch_fails(launch, tmp_path, config, arguments, cause):
    (tmp_path / "robot.yaml").write_text(config)
    code, output = launch(*arguments, f"config:={tmp_path / 'robot.yaml'}")
    assert (code != 0, output.count(cause)) == (True, 1), output


def test_the_launch_fails_with_a_node(launch):
    code, output = launch("sim", "terrain:=nowhere.csv")
    assert (code != 0, output.count("nowhere.csv")) == (True, 1), output


@pytest.mark.skipif(bool(importlib.util.find_spec("controller_manager_msgs")), reason="ros2_control is installed")
def test_spawning_without_ros2_control_says_so(launch):
    code, output = launch("robot", "spawn:=true")
    assert (code != 0, output.count("needs ros2_control")) == (True, 1), output


def test_the_spawner_gets_what_decides_the_controllers():
    given = {"spawn": "true", "drive": "link", "link": "left", "joints": "A:=B", "dry_run": "true", "namespace": "a"}
    spawner = planned("robot", given)[-1]
    assert (spawner.executable, spawner.namespace) == ("spawner", "a")
    assert spawner.parameters == {"config": "", "drive": "link", "link": "left", "joints": "A:=B", "dry_run": True}


def test_a_ros1_bag_whose_imu_stops_ends_in_a_fault(launch, tmp_path):
    bag = write_ros1(tmp_path / "old.bag", at_rest(keep=lambda topic, k: topic != "/imu" or k < 250))
    code, output = launch("replay", f"bag:={bag}")
    assert code == 1, output
    for text in ("replayed 250 ticks", "250 messages on /joint_states were dropped", "the fault stale_sensors"):
        assert text in output


@needs_launch
def test_an_including_launch_file_keeps_its_environment_and_gives_its_namespace(bench, tmp_path):
    (tmp_path / "parent.launch.py").write_text(PARENT)
    parent = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "OFF", "ROS_STATIC_PEERS": "127.0.0.1"}
    code, output = run(bench, "ros2", "launch", tmp_path / "parent.launch.py", **parent)
    assert code == 0, output
    assert "parent has OFF, 127.0.0.1, nothing" in output
    assert "[biped.simulator]: after 0.05" in output
