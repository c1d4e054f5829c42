"""Bodies that a description leaves implicit, for simulators that need them spelt out."""

import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc._kernels import Array
from mft_wbc.model import Contact, Link, Shape
from mft_wbc.model._tree import se3
from mft_wbc.simulation._scene import Scene

_SOLE_THICKNESS, _SMALLEST = 0.01, 1e-4


class Solid(NamedTuple):
    """A sphere (radius), a cylinder along z (radius, length) or a box (its three edges), in a link's frame."""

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
    if contact.half_size is None:
        return Solid("sphere", se3(contact.placement), (max(contact.radius, _SMALLEST),))
    above = pin.SE3(np.eye(3), np.array([0.0, 0.0, _SOLE_THICKNESS / 2]))
    edges = (2 * max(half, _SMALLEST) for half in contact.half_size)
    return Solid("box", se3(contact.placement) * above, (*edges, _SOLE_THICKNESS))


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
