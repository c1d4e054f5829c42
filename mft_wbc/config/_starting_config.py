"""A commented config that spells out what was worked out from a robot's file."""

import os
import textwrap
from pathlib import Path
from typing import Any

from mft_wbc._io import to_yaml
from mft_wbc.config._config import Config
from mft_wbc.config._fitting import configured_mft
from mft_wbc.model import Robot, RobotDescription, load

_NOTES = {
    "feet": "A sole has a half_size, and its position is the middle of its underside. A point foot has a radius.",
    "home": "The posture to stand in (rad or m). A passive joint's value only picks how its loop is assembled.",
    "limbs": "The linkages that are kept where they transmit well. An empty list turns that off.",
    "motors": "Values at the joint (N·m and rad/s, or N and m/s). Replace any that a warning calls a placeholder.",
    "joints": "Changes to the file's joints. Armature is the rotor's inertia times the square of the gear ratio.",
}


def starting_config(config: Config, folder: Path) -> str:
    """``config`` with the same robot written out in full, for a file in ``folder``."""
    loaded, values = load(config.robot), config.model_dump(mode="json", exclude_unset=True)
    description, robot = loaded.description, values.pop("robot")
    robot["file"] = os.path.relpath(next(iter(loaded.stamps)), folder)
    robot["feet"] = {name: foot.model_dump(mode="json", exclude_defaults=True) for name, foot in loaded.feet.items()}
    robot["home"] = _home(description)
    robot["limbs"] = [limb.model_dump(mode="json", exclude_defaults=True) for limb in description.limbs]
    motors, joints = robot.setdefault("motors", {}), robot.setdefault("joints", {})
    for motor in description.actuators:
        motors[motor.joint] = motors.pop(motor.joint, {}) | {
            "max_torque": motor.max_torque,
            "max_speed": motor.max_speed,
        }
    for name, armature in loaded.armatures.items():
        joints[name] = joints.get(name, {}) | {"armature": armature}
    if mft := configured_mft(config, Robot(description, rigid=True)).model_dump(mode="json", exclude_unset=True):
        values["mft"] = mft

    lines = _comment("Written by `mft-wbc init`. Correct what is wrong, and see the result with `mft-wbc check`.")
    for warning in loaded.warnings:
        lines += _comment(f"Warning: {warning}.")
    lines.append("robot:")
    for key, value in robot.items():
        assumed = f" Assumed: {loaded.assumed[key]}." if key in loaded.assumed else ""
        lines += _comment(_NOTES.get(key, "") + assumed, "  ")
        lines.append(textwrap.indent(to_yaml({key: value}).rstrip(), "  "))
    return "\n".join([*lines, to_yaml(values) if values else ""])


def _home(description: RobotDescription) -> dict[str, Any]:
    return {
        joint.name: [round(angle, 6) + 0.0 for angle in joint.home_turn]
        if joint.kind == "ball"
        else round(joint.home, 6) + 0.0
        for joint in description.joints
    }


def _comment(text: str, indent: str = "") -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(printable, 118, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")
