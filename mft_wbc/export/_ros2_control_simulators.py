"""The robot for gz_ros2_control and webots_ros2_control, whose joints read what the controller's do."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from mft_wbc.config import Config
from mft_wbc.errors import InputError
from mft_wbc.export._parts import GUEST, numbers, to_text
from mft_wbc.export._ros2_control import PARAMETER_FILE, controller_parameters, to_parameter_file
from mft_wbc.export._sdf import add
from mft_wbc.export._sdf_harmonic import spawned_files
from mft_wbc.export._urdf import fixed_frames, urdf_tree
from mft_wbc.export._webots import IMU_DEVICES, spring_zero, webots_files, webots_name
from mft_wbc.scene import TICK, Scene

_IMU_INTERFACES = {"orientation": "xyzw", "angular_velocity": "xyz", "linear_acceleration": "xyz"}
_IMU_TOPIC = "imu_sensor_broadcaster/imu"
"""Where ``robot.launch.py`` listens."""


def gazebo_control_files(scene: Scene, config: Config, folder: Path, link: str) -> dict[str, str]:
    """``folder`` is where the files will be: the model names the parameters by their full path."""
    drive, layout = config.drive, scene.robot.layout
    urdf = urdf_tree(scene.description)
    system = _add_system(urdf, "gz_ros2_control/GazeboSimSystem", config)
    for name, home in zip(scene.robot.actuator_names, scene.start[layout.driven_q], strict=True):
        states = _add_joint(system, name, drive.state_interfaces)
        for kind, state in states.items():
            SubElement(state, "param", name="initial_value").text = numbers(home if kind == "position" else 0.0)
    imu = SubElement(system, "sensor", name=drive.sensor_name)
    for quantity, axes in _IMU_INTERFACES.items():
        for axis in axes:
            SubElement(imu, "state_interface", name=f"{quantity}.{axis}")
    plugin = Element("plugin", name="gz_ros2_control::GazeboSimROS2ControlPlugin", filename="gz_ros2_control-system")
    add(plugin, "parameters", str(folder / PARAMETER_FILE))
    return {**_shared_files(urdf, config, link), **spawned_files(scene, plugin, drive.sensor_name)}


def webots_control_files(scene: Scene, config: Config, folder: Path, link: str) -> dict[str, str]:
    """webots_ros2_control has no sensors, so the driver's own plugin publishes the IMU."""
    urdf = urdf_tree(scene.description)
    system = _add_system(urdf, "webots_ros2_control::Ros2ControlSystem", config)
    for joint in scene.robot.layout.driven_joints:
        if webots_name(joint.name) != joint.name:
            raise InputError(f"webots_ros2_control cannot find the joint {joint.name!r}; use letters, digits and _")
        if spring_zero(joint):
            raise InputError(f"Webots puts the zero of '{joint.name}' where its spring rests, and not at the model's")
        _add_joint(system, joint.name, ("position", "velocity"))
    driver = SubElement(urdf, "webots")
    imu = SubElement(driver, "plugin", type="webots_ros2_driver::Ros2IMU")
    settings = {"enabled": "true", "alwaysOn": "true", "updateRate": f"{1 / TICK:g}", "topicName": _IMU_TOPIC}
    settings["frameName"] = fixed_frames(scene.description)[-1][0]
    for kind, role in IMU_DEVICES.items():
        settings[f"{kind[0].lower()}{kind[1:]}Name"] = webots_name("", role)
    for key, value in settings.items():
        add(imu, key, value)
    SubElement(driver, "plugin", type="webots_ros2_control::Ros2Control")
    return {**_shared_files(urdf, config, link), **webots_files(scene, GUEST)}


def _shared_files(urdf: Element, config: Config, link: str) -> dict[str, str]:
    return {PARAMETER_FILE: to_parameter_file(controller_parameters(config, link=link)), "robot.urdf": to_text(urdf)}


def _add_system(urdf: Element, plugin: str, config: Config) -> Element:
    if config.drive.interface != "effort":
        raise InputError("drive.interface: the simulators' ros2_control plugins take only torques; set it to effort")
    system = SubElement(urdf, "ros2_control", name="simulator", type="system")
    add(system, "hardware/plugin", plugin)
    return system


def _add_joint(system: Element, name: str, states: tuple[str, ...]) -> dict[str, Element]:
    joint = SubElement(system, "joint", name=name)
    SubElement(joint, "command_interface", name="effort")
    return {kind: SubElement(joint, "state_interface", name=kind) for kind in states}
