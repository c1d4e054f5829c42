"""What the SDF of both Gazebos shares. Links are posed as the scene starts, and that is each joint's zero."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import pinocchio as pin

from mft_wbc.errors import InputError
from mft_wbc.export._parts import (
    CARRIAGE_SHARE,
    FOOT_COLOUR,
    GROUND_COLOUR,
    LINK_COLOUR,
    Solid,
    capsule,
    ground,
    inertia_with_armature,
    numbers,
    plain_foot,
    require_exportable,
    to_text,
)
from mft_wbc.kernels import Array
from mft_wbc.model import GRAVITY, se3
from mft_wbc.scene import TICK, Scene


def add(parent: Element, path: str, value: Any) -> None:
    """Set the text of ``parent/path``, making the elements that are missing."""
    for tag in path.split("/"):
        found = parent.find(tag)
        parent = SubElement(parent, tag) if found is None else found
    parent.text = value if isinstance(value, str) else numbers(value)


def add_pose(parent: Element, pose: pin.SE3) -> None:
    add(parent, "pose", np.r_[pose.translation, pin.rpy.matrixToRpy(pose.rotation)])


def add_link(model: Element, name: str, pose: pin.SE3, mass: float, com: Any, inertia: Array) -> Element:
    link = SubElement(model, "link", name=name)
    add_pose(link, pose)
    add(link, "inertial/pose", (*com, 0, 0, 0))
    add(link, "inertial/mass", mass)
    for row, column in zip(*np.triu_indices(3), strict=True):
        add(link, f"inertial/inertia/i{'xyz'[row]}{'xyz'[column]}", inertia[row, column])
    return link


def add_joint(model: Element, name: str, kind: str, parent: str, child: str, axis: Any = None) -> Element:
    """Its frame is the child's, unless it is given a pose."""
    joint = SubElement(model, "joint", name=name, type=kind)
    add(joint, "parent", parent)
    add(joint, "child", child)
    if axis is not None:
        add(joint, "axis/xyz", np.divide(axis, np.linalg.norm(axis)))
    return joint


def robot_model(scene: Scene) -> Element:
    """The spanning tree with its boom, feet and IMU. The loops are for the caller to close."""
    require_exportable(scene, "Gazebo")
    description, robot = scene.description, scene.robot
    model, base = Element("model", name=description.name), description.links[0]
    carriage = CARRIAGE_SHARE * base.mass if robot.layout.planar else 0.0
    for link in description.links:
        mass = link.mass - carriage if link is base else link.mass
        element = add_link(model, link.name, scene.poses[link.name], mass, link.com, inertia_with_armature(scene, link))
        for index, solid in enumerate(solid for shape in link.shapes for solid in capsule(shape)):
            _add_solid(element, f"shape{index}", solid, LINK_COLOUR)
        for index, contact in enumerate(description.contacts):
            for part, solid in enumerate(plain_foot(contact) if contact.link == link.name else ()):
                name = f"foot{index}_{part}" if part else f"foot{index}"
                _add_solid(element, name, solid, FOOT_COLOUR, scene.friction)
        if link is base:
            imu = SubElement(element, "sensor", name="imu", type="imu")
            add_pose(imu, se3(description.imu))
            add(imu, "update_rate", 1 / TICK)
            add(imu, "always_on", "true")
            add(imu, "imu/orientation_reference_frame/localization", "ENU")  # by default, its own pose at the start
    if carriage:
        _add_boom(model, scene, carriage)
    for joint in description.joints:
        scalar = joint.kind != "ball"
        element = add_joint(model, joint.name, joint.kind, joint.parent, joint.child, joint.axis if scalar else None)
        if scalar:
            add(element, "axis/dynamics/damping", joint.damping)
            if joint.friction:
                add(element, "axis/dynamics/friction", joint.friction)
        if joint.stiffness:
            add(element, "axis/dynamics/spring_stiffness", joint.stiffness)
            add(
                element,
                "axis/dynamics/spring_reference",
                joint.spring_rest - scene.start[robot.layout.position_indices([joint.name])],
            )
    return model


def _add_boom(model: Element, scene: Scene, mass: float) -> None:
    """It pivots at the base's CoM, so the carriage that moves with it takes its mass from the base exactly."""
    base = scene.description.links[0]
    pivot = pin.SE3(np.eye(3), np.array(base.com))
    pose = pin.SE3(np.eye(3), (scene.poses[base.name] * pivot).translation)
    for name in ("boom_x", "boom_z"):
        add_link(model, name, pose, mass, (0, 0, 0), base.inertia[1] * np.eye(3))
    add_joint(model, "base_x", "prismatic", "world", "boom_x", (1, 0, 0))
    add_joint(model, "base_z", "prismatic", "boom_x", "boom_z", (0, 0, 1))
    add_pose(add_joint(model, "base_pitch", "revolute", "boom_z", base.name, (0, 1, 0)), pivot)


def world(scene: Scene) -> Element:
    """Gravity, a light, and the ground."""
    root = Element("world", name="mft_wbc")
    add(root, "gravity", (0, 0, -GRAVITY))
    add(SubElement(root, "light", name="sun", type="directional"), "direction", (0.3, 0.6, -1))
    terrain = SubElement(root, "model", name="terrain")
    add(terrain, "static", "true")
    link = SubElement(terrain, "link", name="ground")
    for index, solid in enumerate(ground(scene)):
        _add_solid(link, f"piece{index}", solid, GROUND_COLOUR, scene.friction)
    return root


def document(model: Element, version: str) -> str:
    check_names(model)
    root = Element("sdf", version=version)
    root.append(model)
    return to_text(root)


def check_names(model: Element) -> None:
    for name in (part.get("name", "") for part in (model, *model) if part.tag in ("link", "joint", "model")):
        if "::" in name or name in ("", "world") or name.startswith("__") or name != name.strip():
            raise InputError(f"SDF cannot take the name {name!r}")


def _add_solid(
    link: Element, name: str, solid: Solid, colour: tuple[float, ...], friction: float | None = None
) -> None:
    """With a ``friction``, it also collides."""
    keys = {"sphere": ["radius"], "cylinder": ["radius", "length"]}.get(solid.kind)
    for tag in ("visual", "collision") if friction is not None else ("visual",):
        element = SubElement(link, tag, name=f"{name}_{tag}")
        add_pose(element, solid.pose)
        for key, value in zip(keys, solid.size, strict=True) if keys else [("size", solid.size)]:
            add(element, f"geometry/{solid.kind}/{key}", value)
        if solid.kind == "plane":
            add(element, "geometry/plane/normal", (0, 0, 1))
        for key in ("material/ambient", "material/diffuse") if tag == "visual" else ("mu", "mu2"):
            add(element, *((key, (*colour, 1)) if tag == "visual" else (f"surface/friction/ode/{key}", friction)))
