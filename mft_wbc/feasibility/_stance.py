"""A stance: contacts and a CoM, with no model of the robot."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mft_wbc._io import Count, NonNegative, Number, Positive, Record, Vector3
from mft_wbc.kernels import Array, Vector, add, allocating_kernel, cross, store

MAX_CONTACTS = 256
MAX_SIDES = 64
MAX_RAYS = 8192
MAX_FORCE_LIMITS = 128

_Coordinate = Annotated[Number, Field(ge=-1e6, le=1e6)]
_Position = tuple[_Coordinate, _Coordinate, _Coordinate]
_Half = Annotated[NonNegative, Field(le=1e3)]


class StanceContact(Record):
    """A point, or a rectangle in its frame's xy plane. The normal is the frame's z, toward the robot."""

    position: _Position
    rpy: Vector3 = (0.0, 0.0, 0.0)
    """As in URDF (rad)."""
    half_size: tuple[_Half, _Half] | None = None
    """Along the frame's x and y (m). None makes a point."""
    friction: NonNegative = Field(le=100)
    force_limits: tuple[tuple[Number, Number, Number, Number], ...] = ()
    """Rows (a_x, a_y, a_z, b) of a·f ≤ b on the contact's force in the world (N), such as a limb's torques set."""
    name: str = ""


class Stance(Record):
    """Contacts, and the mass and CoM that they carry."""

    format: Count = Field(1, ge=1, le=1)
    """The version of the file format."""
    mass: Positive
    com: _Position
    contacts: tuple[StanceContact, ...] = Field(max_length=MAX_CONTACTS)
    sides: Count = Field(4, ge=3, le=MAX_SIDES)
    """Of each friction pyramid."""
    pyramid: Literal["inner", "outer"] = "inner"
    """Whether the pyramid is inside the friction cone or around it."""

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        rays = sum(self.sides * (4 if contact.half_size else 1) for contact in self.contacts)
        if rays > MAX_RAYS:
            raise ValueError(
                f"the contacts' corners times the pyramids' sides make {rays} rays; the limit is {MAX_RAYS}"
            )
        if sum(len(contact.force_limits) for contact in self.contacts) > MAX_FORCE_LIMITS:
            raise ValueError(f"the contacts have more force_limits than the limit of {MAX_FORCE_LIMITS} rows")
        return self


def generators(stance: Stance, about: Vector) -> tuple[Array, Array, Array]:
    """For each ray of each corner's pyramid: its wrench about a point (a column), its corner (a row,
    from that point) and its contact. Each force has a unit normal component."""
    widen = 1.0 if stance.pyramid == "inner" else 1 / math.cos(math.pi / stance.sides)
    table = [(*c.position, *c.rpy, *(c.half_size or (-1.0, -1.0)), widen * c.friction) for c in stance.contacts]
    return _generators(np.array(table).reshape(-1, 9), stance.sides, about)


@allocating_kernel
def _generators(contacts: Array, sides: int, about: Vector) -> tuple[Array, Array, Array]:
    count = 0
    for contact in contacts:
        count += sides * (1 if contact[6] < 0 else 4)
    wrenches, corners, owners = np.zeros((6, count)), np.zeros((count, 3)), np.zeros(count)
    ray = 0
    for index in range(contacts.shape[0]):
        x, y, z, roll, pitch, yaw, half_x, half_y, friction = contacts[index]
        cr, sr, cp, sp, cy, sy = np.cos(roll), np.sin(roll), np.cos(pitch), np.sin(pitch), np.cos(yaw), np.sin(yaw)
        along = (cy * cp, sy * cp, -sp)
        normal = (cy * sp * cr + sy * sr, sy * sp * cr - cy * sr, cp * cr)
        across = cross(normal, along)
        for corner in range(1 if half_x < 0 else 4):
            point = add((x, y, z), about, -1.0)
            if half_x >= 0:
                point = add(
                    add(point, along, half_x * (1 - 2 * (corner // 2))), across, half_y * (1 - 2 * (corner % 2))
                )
            for side in range(sides):
                angle = np.pi * (2 * side + 1) / sides
                force = add(add(normal, along, friction * np.cos(angle)), across, friction * np.sin(angle))
                store(wrenches[:, ray], force)
                store(wrenches[:, ray], cross(point, force), 3)
                store(corners[ray], point)
                owners[ray] = index
                ray += 1
    return wrenches, corners, owners
