"""The parameters of ros2_control's controllers, made from a config."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mft_wbc.config import Config
from mft_wbc.errors import InputError, unknown_name
from mft_wbc.export._urdf import fixed_frames

COMMANDING = {"topics": "effort_controller", "link": "link_controller"}
"""The controller that commands the joints, for each value of the launch argument ``drive``."""
PARAMETER_FILE = "ros2_control.yaml"
_NO_LIMIT = 1e9
_HEADER = """\
# For a controller manager in any namespace. Made by: mft-wbc export --format ros2-control
# Activate effort_controller for drive:=topics, or link_controller for drive:=link. Never both.
# The commands of effort_controller carry no names, so the order of its joints is essential.
"""


def controller_parameters(
    config: Config, renamed: Mapping[str, str] | None = None, link: str = "robot"
) -> dict[str, dict[str, Any]]:
    """From each node's name to its parameters.

    Args:
        config: Gives the robot, the drives and the supervisor's damping and time-out.
        renamed: From the hardware's names of joints to the robot's.
        link: The name of the link in shared memory.
    """
    description, drive = config.robot.describe(), config.drive
    motors = description.actuators
    if not motors:
        raise InputError(f"robot: to be controlled, '{description.name}' needs motors")
    by_name = {joint.name: joint for joint in description.joints}
    joints = [by_name[motor.joint] for motor in motors]
    names = _hardware_names([joint.name for joint in joints], renamed or {})
    limits = [joint.limits or (-_NO_LIMIT, _NO_LIMIT) for joint in joints]
    imu_frame, _, _ = fixed_frames(description)[-1]
    imu: dict[str, Any] = {"sensor_name": drive.sensor_name, "frame_id": imu_frame}
    if not drive.orientation:
        imu["static_covariance_orientation"] = [-1.0] + [0.0] * 8  # how an Imu message says that it has none
    return {
        "controller_manager": {"update_rate": 1000},
        "joint_state_broadcaster": {"type": "joint_state_broadcaster/JointStateBroadcaster"},
        "imu_sensor_broadcaster": {"type": "imu_sensor_broadcaster/IMUSensorBroadcaster", **imu},
        "effort_controller": {
            "type": "forward_command_controller/ForwardCommandController",
            "joints": names,
            "interface_name": "effort",
        },
        "link_controller": {
            "type": "mft_wbc/LinkController",
            "joints": names,
            "link": link,
            "group": drive.group,
            "interface": drive.interface,
            "stiffness_interface": drive.stiffness_interface,
            "damping_interface": drive.damping_interface,
            "state_interfaces": list(drive.state_interfaces),
            "sensor_name": drive.sensor_name,
            "orientation": drive.orientation,
            "lower": [float(lower) for lower, _ in limits],
            "upper": [float(upper) for _, upper in limits],
            "max_speed": [float(motor.max_speed) for motor in motors],
            "max_torque": [float(motor.max_torque) for motor in motors],
            "damping": [float(config.supervisor.damping)] * len(motors),
            "revolute": [joint.kind == "revolute" for joint in joints],
            "timeout": float(drive.timeout),
            "trip_time": float(config.supervisor.sensor_timeout),
        },
    }


def needed_controllers(config: Config, drive: str, dry_run: bool) -> list[str]:
    """Those to activate, in order. A dry run still needs the link's for its samples, and it then only damps."""
    names = ["joint_state_broadcaster"]
    if drive == "topics" or config.drive.orientation:  # the broadcaster needs an orientation's interfaces
        names.append("imu_sensor_broadcaster")
    return names if dry_run and drive == "topics" else [*names, COMMANDING[drive]]


def to_parameter_file(nodes: Mapping[str, Mapping[str, Any]]) -> str:
    lines = [_HEADER]
    for node, parameters in nodes.items():
        lines += [f"/**/{node}:", "  ros__parameters:"]
        lines += [f"    {name}: {_to_yaml(value)}" for name, value in parameters.items()]
        lines.append("")
    return "\n".join(lines)


def _to_yaml(value: Any) -> str:
    """Text is quoted and a float has a point and no exponent, so that every YAML reader finds the same type."""
    if isinstance(value, list):
        return f"[{', '.join(map(_to_yaml, value))}]"
    if isinstance(value, float):
        return np.format_float_positional(value, trim="0")
    return json.dumps(value, ensure_ascii=False)


def _hardware_names(joints: Sequence[str], renamed: Mapping[str, str]) -> list[str]:
    theirs_of: dict[str, str] = {}
    for theirs, ours in renamed.items():
        if ours not in joints:
            raise unknown_name("joint", ours, joints)
        if ours in theirs_of:
            raise InputError(f"joint '{ours}' has two names, '{theirs_of[ours]}' and '{theirs}'; give it one")
        theirs_of[ours] = theirs
    names = [theirs_of.get(joint, joint) for joint in joints]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two joints would have the name '{repeated[0]}'; rename the other one too")
    return names
