"""The syntax of Webots' PROTO and world files."""

from typing import Any

import pinocchio as pin
from scipy.spatial.transform import Rotation

from mft_wbc.export._parts import numbers

HEADER = "#VRML_SIM R2025a utf8"


def node(kind: str, **fields: Any) -> str:
    """A list is a field of many values, a ``str`` is written as it is, and None leaves a field at its default."""
    return _block(f"{kind} {{", [f"{key} {_value(value)}" for key, value in fields.items() if value is not None], "}")


def proto(name: str, fields: dict[str, tuple[str, Any]], body: str) -> str:
    """``fields`` gives the type and default of each."""
    lines = [f"field {kind} {key} {_value(value)}" for key, (kind, value) in fields.items()]
    return f"{_block(f'PROTO {name} [', lines, ']')}\n{_block('{', [body], '}')}"


def placed(pose: pin.SE3) -> dict[str, Any]:
    """The fields ``translation`` and ``rotation``."""
    turn = Rotation.from_matrix(pose.rotation)
    angle = turn.magnitude()
    rotation = (*turn.as_rotvec() / angle, angle) if angle > 1e-12 else (0, 0, 1, 0)
    return {"translation": pose.translation.copy(), "rotation": rotation}


def _value(value: Any) -> str:
    if isinstance(value, list):
        return _block("[", [_value(item) for item in value], "]")
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return value if isinstance(value, str) else numbers(value)


def _block(start: str, items: list[str], end: str) -> str:
    return "\n".join([start, *items]).replace("\n", "\n  ") + f"\n{end}"
