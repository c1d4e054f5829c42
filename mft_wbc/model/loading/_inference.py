"""What a file shows without saying it: the posture to stand in, the limbs, and the rotors of a URDF's motors."""

from pathlib import Path

import numpy as np

from mft_wbc._io import read_xml
from mft_wbc.errors import InputError
from mft_wbc.model._description import Limb, RobotDescription
from mft_wbc.model._limb import LimbModel
from mft_wbc.model._mechanism import mechanisms
from mft_wbc.model._robot import Robot
from mft_wbc.model._tree import Tree
from mft_wbc.model.loading._draft import Draft
from mft_wbc.model.loading._posture import leg_joints, standing_posture

_STANDING_STATES = ("home", "half_sitting", "standing", "stand")
_MOST_MOTORS = 3
_ARMATURE_PER_TORQUE, _ARMATURE_RANGE = 3e-4, (2e-4, 0.05)
"""Geared motors of legged robots have about this much rotor inertia for each N·m that they give (kg·m²)."""


def pose_from_srdf(draft: Draft, urdf: Path) -> Path | None:
    """Take the standing state of an SRDF that lies beside the URDF or in ``../srdf``. Returns that file."""
    stem = urdf.name.split(".")[0]
    for path in (urdf.with_name(f"{stem}.srdf"), urdf.parent.parent / "srdf" / f"{stem}.srdf"):
        states = {s.get("name"): s for s in read_xml(path).iterfind("group_state")} if path.is_file() else {}
        if (name := next((name for name in _STANDING_STATES if name in states), None)) is None:
            continue
        for joint in states[name].iterfind("joint"):
            if (name := joint.get("name", "")) in draft.ratings and name not in draft.posed:
                try:
                    draft.joints[name]["home"] = float(joint.get("value", ""))
                except ValueError:
                    raise InputError(f"{path.name}: the value of joint '{name}' should be a number") from None
        draft.files.append(path)
        return path
    return None


def assume_armatures(draft: Draft, description: RobotDescription) -> dict[str, float]:
    """URDF has no armature, and a simulation without it diverges."""
    assumed = {}
    for motor in description.actuators:
        joint = draft.joints[motor.joint]
        if joint["kind"] == "revolute" and "armature" not in joint:
            armature = np.clip(_ARMATURE_PER_TORQUE * motor.max_torque, *_ARMATURE_RANGE)
            joint["armature"] = assumed[motor.joint] = float(f"{armature:.2g}")
    return assumed


def poses_a_leg(description: RobotDescription, joints: set[str]) -> bool:
    """Whether one of these joints is a motor of a leg."""
    motors = [motor.joint for motor in description.actuators if motor.joint in joints]
    return bool(leg_joints(description)[Tree(description).velocity_indices(motors)].any())


def stand_up(draft: Draft, description: RobotDescription) -> bool:
    """Write a standing posture into the draft. Returns whether the one that it had was changed."""
    if (posture := standing_posture(description)) is None:
        return False
    tree = Tree(description)
    for joint in description.joints:
        values = posture[tree.velocity_indices([joint.name])].tolist()
        draft.joints[joint.name] |= {"home_turn": tuple(values)} if joint.kind == "ball" else {"home": values[0]}
    return True


def find_limbs(draft: Draft, description: RobotDescription) -> tuple[Limb, ...]:
    """One for each mechanism that has loops and motors."""
    robot, limbs = Robot(description), list[Limb]()
    for mechanism in mechanisms(description, [joint.name for joint in robot.springs]):
        motors = [name for name in robot.actuator_names if any(joint.name == name for joint in mechanism.joints)]
        if len(motors) > _MOST_MOTORS:
            draft.warn(f"a linkage with more than {_MOST_MOTORS} motors gets no MFT polyhedron", motors[0])
        elif motors:
            limb = Limb(name="+".join(motors), joints=tuple(motors))
            try:
                LimbModel(robot, limb)
                limbs.append(limb)
            except InputError as error:
                draft.warn(f"{error}; so it gets no MFT polyhedron")
    return tuple(limbs)
