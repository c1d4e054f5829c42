"""Which part of a robot is a parallel limb."""

from collections.abc import Collection
from typing import Literal

from pydantic import Field

from mft_wbc._io import Record
from mft_wbc.errors import InputError, unknown_name


class Limb(Record):
    """A parallel mechanism whose transmissibility matters. Its chains and its output are found from the loops."""

    name: str
    contact: str | None = None
    """Its end effector. Null takes the contact that it moves, if there is just one."""
    joints: tuple[str, ...] = Field(min_length=1, max_length=6)
    """Its driven joints, in the order of the polyhedron's coordinates. Serial ones may be among them."""
    axes: Literal["xy", "xz", "yz", "xyz"] | None = None
    """The axes of the base that give the end effector's position, one per driven joint. Null takes the best, if any."""

    def check_names(self, contacts: Collection[str], driven: Collection[str], links: Collection[str]) -> None:
        if self.contact is not None and self.contact not in contacts:
            raise unknown_name("contact", self.contact, contacts)
        if unknown := [name for name in self.joints if name not in driven]:
            raise unknown_name("driven joint", unknown[0], driven)
        if len(set(self.joints)) < len(self.joints):
            raise ValueError(f"limb '{self.name}' names a joint twice")
        if self.axes is not None and len(self.axes) != len(self.joints):
            raise ValueError(f"limb '{self.name}' needs as many axes as driven joints")

    def undefined(self, reason: str) -> InputError:
        return InputError(f"limb '{self.name}' has no defined index: {reason}")
