"""A user's Webots world with the robot in it."""

import re

import pinocchio as pin

from mft_wbc.export._parts import GUEST
from mft_wbc.export._vrml import node, placed
from mft_wbc.scene import VrmlNode, WorldFile, top_nodes


def world_with_robot(world: WorldFile, proto: str, pose: pin.SE3, settings: dict[str, str]) -> str:
    """``pose`` is the robot's. ``settings`` are fields that the WorldInfo must have."""
    text = world.content.text
    for found in reversed(top_nodes(text)):  # from the end, so that the places of the others stay
        if found.kind == proto:  # the world began as an export
            text = text[: found.start] + text[found.end :]
        elif found.kind == "WorldInfo":
            text = _with_fields(text, found, settings)
        elif "controller" in found.fields and text[found.fields["controller"]] == '"<extern>"':
            text = _with_fields(text, found, {"controller": '"<none>"'})  # or Webots would wait for that controller
    text = re.sub(rf'(?m)^\s*(IMPORTABLE\s+)?EXTERNPROTO\s+"([^"\n]*/)?{proto}\.proto"', "", text)
    header, _, rest = text.partition("\n")
    robot = node(proto, **placed(pose), name=f'"{GUEST}"')
    return f'{header}\n\nEXTERNPROTO "../protos/{proto}.proto"\n{rest}\n{robot}\n'


def _with_fields(text: str, found: VrmlNode, values: dict[str, str]) -> str:
    for key in sorted(values.keys() & found.fields.keys(), key=lambda key: -found.fields[key].start):
        text = text[: found.fields[key].start] + values[key] + text[found.fields[key].stop :]
    added = "".join(f"\n  {key} {value}" for key, value in values.items() if key not in found.fields)
    return f"{text[: found.body]}{added}\n{text[found.body :]}"
