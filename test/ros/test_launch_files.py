import runpy
from pathlib import Path
from xml.etree import ElementTree

import pytest
from ament_index_python.packages import get_package_share_directory

from mft_wbc import __version__
from mft_wbc._io._files import read_yaml
from mft_wbc.errors import InputError
from mft_wbc.ros._graphs import GRAPHS
from mft_wbc.ros._processes import planned

SHARE = Path(get_package_share_directory("mft_wbc"))


@pytest.mark.parametrize("name", GRAPHS)
def test_each_launch_file_declares_its_graphs_arguments(name):
    pytest.importorskip("launch_ros", reason="launch is not among the ROS wheels")
    description = runpy.run_path(SHARE / "launch" / f"{name}.launch.py")["generate_launch_description"]()
    assert {argument.name for argument in description.get_launch_arguments()} == set(GRAPHS[name].arguments)


def test_replay_has_no_way_to_leave_its_namespace_or_the_machine():
    assert not {"namespace", "discovery", "dry_run"} & set(GRAPHS["replay"].arguments)
    for process in planned("replay", {"bag": "some", "split": "true"}):
        assert process.namespace == "replay"
        assert process.executable != "controller" or process.parameters["dry_run"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"sped": "1"}, "did you mean 'speed'"),
        ({"split": "maybe"}, "split: expected"),
        ({"stand": "maybe"}, "stand: expected"),
        ({"discovery": "all"}, "SUBNET"),
        ({"drive": "lnik"}, "did you mean 'link'"),
        ({"drive": "link", "split": "true"}, "leave out split"),
    ],
)
def test_a_bad_argument_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        planned("sim", arguments)


def test_a_misspelt_argument_warns_and_a_misspelt_dry_run_is_refused():
    others = ["use_sim_time", "use_rviz", "config_file", "ros_namespace_of_arm", "launch-prefix", "config"]
    (warning,) = GRAPHS["robot"].misspellings([*others, "sped"])
    assert warning == "'sped' is no argument of mft_wbc; did you mean 'speed'?"
    for name in ("dryrun", "dry-run", "DryRun"):
        with pytest.raises(InputError, match="did you mean 'dry_run'"):
            GRAPHS["robot"].misspellings([name])


def test_the_installed_files_agree_with_the_code(biped):
    controllers = read_yaml(SHARE / "config" / "ros2_control.yaml")
    assert tuple(controllers["/**/effort_controller"]["ros__parameters"]["joints"]) == biped.actuator_names
    view = read_yaml(SHARE / "config" / "view.rviz")["Visualization Manager"]
    assert view["Global Options"]["Fixed Frame"] == "odom"
    assert view["Displays"][1]["Description Topic"]["Value"] == "monitor/robot_description"
    assert ElementTree.parse(SHARE / "package.xml").findtext("version") == __version__


def test_the_speeds_reach_the_planner():
    parameters = planned("sim", {"sideways": "0.2", "turn": "-1"})[0].parameters
    assert (parameters["sideways"], parameters["turn"]) == (0.2, -1.0)


@pytest.mark.parametrize("name", GRAPHS)
def test_the_robot_reaches_every_node(name):
    given = {"robot": "spatial_biped"} | {"replay": {"bag": "some"}, "robot": {"spawn": "true"}}.get(name, {})
    assert {process.parameters["robot"] for process in planned(name, given)} == {"spatial_biped"}


def test_use_sim_time_reaches_every_node_of_the_robot():
    processes = planned("robot", {"use_sim_time": "true", "split": "true"})
    assert all(process.parameters["use_sim_time"] for process in processes)


def test_each_simulation_has_a_link_of_its_own():
    first, second = ({p.executable: p.parameters for p in planned("sim", {"drive": "link"})} for _ in range(2))
    assert first["stack"]["link"] == first["simulator"]["link"] != second["stack"]["link"]
    assert all(first[name]["simulated"] and first[name]["drive"] == "link" for name in ("stack", "simulator"))
    assert "link" not in GRAPHS["sim"].arguments
