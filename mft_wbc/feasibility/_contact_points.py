"""A robot's contacts as points, and how they move in one state."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from mft_wbc.kernels import Array, Flags, Indices, add, column, copy, cross, indices, kernel, rotate, store, vector
from mft_wbc.model import ANGULAR, FIRST_CONTACT, Frames, Robot


class ContactPoint(NamedTuple):
    """In the world's axes."""

    name: str
    contact: int
    position: Array
    rays: Array
    """Of its friction pyramid, a column each."""


class Points(NamedTuple):
    """A row for each point. The first three arrays are fixed, and ``place_points`` fills the others."""

    contact: Indices
    on_sole: Flags
    arm: Array
    """From the contact's frame: in the sole's axes, or in the ground's for a sphere."""
    position: Array
    ground: Array
    """The rotation whose z is the normal."""
    jacobian: Array
    drift: Array


def points_of(robot: Robot) -> tuple[list[str], Points]:
    """A point contact keeps its name. A rectangle gives ``NAME/toe`` and ``NAME/heel``, and in space
    ``NAME/toe_left`` and so on."""
    ends, edges = {"toe": 1, "heel": -1}, {"": 0} if robot.layout.planar else {"_left": 1, "_right": -1}
    names, contacts, arms = [], [], []
    for index, contact in enumerate(robot.description.contacts):
        own = {contact.name: (0.0, 0.0, -contact.radius)}
        if contact.half_size is not None:
            x, y = contact.half_size
            corners = itertools.product(ends, edges)
            own = {f"{contact.name}/{end}{edge}": (ends[end] * x, edges[edge] * y, 0.0) for end, edge in corners}
        names += own
        arms += own.values()
        contacts += [index] * len(own)
    count, on_sole = len(names), [robot.description.contacts[k].half_size is not None for k in contacts]
    results = (np.zeros((count, *shape)) for shape in ((3,), (3, 3), (3, robot.nv), (3,)))
    return names, Points(indices(contacts), np.array(on_sole, bool), np.array(arms, float).reshape(-1, 3), *results)


@functools.lru_cache(maxsize=16)
def pyramid_rays(friction: float, sides: int, planar: bool) -> Array:
    """In the ground's axes, a column each. A planar robot's two are its exact cone. Do not write to the result."""
    angles = np.array([0.0, np.pi]) if planar else np.pi * (2 * np.arange(sides) + 1) / sides
    return np.array([friction * np.cos(angles), friction * np.sin(angles), np.ones(len(angles))])


@kernel
def place_points(frames: Frames, ground_rotation: Array, points: Points) -> None:
    for k in range(points.contact.shape[0]):
        frame = FIRST_CONTACT + points.contact[k]
        ground = frames.rotation[frame] if points.on_sole[k] else ground_rotation[points.contact[k]]
        arm, jacobian, drift = rotate(ground, vector(points.arm[k])), frames.jacobian[frame], frames.drift[frame]
        store(points.position[k], add(vector(frames.position[frame]), arm))
        for axis in range(3):
            copy(points.ground[k, axis], ground[axis])
        for j in range(jacobian.shape[1]):
            store(points.jacobian[k, :, j], add(column(jacobian, j), cross(column(jacobian, j, ANGULAR), arm)))
        spin, at_point = vector(frames.velocity[frame], ANGULAR), add(vector(drift), cross(vector(drift, ANGULAR), arm))
        if points.on_sole[k]:  # a sphere rolls
            at_point = add(at_point, cross(spin, cross(spin, arm)))
        store(points.drift[k], at_point)
