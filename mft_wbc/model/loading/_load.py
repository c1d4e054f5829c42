"""From the ``robot`` section to a description."""

import contextlib
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc._io import read_xml, resolve_path
from mft_wbc.errors import InputError
from mft_wbc.model._description import Contact, Joint, Placement, RobotDescription
from mft_wbc.model._tree import Tree
from mft_wbc.model.loading._amend import amend, build_actuators, locate
from mft_wbc.model.loading._assembly import assemble
from mft_wbc.model.loading._draft import Draft, placement
from mft_wbc.model.loading._keys import RobotKeys
from mft_wbc.model.loading._links import build_links
from mft_wbc.model.loading._loop_file import LoopFile, find_loop_file, read_loop_file
from mft_wbc.model.loading._planar import flatten_loops
from mft_wbc.model.loading._urdf import read_urdf
from mft_wbc.model.loading._xacro import expand_xacro, is_xacro

if TYPE_CHECKING:
    from mft_wbc.model.loading.mjcf import MjcfFile

MAX_LOOPS = 100
_UNEVEN = 0.002
_CACHED = 16


class Loaded(NamedTuple):
    description: RobotDescription
    warnings: tuple[str, ...]
    mjcf: "MjcfFile | None"
    """The file, where MuJoCo can run it as the robot that the description is."""
    stamps: dict[Path, tuple[int, int] | None]


_cache: dict[tuple[Path, str], Loaded] = {}


def load(settings: RobotKeys) -> Loaded:
    """Warnings are logged when the files are read, so once in a process."""
    path = resolve_path(settings.file or "", Path.cwd() / "config", settings.packages)
    key = path, settings.model_dump_json(exclude={"description"})
    if key not in _cache or any(_stamp(file) != stamp for file, stamp in _cache[key].stamps.items()):
        try:
            loaded = _load(path, settings)
        except (InputError, OSError) as error:
            raise InputError(str(error) if str(error).startswith(f"{path}:") else f"{path}: {error}") from None
        if len(_cache) >= _CACHED:
            _cache.clear()
        _cache[key] = loaded
        for warning in loaded.warnings:
            logging.getLogger("mft_wbc").warning("warning: %s: %s", path.name, warning)
    return _cache[key]


def own_mjcf(settings: RobotKeys, description: RobotDescription) -> "MjcfFile | None":
    """The robot's own MJCF, unless it is gone or no longer says what ``description`` does."""
    if settings.file is None:
        return None
    try:
        loaded = load(settings)
    except InputError:
        if settings.description:  # a bag's config works without the robot's files
            return None
        raise
    return loaded.mjcf if loaded.description == description else None


def _stamp(path: Path) -> tuple[int, int] | None:
    with contextlib.suppress(OSError):
        return path.stat().st_mtime_ns, path.stat().st_size
    return None


def _load(path: Path, settings: RobotKeys) -> Loaded:
    draft, mjcf = _read(path, settings)
    if mjcf and (settings.loops or settings.inertias != "file" or settings.base not in (None, draft.base)):
        draft.warn("the config changes its loops, inertias or base, so MuJoCo runs an export in place of the file")
        mjcf = None
    try:
        layers = [RobotKeys(**{**draft.keys, "file": str(path)}), settings]
    except InputError as error:
        raise InputError(f"mft_wbc in its YAML: {error}") from None
    for layer in layers:
        amend(draft, layer)
    if len(draft.loops) > MAX_LOOPS:
        raise InputError(f"has more than the limit of {MAX_LOOPS} loops")
    feet = layers[0].feet | settings.feet
    fixed = {"links": build_links(draft, settings.inertias == "shapes"), "actuators": build_actuators(draft)}

    def describe(**rest: Any) -> RobotDescription:
        joints = [Joint(**values) for values in draft.joints.values()]
        return RobotDescription(**{"name": draft.name, "joints": joints, "loops": draft.loops, **fixed, **rest})

    flatten_loops(draft, describe(base="fixed"))
    tree = describe(base="fixed")
    poses = assemble(draft, tree)
    contacts, heights = [], []
    for name, foot in feet.items():
        link, pose = locate(draft, foot, f"feet.{name}")
        if foot.rpy is None:
            pose = pin.SE3(poses[link].rotation.T, pose.translation)
        size: dict[str, Any] = {"radius": foot.radius, "half_size": foot.half_size}
        contacts.append(Contact(name=name, link=link, placement=placement(pose), **size))
        heights.append((poses[link] * pose).translation[2] - foot.radius)
    base = draft.base or ("free" if feet or _has_several_limbs(tree) else "fixed")
    if base != "fixed" and heights and np.ptp(heights) > _UNEVEN:
        draft.warn(f"in the home posture the feet differ in height by {1000 * np.ptp(heights):.0f} mm")
    named = (frame for name, frame in draft.frames.items() if name.lower() in ("imu", "imu_link"))
    imu = draft.imu or next((frame for frame in named if frame.link == draft.root), None)
    limbs = settings.limbs or layers[0].limbs
    description = describe(base=base, contacts=contacts, limbs=limbs, imu=placement(imu.pose) if imu else Placement())
    return Loaded(description, draft.warnings(), mjcf, {file: _stamp(file) for file in draft.files})


def _read(path: Path, settings: RobotKeys) -> tuple[Draft, "MjcfFile | None"]:
    """The content tells the format, since ``.xml`` may be any of them."""
    root, files = read_xml(path), [path]
    if is_xacro(root):
        root, files = expand_xacro(path, settings.xacro_args, settings.packages)
    if root.tag == "mujoco":
        from mft_wbc.model.loading.mjcf import open_mjcf, read_mjcf

        if settings.loop_file:
            raise InputError("loop_file goes with a URDF; an MJCF declares its loops as equalities")
        mjcf = open_mjcf(root, files, settings.packages)
        return read_mjcf(mjcf, files), mjcf
    if root.tag != "robot":
        raise InputError(f"begins with <{root.tag}>; only MJCF's <mujoco> and the <robot> of URDF and xacro are read")
    named = settings.loop_file and resolve_path(settings.loop_file, Path.cwd() / "config", settings.packages)
    if beside := named or find_loop_file(path):
        return read_urdf(root, [*files, beside], read_loop_file(beside)), None
    return read_urdf(root, [*files, path.with_suffix(".yaml")], LoopFile()), None


def _has_several_limbs(description: RobotDescription) -> bool:
    """URDF does not say whether the base moves. One mechanism on its own is an arm, or a leg on a bench."""
    tree = Tree(description)
    return bool(description.joints) and len(tree.branch(description.joints[0].child)) < tree.model.nv
