"""Reads a user's SDF world. Its includes and meshes are left to Gazebo."""

import re
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from mft_wbc.errors import InputError
from mft_wbc.scene._world_content import WorldContent, file_beside, numbers_in, step_notes

_DEFAULT_GRAVITY, _DEFAULT_STEP = "0 0 -9.8", "0.001"
_PATH_TAGS = re.compile(r"uri|filename|texture|diffuse|normal|\w+_(map|uri|file|path)")


def read_sdf_world(root: Element, path: Path) -> WorldContent:
    if any(element.tag.startswith("xacro:") for element in root.iter()):
        raise InputError("has xacro macros; run xacro on it first")
    if not re.fullmatch(r"\d\.\d{1,2}", root.get("version", "").strip()):
        raise InputError('its <sdf> needs a version, such as version="1.9"')
    if len(worlds := root.findall("world")) != 1:
        raise InputError(f"holds {len(worlds)} <world> elements; expected one")
    world = worlds[0]
    _make_paths_absolute(world, path)
    profiles = world.findall("physics")
    physics = next((one for one in profiles if one.get("default") in ("1", "true")), (*profiles, Element(""))[0])
    gravity = numbers_in(world.findtext("gravity") or physics.findtext("gravity") or _DEFAULT_GRAVITY, 3, "<gravity>")
    (step,) = numbers_in(physics.findtext("max_step_size") or _DEFAULT_STEP, 1, "<max_step_size>")
    for other in profiles:
        if other is not physics:
            world.remove(other)
    notes = step_notes(1000 * step)
    if "dartsim" not in (engine := world.findtext("plugin/engine/filename", "dartsim").strip()):
        notes.append(f"its engine {engine} is replaced by DART, which can close the robot's loops")
    text = ElementTree.tostring(root, encoding="unicode")
    return WorldContent("SDF", ("gazebo", "gazebo-classic"), text, gravity, notes)


def _make_paths_absolute(world: Element, path: Path) -> None:
    for element in world.iter():
        reference = (element.text or "").strip().removeprefix("file://")
        if _PATH_TAGS.fullmatch(element.tag) and (found := file_beside(path, reference)):
            element.text = str(found)
        if element.tag == "plugin" and (found := file_beside(path, element.get("filename", ""))) and found.is_file():
            element.set("filename", str(found))
