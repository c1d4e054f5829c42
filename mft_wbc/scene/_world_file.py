"""A user's own world, and where in it the robot starts."""

import functools
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pinocchio as pin

from mft_wbc._io import MAX_XML_BYTES, read_text, read_xml
from mft_wbc.errors import InputError
from mft_wbc.model import GRAVITY
from mft_wbc.scene._world_content import WorldContent
from mft_wbc.scene._world_mjcf import read_mjcf_world
from mft_wbc.scene._world_sdf import read_sdf_world
from mft_wbc.scene._world_wbt import read_webots_world

_FARTHEST = 1e4
_STEEPEST_GRAVITY = 0.5
"""How far gravity may lean from -z (rad)."""


@dataclass(frozen=True)
class WorldFile:
    """A world of your own, into which the robot is put. The file is never changed.

    A run's positions are measured from the ground under the start, with x along the heading.

    Raises:
        InputError: The start is not finite and within 10 km of the origin, or the heading is not finite.
    """

    path: str | Path
    """An MJCF, SDF or Webots world. It is read when the scenario is made."""
    start: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """The robot stands on the ground under this point. If the point is inside something, it stands on top of it (m)."""
    heading: float = 0.0
    """Where the robot faces, anticlockwise from the world's x (rad)."""

    def __post_init__(self) -> None:
        if len(self.start) != 3 or not all(abs(value) <= _FARTHEST for value in self.start):
            raise InputError(f"the start must be x, y and z, finite and within 10 km of the origin (got {self.start})")
        if not math.isfinite(self.heading):
            raise InputError(f"the start's heading must be finite (got {self.heading})")

    @functools.cached_property
    def content(self) -> WorldContent:
        """Internal: what the file holds."""
        path = Path(self.path)
        try:
            content = _read(path.absolute())
            _check_gravity(content.gravity)
        except InputError as error:
            cause = str(error).removeprefix(f"{path.absolute()}: ")
            raise InputError(f"{path}: {cause}") from None
        return content

    def warnings(self) -> list[str]:
        """Internal: what a run does not take from the file as it is, and what the controller does not expect."""
        notes, gravity = list(self.content.notes), self.content.gravity
        if math.dist(gravity, (0.0, 0.0, -GRAVITY)) > 0.02 * GRAVITY:
            notes.append(f"its gravity is {_spelt(gravity)}, but the controller assumes {GRAVITY:g} m/s² along -z")
        return [f"{self.path}: {note}" for note in notes]

    def pose(self, height: float) -> pin.SE3:
        """Internal: the start and its heading in the world, at this z."""
        return pin.SE3(pin.rpy.rpyToMatrix(0.0, 0.0, self.heading), np.array([*self.start[:2], height], dtype=float))


def named_world(path: str | Path | None, start: str | None) -> WorldFile | None:
    """From the options of a command or a launch file. ``start`` is ``X,Y``, ``X,Y,Z`` or ``X,Y,Z,DEGREES``."""
    if not path:
        if start:
            raise InputError("a start is a place in a world; give the world too")
        return None
    try:
        values = [float(word) for word in (start or "0,0").replace("\u2212", "-").split(",")]
    except ValueError:
        values = []
    if not 2 <= len(values) <= 4:
        raise InputError(f"the start must be X,Y or X,Y,Z or X,Y,Z,DEGREES, with decimal points (got {start!r})")
    x, y, z, degrees = [*values, 0.0, 0.0][:4]
    return WorldFile(path, (x, y, z), math.radians(degrees))


def _read(path: Path) -> WorldContent:
    if path.exists() and not path.is_file():  # a pipe would block
        raise InputError("is not a file")
    text = read_text(path, MAX_XML_BYTES)
    if text.lstrip().startswith("#VRML") or path.suffix.lower() == ".wbt":
        return read_webots_world(text, path)
    root = read_xml(path) if text.lstrip().startswith("<") else None
    if root is not None and root.tag == "mujoco":
        return read_mjcf_world(root, path)
    if root is not None and root.tag == "sdf":
        return read_sdf_world(root, path)
    raise InputError("is no world: expected MJCF (<mujoco>), SDF (<sdf>) or a Webots world (#VRML_SIM)")


def _check_gravity(gravity: tuple[float, ...]) -> None:
    size = math.hypot(*gravity)
    if not 0 < size < 1e3 or -gravity[2] < size * math.cos(_STEEPEST_GRAVITY):
        raise InputError(f"its gravity is {_spelt(gravity)}; to walk, the robot needs one that points down, along -z")


def _spelt(vector: tuple[float, ...]) -> str:
    return "(" + ", ".join(f"{value + 0.0:g}" for value in vector) + ")"
