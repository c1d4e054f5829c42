"""Stance files: our own, and pymanoid's."""

from pathlib import Path
from typing import Any

from mft_wbc._io import read_yaml
from mft_wbc.errors import InputError
from mft_wbc.feasibility._stance import Stance

_PYMANOID_KEYS = {"pos": "position", "shape": "half_size"}


def looks_like_stance(values: Any) -> bool:
    return isinstance(values, dict) and ("contacts" in values or "com" in values)


def load_stance(path: str | Path) -> Stance:
    """Read a stance from YAML or JSON."""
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
