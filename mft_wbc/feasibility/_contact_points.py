"""A robot's contacts as points, each with its friction pyramid."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mft_wbc.kernels import Array
from mft_wbc.model import FIRST_CONTACT, Dynamics


class ContactPoint(NamedTuple):
    """In the world's axes."""

    name: str
    contact: int
    position: Array
    normal: Array
    rays: Array
    """Of its pyramid, a column each."""
    jacobian: Array
    drift: Array


def contact_points(
    dynamics: Dynamics, index: int, ground: Array, friction: float, sides: int
) -> Iterator[ContactPoint]:
    """A point contact keeps its name. A rectangle gives ``NAME/toe`` and ``NAME/heel``, and in space
    ``NAME/toe_left`` and so on."""
    robot, frames, frame = dynamics.robot, dynamics.frames, FIRST_CONTACT + index
    contact = robot.description.contacts[index]
    if contact.half_size is None:
        arms = {contact.name: -contact.radius * ground[:, 2]}
    else:
        ground = frames.rotation[frame]
        ends, edges = {"toe": 1, "heel": -1}, {"": 0} if robot.layout.planar else {"_left": 1, "_right": -1}
        arms = {
            f"{contact.name}/{end}{edge}": ground[:, :2] @ np.multiply(contact.half_size, (ends[end], edges[edge]))
            for end, edge in itertools.product(ends, edges)
        }
    angles = np.array([0.0, np.pi]) if robot.layout.planar else np.pi * (2 * np.arange(sides) + 1) / sides
    rays = ground @ np.array([friction * np.cos(angles), friction * np.sin(angles), np.ones(len(angles))])
    jacobian, drift, spin = frames.jacobian[frame], frames.drift[frame], frames.velocity[frame, 3:]
    for name, arm in arms.items():
        turning = np.cross(spin, np.cross(spin, arm)) if contact.half_size else 0.0  # a sphere rolls
        at_point = jacobian[:3] + np.cross(jacobian[3:].T, arm).T, drift[:3] + np.cross(drift[3:], arm) + turning
        yield ContactPoint(name, index, frames.position[frame] + arm, ground[:, 2].copy(), rays, *at_point)
