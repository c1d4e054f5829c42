"""How a file says that its robot looks. Only the live page reads this."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pinocchio as pin

from mft_wbc.kernels import Array, Indices
from mft_wbc.model.loading._solids import Primitive


class Mesh(NamedTuple):
    vertices: Array
    faces: Indices


class MeshFile(NamedTuple):
    locate: Callable[[], Path]
    """The file may be missing. It raises ``InputError`` if the file's package is."""
    scale: Array


class Visual(NamedTuple):
    link: str
    pose: pin.SE3
    """Of the shape, in the link's frame. It takes the place of a primitive's own pose."""
    shape: Primitive | Mesh | MeshFile
    colour: Array | None = None
    """Red, green and blue from 0 to 1: one row for all faces, or a row for each."""
    is_stand_in: bool = False
    """A collision shape, for a link that has nothing else to show."""
