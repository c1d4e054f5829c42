"""Reads a user's Webots world. Its PROTOs and meshes are left to Webots."""

import re
from pathlib import Path

from mft_wbc.errors import InputError
from mft_wbc.scene._vrml_text import TOKEN, top_nodes
from mft_wbc.scene._world_content import WorldContent, file_beside, numbers_in, step_notes

_OLDEST = "R2022b"
"""The first with EXTERNPROTO."""
_DEFAULTS = {"gravity": "9.81", "basicTimeStep": "32", "coordinateSystem": '"ENU"'}


def read_webots_world(text: str, path: Path) -> WorldContent:
    header = re.match(r"\s*#VRML_SIM (\S+)", text)
    if not header:
        raise InputError("is no Webots world: it does not begin with #VRML_SIM")
    if not re.match(r"R\d{4}", header[1]) or header[1] < _OLDEST:
        raise InputError(f"is from Webots {header[1][:20]}; open it in {_OLDEST} or later, and save it")
    infos = [node for node in top_nodes(text) if node.kind == "WorldInfo"]
    if len(infos) != 1:
        raise InputError(f"holds {len(infos)} WorldInfo nodes; expected one")
    values = _DEFAULTS | {key: text[place] for key, place in infos[0].fields.items()}
    if values["coordinateSystem"] != '"ENU"':
        raise InputError(f'its coordinateSystem is {values["coordinateSystem"][:20]}; the robot needs "ENU", with z up')
    (gravity,), (step,) = (numbers_in(values[key], 1, key) for key in ("gravity", "basicTimeStep"))
    text = TOKEN.sub(lambda token: _absolute(token[0], path), text.lstrip())
    return WorldContent("Webots", ("webots",), text, (0.0, 0.0, -gravity), step_notes(step))


def _absolute(token: str, path: Path) -> str:
    """Any string that names a file beside the world is taken for its path."""
    found = file_beside(path, token[1:-1]) if token[0] == '"' and "." in token else None
    if found is None or not found.is_file():
        return token
    return '"' + re.sub(r'["\\]', r"\\\g<0>", str(found)) + '"'
