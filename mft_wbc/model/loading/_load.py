"""From the ``robot`` section to a description."""

import contextlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc._io import Vector3, read_xml, resolve_path
from mft_wbc.errors import InputError
from mft_wbc.model._description import Contact, Joint, Placement, RobotDescription
from mft_wbc.model._tree import Tree, se3
from mft_wbc.model.loading._amend import amend, build_actuators, locate
from mft_wbc.model.loading._assembly import assemble
from mft_wbc.model.loading._draft import Draft, placement
from mft_wbc.model.loading._feet import find_feet
from mft_wbc.model.loading._inference import assume_armatures, find_limbs, pose_from_srdf, poses_a_leg, stand_up
from mft_wbc.model.loading._keys import Foot, RobotKeys
from mft_wbc.model.loading._links import build_links
from mft_wbc.model.loading._loop_file import LoopFile, find_loop_file, read_loop_file
from mft_wbc.model.loading._planar import flatten_loops
from mft_wbc.model.loading._urdf import read_urdf
from mft_wbc.model.loading._visuals import Visual
from mft_wbc.model.loading._xacro import expand_xacro, is_xacro

if TYPE_CHECKING:
    from mft_wbc.model.loading.mjcf import MjcfFile

MAX_LOOPS = 100
_UNEVEN = 0.002
_UPRIGHT, _MOST_PITCH = 0.3, 1.2
_CACHED = 16


class Loaded(NamedTuple):
    description: RobotDescription
    warnings: tuple[str, ...]
    mjcf: "MjcfFile | None"
    """The file, where MuJoCo can run it as the robot that the description is."""
    stamps: dict[Path, tuple[int, int] | None]
    assumed: dict[str, str]
    """For each key of the ``robot`` section that was worked out, how."""
    feet: dict[str, Foot]
    armatures: dict[str, float]
    """Those that were assumed."""
    attitudes: dict[str, Vector3]
    """For each foot, the roll, pitch and yaw at home of the frame that it is given in."""
    visuals: Callable[[], list[Visual]]
    """Reads how the links look."""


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
        for name, how in loaded.assumed.items():
            logging.getLogger("mft_wbc").warning("assumed: %s: %s (robot.%s)", path.name, how, name)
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
    is_urdf, assumed = mjcf is None, dict[str, str]()
    changes = settings.loops or settings.couplings or settings.inertias != "file"
    if mjcf and (changes or settings.base not in (None, draft.base)):
        draft.warn("the config changes its loops, inertias or base, so MuJoCo runs an export in place of the file")
        mjcf = None
    elif mjcf and not draft.runs_as_it_is:
        draft.warn("each tendon with a motor gets a pulley, so MuJoCo runs an export in place of the file")
        mjcf = None
    try:
        own = RobotKeys(**{**draft.keys, "file": str(path)})
    except InputError as error:
        raise InputError(f"mft_wbc in its YAML: {error}") from None
    keyed, draft.posed = draft.posed, set()
    for layer in (own, settings):
        amend(draft, layer)
    chosen, draft.posed = draft.posed, draft.posed | keyed
    if len(draft.loops) + len(draft.couplings) > MAX_LOOPS:
        raise InputError(f"has more than the limit of {MAX_LOOPS} loops")
    if settings.infer and is_urdf and not chosen and (srdf := pose_from_srdf(draft, path)):
        assumed["home"] = f"the posture is that of {srdf.name}"
    links, actuators = build_links(draft, settings.inertias == "shapes"), build_actuators(draft)

    def describe(base: Any = "fixed", **rest: Any) -> RobotDescription:
        joints, ties = [Joint(**values) for values in draft.joints.values()], (draft.loops, draft.couplings)
        parts = {"links": links, "joints": joints, "loops": ties[0], "couplings": ties[1], "actuators": actuators}
        return RobotDescription(name=draft.name, base=base, **parts, **rest)

    flatten_loops(draft, describe())
    poses, feet = assemble(draft, describe()), own.feet | settings.feet
    base = draft.base or ("free" if feet or _has_several_limbs(describe()) else "fixed")
    armatures = {}
    if settings.infer and base != "fixed" and not feet and actuators:
        try:
            feet = find_feet(draft, describe(base), poses)
        except InputError as error:  # the robot can still be checked and analysed
            draft.warn(str(error))
        if feet:
            assumed["feet"] = f"the feet are the lowest shapes, on {', '.join(foot.link for foot in feet.values())}"
        if feet and is_urdf and (armatures := assume_armatures(draft, describe())):
            assumed["joints"] = "each motor has the armature that is usual for its torque, since URDF gives none"
    contacts = _contacts(draft, feet, poses)
    can_stand = settings.infer and base != "fixed" and len(contacts) > 1
    if can_stand and not poses_a_leg(describe(contacts=contacts), chosen):
        feet = {name: _with_its_frames_axes(draft, foot, poses) for name, foot in feet.items()}
        contacts = _contacts(draft, feet, poses)
        if stand_up(draft, describe(contacts=contacts)):
            assumed["home"] = "the legs are bent and levelled, with the centre of mass over the feet"
            poses = assemble(draft, describe())
    heights = [(poses[foot.link] * se3(foot.placement)).translation[2] - foot.radius for foot in contacts]
    if base != "fixed" and heights and np.ptp(heights) > _UNEVEN:
        draft.warn(f"in the home posture the feet differ in height by {1000 * np.ptp(heights):.0f} mm")
    limbs = settings.limbs or own.limbs
    if can_stand and not any("limbs" in layer.model_fields_set for layer in (own, settings)):
        limbs = find_limbs(draft, describe(base, contacts=contacts))
        if limbs:
            assumed["limbs"] = f"each of the {len(limbs)} linkages with motors is a limb"
    description = describe(base, contacts=contacts, limbs=limbs, imu=_imu(draft))
    stamps = {file: _stamp(file) for file in draft.files}
    turns = {name: _attitude(draft, foot, poses) for name, foot in feet.items()}
    return Loaded(description, draft.warnings(), mjcf, stamps, assumed, feet, armatures, turns, draft.visuals)


