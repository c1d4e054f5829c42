"""A stance: contacts and a CoM, with no model of the robot. Its files may be our own or pymanoid's."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mft_wbc._io import Count, NonNegative, Number, Positive, Record, Vector3, read_yaml
from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Vector, add, allocating_kernel, cross, store

MAX_CONTACTS = 256
MAX_SIDES = 64
MAX_RAYS = 8192
MAX_FORCE_LIMITS = 128

_Coordinate = Annotated[Number, Field(ge=-1e6, le=1e6)]
_Position = tuple[_Coordinate, _Coordinate, _Coordinate]
_Half = Annotated[NonNegative, Field(le=1e3)]
_POINT = (-1.0, -1.0)
"""The half size that marks a point in the kernel's table of contacts."""
_HALF_X = 6
"""Where the half size begins in a row of that table."""
_PYMANOID_KEYS = {"pos": "position", "shape": "half_size"}


class StanceContact(Record):
    """A point, or a rectangle in the xy plane of its frame. The frame's z is the normal, toward the robot.

    Raises:
        InputError: A key is unknown or missing, or a value is out of range.
    """

    position: _Position
    """The point, or the rectangle's centre, in the world (m)."""
    rpy: Vector3 = (0.0, 0.0, 0.0)
    """The frame's roll, pitch and yaw, as in URDF (rad)."""
    half_size: tuple[_Half, _Half] | None = None
    """Half the rectangle's size along the frame's x and y (m). None makes a point."""
    friction: NonNegative = Field(le=100)
    """The coefficient of friction."""
    force_limits: tuple[tuple[Number, Number, Number, Number], ...] = ()
    """Rows (a_x, a_y, a_z, b), each the limit a·f ≤ b on the contact's force f in the world's axes (N).
    They can stand for a limb's torque limits.
    """
    name: str = ""
    """For messages and plots."""


class Stance(Record):
    """Contacts, and the mass and CoM that they carry. It needs no model of the robot.

    Raises:
        InputError: A key is unknown or missing, a value is out of range, or there are more than 256 contacts, 8192
            friction rays or 128 force limits.
    """

    format: Count = Field(1, ge=1, le=1)
    """The version of the file format."""
    mass: Positive
    """The whole robot's mass (kg)."""
    com: _Position
    """The CoM in the world (m)."""
    contacts: tuple[StanceContact, ...] = Field(max_length=MAX_CONTACTS)
    """The contacts that touch."""
    sides: Count = Field(4, ge=3, le=MAX_SIDES)
    """The number of sides of each friction pyramid."""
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


def looks_like_stance(values: Any) -> bool:
    return isinstance(values, dict) and ("contacts" in values or "com" in values)


def load_stance(path: str | Path) -> Stance:
    """Read a stance from a file.

    Args:
        path: YAML or JSON, with the keys of ``Stance`` or in pymanoid's format.

    Returns:
        The stance.

    Raises:
        InputError: The file cannot be read, or is not a valid stance.
    """
    values = read_yaml(Path(path))
    if not isinstance(values, dict):
        raise InputError(f"{path}: expected a stance with the keys mass, com and contacts")
    if "contacts" not in values and isinstance(values.get("com"), dict):
        values = _from_pymanoid(values)
    try:
        return Stance(**{str(key): value for key, value in values.items()})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _from_pymanoid(values: dict[str, Any]) -> dict[str, Any]:
    """There the CoM holds the mass, and every other entry is a contact under its limb's name."""
    contacts = [
        {_PYMANOID_KEYS.get(key, key): value for key, value in contact.items() if key != "robot_link"} | {"name": name}
        if isinstance(contact, dict)
        else contact
        for name, contact in values.items()
        if name != "com"
    ]
    return {"com" if key == "pos" else key: value for key, value in values["com"].items()} | {"contacts": contacts}


def generators(stance: Stance, about: Vector) -> tuple[Array, Array, Array]:
    """List the rays of every corner's friction pyramid. Each ray's force has a normal component of 1.

    Args:
        stance: The contacts.
        about: The point of the world about which moments are taken (m).

    Returns:
        wrenches: (6, rays) each ray's force and moment.
        corners: (rays, 3) its corner, measured from ``about`` (m).
        owners: (rays,) the index of its contact.
    """
    widen = 1.0 if stance.pyramid == "inner" else 1 / math.cos(math.pi / stance.sides)
    table = [(*c.position, *c.rpy, *(c.half_size or _POINT), widen * c.friction) for c in stance.contacts]
    return _generators(np.array(table).reshape(-1, 9), stance.sides, about)


@allocating_kernel
def _generators(contacts: Array, sides: int, about: Vector) -> tuple[Array, Array, Array]:
    count = 0
    for contact in contacts:
        count += sides * (1 if contact[_HALF_X] < 0 else 4)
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
                point = add(point, along, half_x if corner < 2 else -half_x)
                point = add(point, across, half_y if corner % 2 == 0 else -half_y)
            for side in range(sides):
                angle = np.pi * (2 * side + 1) / sides
                force = add(add(normal, along, friction * np.cos(angle)), across, friction * np.sin(angle))
                store(wrenches[:, ray], force)
                store(wrenches[:, ray], cross(point, force), 3)
                store(corners[ray], point)
                owners[ray] = index
                ray += 1
    return wrenches, corners, owners
