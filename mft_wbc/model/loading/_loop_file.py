"""The YAML beside a URDF that names its loops and motors, as example-parallel-robots writes it."""

import itertools
from collections.abc import Collection
from pathlib import Path
from typing import Any, Self

from pydantic import model_validator

from mft_wbc._io import Record, read_text, read_yaml
from mft_wbc.errors import InputError, unknown_name
from mft_wbc.model.loading._draft import Draft

_LOOP_KINDS = {"3d": "point", "6d": "weld"}
_JOINT_TYPES = ["spherical", "fixed", "revolute", *(f"ujoint_{a}{b}" for a, b in itertools.permutations("xyz", 2))]


class LoopFile(Record):
    closed_loop: tuple[tuple[str, str], ...] = ()
    type: tuple[str, ...] = ()
    name_mot: tuple[str, ...] = ()
    joint_name: tuple[str, ...] = ()
    joint_type: tuple[str, ...] = ()
    mft_wbc: dict[str, Any] | None = None
    """Keys of the ``robot`` section, in which our export keeps what URDF cannot hold."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        for names, kinds, valid in (("closed_loop", "type", _LOOP_KINDS), ("joint_name", "joint_type", _JOINT_TYPES)):
            if (count := len(getattr(self, names))) != len(getattr(self, kinds)):
                raise ValueError(f"'{names}' has {count} entries but '{kinds}' has {len(getattr(self, kinds))}")
            for kind in getattr(self, kinds):
                if kind.lower() not in valid:
                    raise unknown_name(kinds, kind, valid)
        return self

    def joint_types(self, joints: Collection[str]) -> dict[str, str]:
        for name in self.joint_name:
            if name not in joints:
                raise InputError(f"joint_name in its YAML: {unknown_name('joint', name, joints)}")
        return {name: kind.lower() for name, kind in zip(self.joint_name, self.joint_type, strict=True)}

    def apply(self, draft: Draft) -> None:
        for (a, b), kind in zip(self.closed_loop, self.type, strict=True):
            name = a[:-1].rstrip("_") if a[:-1] == b[:-1] else ""  # the frames knee_A and knee_B close the loop knee
            if not name or any(loop.name == name for loop in draft.loops):
                name = f"{a}-{b}"
            try:
                draft.add_loop(name, draft.frame(a), draft.frame(b), _LOOP_KINDS[kind.lower()])
            except InputError as error:
                raise InputError(f"closed_loop in its YAML: {error}") from None
        for name in self.name_mot:  # some of those files give only a part of the names
            found = [name] if name in draft.ratings else [joint for joint in draft.ratings if name in joint]
            if not found:
                raise InputError(f"name_mot in its YAML: {unknown_name('joint', name, draft.ratings)}")
            draft.motors |= {joint: {} for joint in found}
        draft.keys = self.mft_wbc or {}


def find_loop_file(urdf: Path) -> Path | None:
    """A config of ours may have the same name, so the content decides."""
    for stem, suffix in itertools.product(
        (urdf.stem, urdf.name.split(".")[0], "robot"), (".yaml", ".yml", ".YAML", ".YML")
    ):
        path = urdf.with_name(stem + suffix)
        if path.is_file() and any(key in read_text(path) for key in ("closed_loop", "name_mot")):
            values = read_yaml(path)
            if not isinstance(values, dict) or "robot" not in values:
                return path
    return None


def read_loop_file(path: Path) -> LoopFile:
    if not isinstance(values := read_yaml(path), dict):
        raise InputError(f"{path}: expected the keys closed_loop, type and name_mot")
    try:
        return LoopFile(**{str(key): value for key, value in values.items() if value is not None})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