def _contacts(draft: Draft, feet: dict[str, Foot], poses: dict[str, pin.SE3]) -> list[Contact]:
    contacts = []
    for name, foot in feet.items():
        link, pose = locate(draft, foot, f"feet.{name}")
        if foot.rpy is None:
            pose = pin.SE3(poses[link].rotation.T, pose.translation)
        size: dict[str, Any] = {"radius": foot.radius, "half_size": foot.half_size}
        contacts.append(Contact(name=name, link=link, placement=placement(pose), **size))
    return contacts


def _with_its_frames_axes(draft: Draft, foot: Foot, poses: dict[str, pin.SE3]) -> Foot:
    """A frame that is upright but for its pitch is a sole's own, in a posture that is not one to stand in."""
    roll, pitch, yaw = np.abs(_attitude(draft, foot, poses))
    is_the_soles = foot.half_size and foot.rpy is None and max(roll, yaw) < _UPRIGHT and pitch < _MOST_PITCH
    return foot.model_copy(update={"rpy": (0.0, 0.0, 0.0)}) if is_the_soles else foot


def _attitude(draft: Draft, foot: Foot, poses: dict[str, pin.SE3]) -> Vector3:
    link, pose = draft.frame(foot.link)
    return placement(poses[link] * pose).rpy


def _imu(draft: Draft) -> Placement:
    on_base = {name.lower(): frame for name, frame in draft.frames.items() if frame.link == draft.root}
    names = [name for name in ("imu", "imu_link") if name in on_base] + [name for name in on_base if "imu" in name]
    imu = draft.imu or (on_base[names[0]] if names else None)
    return placement(imu.pose) if imu else Placement()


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
        return read_urdf(root, [*files, beside], read_loop_file(beside), settings.packages), None
    return read_urdf(root, [*files, path.with_suffix(".yaml")], LoopFile(), settings.packages), None


def _has_several_limbs(description: RobotDescription) -> bool:
    """URDF does not say whether the base moves. One mechanism on its own is an arm, or a leg on a bench."""
    tree = Tree(description)
    return bool(description.joints) and len(tree.branch(description.joints[0].child)) < tree.model.nv
