"""What the writers share: the bodies that a description leaves implicit, and numbers and XML as text."""

import dataclasses
import math
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array
from mft_wbc.model import Contact, Link, Robot, RobotDescription, Shape, se3
from mft_wbc.scene import Scene

CARRIAGE_SHARE = 0.002
"""Of the base's mass, for each of the boom's two carriages. It is taken from the base."""
GUEST = "mft_wbc_robot"
"""The robot's name in a user's world, where its own name might be taken."""
LINK_COLOUR, FOOT_COLOUR, GROUND_COLOUR = (0.25, 0.45, 0.7), (0.85, 0.4, 0.1), (0.75, 0.75, 0.72)
_SOLE_THICKNESS, _SMALLEST = 0.01, 1e-4
_TRACE_SHARE, _TRACE_GYRATION = 4e-5, 0.03
"""A massless link's stand-in: its mass, of the robot's, and its radius of gyration (m)."""
_LINE_RADIUS = 0.008
"""Of the capsule whose underside is a line foot (m). It rolls by only 2 mm when the leg leans by 14°."""


class Solid(NamedTuple):
    """A sphere (radius), a cylinder or capsule along z (radius, length), a box (its edges) or a plane (its extent)."""

    kind: str
    pose: pin.SE3
    size: tuple[float, ...]


def capsule(shape: Shape) -> list[Solid]:
    (x, y, z), ends = np.subtract(shape.end, shape.start), np.array([shape.start, shape.end])
    tilt = pin.rpy.rpyToMatrix(0.0, math.atan2(math.hypot(x, y), z), math.atan2(y, x))
    solids = [Solid("sphere", pin.SE3(np.eye(3), end), (shape.radius,)) for end in ends]
    if length := math.hypot(x, y, z):
        solids.append(Solid("cylinder", pin.SE3(tilt, ends.mean(axis=0)), (shape.radius, length)))
    return solids


def foot(contact: Contact) -> Solid:
    """What touches the ground: a sphere for a point, a capsule for a line, and a box for a rectangle."""
    if contact.half_size is None:
        return Solid("sphere", se3(contact.placement), (max(contact.radius, _SMALLEST),))
    length, width = (2 * half for half in contact.half_size)
    if length and width:
        above = pin.SE3(np.eye(3), np.array([0.0, 0.0, _SOLE_THICKNESS / 2]))
        return Solid("box", se3(contact.placement) * above, (length, width, _SOLE_THICKNESS))
    along = pin.rpy.rpyToMatrix(0.0, math.pi / 2, math.pi / 2 if width else 0.0)
    above = pin.SE3(along, np.array([0.0, 0.0, _LINE_RADIUS]))
    return Solid("capsule", se3(contact.placement) * above, (_LINE_RADIUS, max(length, width, _SMALLEST)))


def plain_foot(contact: Contact) -> list[Solid]:
    """``foot`` in spheres and boxes, which every format has. A capsule becomes the spheres at its ends."""
    solid = foot(contact)
    if solid.kind != "capsule":
        return [solid]
    radius, length = solid.size
    ends = (solid.pose.act(np.array([0.0, 0.0, side * length / 2])) for side in (-1, 1))
    return [Solid("sphere", pin.SE3(np.eye(3), end), (radius,)) for end in ends]


def feet_on(description: RobotDescription, link: Link) -> list[Solid]:
    """The plain solids of all of the link's feet."""
    return [solid for contact in description.contacts if contact.link == link.name for solid in plain_foot(contact)]


def ground(scene: Scene) -> list[Solid]:
    solids = [Solid("plane", pin.SE3(np.eye(3), np.array([0.0, 0.0, scene.floor])), (200.0, 200.0))]
    for slab in scene.slabs():
        solids.append(Solid("box", pin.SE3(pin.rpy.rpyToMatrix(0, slab.pitch, 0), np.array(slab.centre)), slab.size))
    return solids


def require_exportable(scene: Scene, simulator: str) -> None:
    """Refuse what its format would silently change."""
    if scene.description.base == "fixed":
        raise InputError(f"{simulator} gets robots that can move; set robot.base to free or planar")
    if couplings := scene.description.couplings:
        raise InputError(f"{simulator} gets no gears or tendons, which the coupling '{couplings[0].name}' needs")
    for joint in scene.description.joints:
        if joint.kind == "prismatic" and joint.armature:
            raise InputError(f"{simulator} has no armature, which the sliding joint '{joint.name}' needs")


def without_massless_links(scene: Scene) -> Scene:
    """Webots would make such a link 1 kg, and Gazebo Classic refuses it. Each gets a trace of the base's mass."""
    description, trace = scene.robot.description, _TRACE_SHARE * scene.robot.mass
    stand_in = {"mass": trace, "inertia": (trace * _TRACE_GYRATION**2,) * 3}
    if not (count := sum(not link.mass for link in description.links)):
        return scene
    base, *others = (link if link.mass else link.model_copy(update=stand_in) for link in description.links)
    if base.mass > 2 * count * trace:
        base = base.model_copy(update={"mass": base.mass - count * trace})
    return dataclasses.replace(scene, robot=Robot(description.model_copy(update={"links": (base, *others)})))


def inertia_with_armature(scene: Scene, link: Link) -> Array:
    """For simulators that have no armature: the link gets it, about its joint's axis.

    It then also resists the parent's turning. So that the inertia stays one that a body can have, the link gets half as
    much about the other two axes, as a disc would.
    """
    inertia = link.inertia_matrix
    for joint in scene.description.joints:
        if joint.child == link.name and joint.kind != "prismatic":
            axis = np.divide(joint.axis, np.linalg.norm(joint.axis))
            inertia += joint.armature * (np.eye(3) if joint.kind == "ball" else (np.eye(3) + np.outer(axis, axis)) / 2)
    return inertia


def numbers(values: ArrayLike) -> str:
    """One or more numbers as an attribute's text, without loss."""
    return " ".join(repr(float(value)) for value in np.atleast_1d(values))


def to_text(root: ElementTree.Element) -> str:
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"
