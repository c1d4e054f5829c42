from pathlib import Path
from xml.etree import ElementTree

import pytest
from scipy.spatial.transform import Rotation
from support.runs import cli
from support.webots_files import find, read_world

from mft_wbc._io._files import read_yaml
from mft_wbc.config import Config
from mft_wbc.export._ros2_control import needed_controllers

ROOT = Path(__file__).parents[2]


@pytest.fixture
def export(tmp_path):
    def export(config, *options):
        (tmp_path / "robot.yaml").write_text(config)
        common = "--format", "ros2-control", "--config", tmp_path / "robot.yaml", "--out", tmp_path, "--json"
        return cli("export", *common, *options)

    return export


def parameters(outcome, node):
    return read_yaml(Path(outcome.json["files"][0]))[f"/**/{node}"]["ros__parameters"]


def test_the_shipped_file_is_the_bipeds(export):
    assert Path(export("").json["files"][0]).read_text() == (ROOT / "config" / "ros2_control.yaml").read_text()


def test_it_follows_the_config_the_renamings_and_the_link(export):
    config = "drive: {interface: five_field, timeout: 0.00001, orientation: false, sensor_name: 'on'}\n"
    outcome = export(config + "supervisor: {damping: 2}", "--joint", "LR:=left_rear_hip", "--link", "7")
    link, names = parameters(outcome, "link_controller"), ["left_fore_hip", "LR", "right_fore_hip", "right_rear_hip"]
    assert link["joints"] == parameters(outcome, "effort_controller")["joints"] == names
    assert (link["link"], link["interface"], link["sensor_name"]) == ("7", "five_field", "on")
    assert repr(link["damping"]) == "[2.0, 2.0, 2.0, 2.0]"
    assert "timeout: 0.00001\n" in Path(outcome.json["files"][0]).read_text()
    assert parameters(outcome, "imu_sensor_broadcaster")["static_covariance_orientation"][0] == -1


def test_another_robot_gets_its_own_joints(tmp_path):
    path = ROOT / "examples" / "robots" / "sprig.yaml"
    outcome = cli("export", "--format", "ros2-control", "--config", path, "--out", tmp_path, "--json")
    link, count = parameters(outcome, "link_controller"), cli("check", path, "--json").json["actuators"]
    for name in ("joints", "lower", "upper", "max_speed", "max_torque", "damping", "revolute"):
        assert len(link[name]) == count != 4


@pytest.mark.parametrize(
    ("renamings", "cause"),
    [
        (["A:=left_hip"], "unknown joint 'left_hip'"),
        (["A:=left_fore_hip", "B:=left_fore_hip"], "has two names"),
        (["left_rear_hip:=left_fore_hip"], "two joints would have the name"),
    ],
)
def test_a_bad_renaming_is_named(export, renamings, cause):
    outcome = export("", *(part for renaming in renamings for part in ("--joint", renaming)))
    assert (outcome.code, cause in outcome.err) == (2, True)


def test_only_the_needed_controllers_are_activated():
    broadcasters = ["joint_state_broadcaster", "imu_sensor_broadcaster"]
    for drive, commanding in (("topics", "effort_controller"), ("link", "link_controller")):
        assert needed_controllers(Config(), drive, dry_run=False) == [*broadcasters, commanding]
        assert needed_controllers(Config(), drive, dry_run=True) == broadcasters + [commanding] * (drive == "link")
    without_orientation = Config(drive={"orientation": False})
    assert needed_controllers(without_orientation, "link", False) == ["joint_state_broadcaster", "link_controller"]


def test_the_spatial_biped_gets_all_of_its_ten_motors(export):
    link = parameters(export("robot: {name: spatial_biped}"), "link_controller")
    leg = "hip_yaw", "hip_roll", "fore_hip", "rear_hip", "ankle_pitch"
    assert link["joints"] == [f"{side}_{joint}" for side in ("left", "right") for joint in leg]
    assert (link["max_torque"], link["lower"][1::5]) == ([20, 40, 40, 40, 12] * 2, [-0.5, -0.7])


def for_simulator(kind, tmp_path, *options):
    outcome = cli("export", "--format", f"{kind}-ros2-control", "--out", tmp_path, "--json", *options)
    folder = Path(outcome.json["files"][0]).parent
    joints = ElementTree.parse(folder / "robot.urdf").findall("ros2_control/joint")
    assert [joint.get("name") for joint in joints] == parameters(outcome, "effort_controller")["joints"]
    return folder, joints


def test_gazebos_joints_have_the_controllers_zeros_and_start_at_home(spatial_biped, tmp_path):
    folder, joints = for_simulator("gz", tmp_path, "--robot", "spatial_biped")
    model, description = ElementTree.parse(folder / "model.sdf").find("model"), spatial_biped.description
    assert Path(model.findtext("plugin/parameters")).samefile(folder / "ros2_control.yaml")
    homes = [float(joint.findtext("state_interface[@name='position']/param")) for joint in joints]
    assert homes == pytest.approx(spatial_biped.home[spatial_biped.layout.driven_q])
    assert max(homes) > 0.5

    def rotation(link):
        return Rotation.from_euler("xyz", model.findtext(f"link[@name='{link}']/pose").split()[3:]).as_matrix()

    for joint in (joint for joint in description.joints if joint.name in spatial_biped.actuator_names):
        assert rotation(joint.parent).T @ rotation(joint.child) == pytest.approx(joint.placement.rotation, abs=1e-9)


def test_webots_has_every_device_that_its_driver_is_told_of(biped, tmp_path):
    folder, joints = for_simulator("webots", tmp_path)
    world = read_world(folder / "worlds/robot.wbt")
    hinges = {hinge["device"][0]["name"]: hinge for hinge in find(world, "HingeJoint") if "device" in hinge}
    positions = [hinges[joint.get("name")]["jointParameters"]["position"] for joint in joints]
    assert positions == pytest.approx(biped.home[biped.layout.driven_q])
    imu = ElementTree.parse(folder / "robot.urdf").find("webots/plugin")
    for tag, kind in {
        "inertialUnitName": "InertialUnit",
        "gyroName": "Gyro",
        "accelerometerName": "Accelerometer",
    }.items():
        assert imu.findtext(tag) == find(world, kind)[0]["name"]


def test_the_simulators_plugins_take_only_torques(tmp_path):
    (config := tmp_path / "robot.yaml").write_text("drive: {interface: five_field}")
    outcome = cli("export", "--format", "gz-ros2-control", "--config", config, "--out", tmp_path)
    assert (outcome.code, "take only torques" in outcome.err, list(tmp_path.iterdir())) == (2, True, [config])
