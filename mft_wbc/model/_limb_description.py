"""Which part of a robot is a parallel limb."""

from collections.abc import Collection
from typing import Literal

from pydantic import Field

from mft_wbc._settings import Record
from mft_wbc.errors import _unknown_name


class Limb(Record):
    """A parallel mechanism whose transmissibility matters."""

    name: str
    contact: str
    """Its end effector."""
    joints: tuple[str, ...] = Field(min_length=2, max_length=3)
    """Its driven joints, in the order of the polyhedron's coordinates."""
    axes: Literal["xy", "xz", "yz", "xyz"]
    """The axes of the base along which the end effector moves, one per driven joint."""

    def _check(self, contacts: Collection[str], driven: Collection[str], links: Collection[str]) -> None:
        if self.contact not in contacts:
            raise _unknown_name("contact", self.contact, contacts)
        if unknown := [name for name in self.joints if name not in driven]:
            raise _unknown_name("driven joint", unknown[0], driven)
        if len(self.axes) != len(self.joints):
            raise ValueError(f"limb '{self.name}' needs as many axes as driven joints")
