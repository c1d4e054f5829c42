"""A robot in space as a peer's user would write it: without the coordinates that our model holds by constraints."""

from typing import Any

import numpy as np
import pinocchio as pin
from scipy.spatial.transform import Rotation
from timing import Ticks

from mft_wbc.model import Dynamics, Joint, Link, Placement, Robot, RobotDescription
from mft_wbc.model._kinematics import FIRST_CONTACT

_Y = 0.0, 1.0, 0.0


def reduced(robot: Robot, ticks: Ticks) -> tuple[RobotDescription, Ticks, dict[str, Any]]:
    """The description, the ticks and the peers' setup, with q and v in the order of the setup's ``joints``.

    A spring is welded at its median deflection. The ball joint of a rod along x becomes hinges about z and y.
    """
    description, tree = robot.description, robot.tree
    links, joints, motions = list(description.links), [], {}
    for joint in description.joints:
        at, in_v = tree.position_indices([joint.name])[0], tree.velocity_indices([joint.name])
        if joint.kind == "ball":
            roll, pitch, yaw = Rotation.from_quat(ticks["q"][:, at : at + 4]).as_euler("xyz").T
            _, about_y, about_z = Rotation.from_euler("x", roll[:, None]).apply(ticks["v"][:, in_v]).T
            cross, second = f"{joint.child}-cross", f"{joint.name}-y"
            links.append(Link(name=cross, mass=0, inertia=(0, 0, 0)))
            joints.append(Joint(name=joint.name, parent=joint.parent, child=cross, placement=joint.placement))
            joints.append(Joint(name=second, parent=cross, child=joint.child, axis=_Y))
            motions |= {joint.name: (yaw, about_z / np.cos(pitch)), second: (pitch, about_y)}
        elif in_v[0] in tree.locked:
            joints.append(_welded(joint, np.median(ticks["q"][:, at])))
        else:
            joints.append(joint)
            motions[joint.name] = ticks["q"][:, at], ticks["v"][:, in_v[0]]
    positions, velocities = np.array(list(motions.values())).transpose(1, 2, 0)
    states = {"q": np.c_[ticks["q"][:, :7], positions], "v": np.c_[ticks["v"][:, :6], velocities]}
    setup = {
        "joints": list(motions),
        "armature": [joint.armature for joint in joints if joint.name in motions],
        "posture": robot.home[robot.layout.driven_q].tolist(),
        "loop_axes": _loop_axes(robot),
        "half_sizes": [contact.half_size or (0, 0) for contact in description.contacts],
        "weight": -robot.mass * robot.model.gravity.linear[2],
    }
    return description.model_copy(update={"links": tuple(links), "joints": tuple(joints)}), ticks | states, setup


def _welded(joint: Joint, angle: float) -> Joint:
    """Only for URDF: a description has no fixed joints."""
    rotation = joint.placement.rotation @ pin.exp3(angle * np.array(joint.axis))
    placement = Placement(position=joint.placement.position, rpy=pin.rpy.matrixToRpy(rotation).tolist())
    return joint.model_copy(update={"kind": "fixed", "placement": placement})


def _loop_axes(robot: Robot) -> list[str]:
    """For each loop, the axes of its first frame along which it can open. A planar loop has two."""
    dynamics = Dynamics(robot)
    rotations = dynamics.frames.rotation[FIRST_CONTACT + len(robot.contact_names) :: 2]
    rows = [rotation.T @ dynamics.loops.jacobian[3 * k : 3 * k + 3] for k, rotation in enumerate(rotations)]
    return ["".join(axis for axis, row in zip("xyz", loop, strict=True) if np.abs(row).max() > 1e-6) for loop in rows]
