"""Loops that are planar but for rounding, made exact.

A hinge that is off by 1e-4 rad turns a redundant row into a real constraint, which locks the mechanism.
"""

import numpy as np
import pinocchio as pin

from mft_wbc.model._description import Loop, RobotDescription
from mft_wbc.model._tree import Tree, se3
from mft_wbc.model.loading._draft import Draft, placement

MAX_TILT = 5e-3
"""Allows for π written as 3.14 (rad)."""
_NOTABLE_SHIFT, _NOTABLE_TILT, _EXACT = 1e-4, 1e-3, 1e-13


def flatten_loops(draft: Draft, description: RobotDescription) -> None:
    """Changes the draft's axes and anchors. What is parallel at q = 0 stays so, since it turns about that axis."""
    tree = Tree(description)
    data = tree.model.createData()
    pin.forwardKinematics(tree.model, data, pin.neutral(tree.model))
    poses = {link: data.oMi[index] for link, index in tree.link_ids.items()}
    aligned: set[str] = set()
    for index, loop in enumerate(draft.loops):
        a, b = (set(tree.model.supports[tree.link_ids[link]]) for link in (loop.link_a, loop.link_b))
        joints = [draft.joints[name] for name, joint in tree.joint_ids.items() if joint in a ^ b]
        hinges = [joint for joint in joints if joint.get("kind", "revolute") == "revolute"]
        if not hinges or any(joint.get("kind") == "ball" for joint in joints):
            continue
        axes = {joint["name"]: poses[joint["child"]].rotation @ joint["axis"] for joint in joints}
        normal = axes[max(hinges, key=lambda joint: joint["name"] in aligned)["name"]]
        exact = {}
        for joint in joints:
            along = normal * (normal @ axes[joint["name"]])
            exact[joint["name"]] = along if joint in hinges else axes[joint["name"]] - along
        tilt = max(float(np.linalg.norm(exact[name] - axes[name])) for name in axes)
        if tilt > MAX_TILT:
            continue
        aligned.update(axes)
        for joint in joints if tilt > _EXACT else ():
            axis = poses[joint["child"]].rotation.T @ exact[joint["name"]]
            joint["axis"] = tuple(axis / np.linalg.norm(axis))
        if tilt > _NOTABLE_TILT:
            draft.warn(f"hinges within {MAX_TILT} rad of parallel were made parallel", loop.name)
        draft.loops[index] = _into_plane(draft, loop, poses, normal)


def _into_plane(draft: Draft, loop: Loop, poses: dict[str, pin.SE3], normal: np.ndarray) -> Loop:
    """Moving an anchor along the hinges' axis leaves the motion as it is."""
    a, b = poses[loop.link_a] * se3(loop.placement_a), poses[loop.link_b] * se3(loop.placement_b)
    shift = normal @ (a.translation - b.translation)
    turn = np.cross(normal, b.rotation @ a.rotation.T @ normal) if loop.kind == "weld" else np.zeros(3)
    if np.linalg.norm(turn) > MAX_TILT or max(abs(shift), *np.abs(turn)) < _EXACT:
        return loop
    if abs(shift) > _NOTABLE_SHIFT:
        draft.warn(f"anchors {1000 * abs(shift):.1f} mm apart along the hinges were moved into one plane", loop.name)
    rotation = b.rotation
    if turn.any():
        rotation = pin.exp3(-turn * np.arcsin(np.linalg.norm(turn)) / np.linalg.norm(turn)) @ rotation
    moved = poses[loop.link_b].inverse() * pin.SE3(rotation, b.translation + shift * normal)
    return loop.model_copy(update={"placement_b": placement(moved)})
