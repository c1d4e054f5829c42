"""URDF, read strictly where a wrong guess would change the physics."""

import contextlib
import functools
import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pinocchio as pin

from mft_wbc._io import LARGEST, resolve_path
from mft_wbc.errors import InputError, unknown_name
from mft_wbc.kernels import Array
from mft_wbc.model.loading._draft import Draft, Frame, Part, pose
from mft_wbc.model.loading._loop_file import LoopFile
from mft_wbc.model.loading._solids import Primitive
from mft_wbc.model.loading._visuals import MeshFile, Visual

_KINDS = {"revolute": "revolute", "continuous": "revolute", "prismatic": "prismatic", "spherical": "ball"}
_BOOM = [("prismatic", [1, 0, 0]), ("prismatic", [0, 0, 1]), ("revolute", [0, 1, 0])]
_UNBOUNDED = 1e5
_MAX_MESH_BYTES = 16 << 20
_ROUND_EFFORTS = (1, 10, 100, 1000, 10_000)


def read_urdf(robot: Element, files: list[Path], declared: LoopFile, packages: Mapping[str, str]) -> Draft:
    links, joints = _by_name(robot, "link"), _by_name(robot, "joint")
    children: dict[str, list[Element]] = defaultdict(list)
    carried: set[str] = set()
    for joint in joints.values():
        parent, child = (_end(joint, tag, links) for tag in ("parent", "child"))
        if child in carried:
            raise InputError(f"link '{child}' has two parents; close the chain with a loop")
        children[parent].append(joint)
        carried.add(child)
    roots = [name for name in links if name not in carried]
    if len(roots) != 1:
        raise InputError(f"expected one link that no joint carries, found {', '.join(roots[:5]) or 'none'}")
    types = declared.joint_types(joints)
    root, base = _base(roots[0], links, children)
    draft = Draft(robot.get("name") or files[0].stem, root, files, base)
    pending = [(root, Frame(root, pin.SE3.Identity()))]
    while pending:
        name, frame = pending.pop()
        draft.frames[name] = frame
        draft.parts.append(_part(name, links[name], frame))
        for joint in children.pop(name, []):
            child, kind = _end(joint, "child", links), types.get(joint.attrib["name"], joint.get("type", ""))
            pending.append((child, _add_joint(draft, joint, kind, frame.moved(_origin(joint, joint)), child)))
    if children:
        raise InputError(f"the joints form a ring through link '{next(iter(children))}'; close it with a loop")
    for name, joint in joints.items():
        if (child := _end(joint, "child", links)) in draft.frames:
            draft.frames.setdefault(name, draft.frames[child])
        if (mimic := joint.find("mimic")) is not None and name in draft.ratings:
            ratio, offset = _numbers(joint, mimic, "multiplier", (1.0,)).item(), _number(joint, mimic, "offset")
            draft.add_coupling(name, [(name, 1.0), (mimic.get("joint", ""), -ratio)], offset)
    draft.mesh_points = functools.partial(_mesh_points, links, files[0], packages)
    draft.visuals = functools.partial(_visuals, robot, draft.parts, files[0], packages)
    declared.apply(draft)
    _add_motors(draft, robot)
    for joint in (
        *robot.iterfind("gazebo/joint[parent]"),
        *robot.iterfind("loop_joint"),
        *robot.iterfind("constraint"),
    ):
        if not draft.loops:
            draft.warn("a simulator's own loop joint is not read; declare it under robot.loops", joint.get("name"))
    return draft


def _by_name(robot: Element, tag: str) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in robot.iterfind(tag):
        if not (name := element.get("name")):
            raise InputError(f"a <{tag}> has no name")
        if found.setdefault(name, element) is not element:
            raise InputError(f"{tag} '{name}' is declared twice")
    return found


def _end(joint: Element, tag: str, links: dict[str, Element]) -> str:
    if (end := joint.find(f"{tag}[@link]")) is None:
        raise InputError(f"joint '{joint.get('name')}' has no <{tag} link=...>")
    if (name := end.attrib["link"]) not in links:
        raise InputError(f"joint '{joint.get('name')}': {unknown_name('link', name, links)}")
    return name


def _base(root: str, links: dict[str, Element], children: dict[str, list[Element]]) -> tuple[str, str | None]:
    """A floating joint or a boom from a bare root is the base's own, so it is taken out of ``children``."""
    chain, boom = [root], list[tuple[str, list[float]]]()
    while len(boom) < 3 and len(children.get(chain[-1], [])) == 1 and links[chain[-1]].find("inertial") is None:
        joint = children[chain[-1]][0]
        boom.append((_KINDS.get(kind := joint.get("type", ""), kind), _axis(joint).tolist()))
        chain.append(_end(joint, "child", links))
        if boom == _BOOM or kind == "floating":
            for name in chain[:-1]:
                del children[name]
            return chain[-1], "planar" if boom == _BOOM else "free"
    return root, "fixed" if root == "world" else None


def _add_joint(draft: Draft, joint: Element, kind: str, frame: Frame, child: str) -> Frame:
    name, limit, dynamics = joint.attrib["name"], joint.find("limit"), joint.find("dynamics")
    if kind == "fixed":
        return frame
    values: dict[str, Any] = {key: _number(joint, dynamics, key) for key in ("damping", "friction")}
    if re.fullmatch(r"ujoint_([xyz])(?!\1)[xyz]", kind):
        for letter, link in zip(kind[-2:], (f"{name}_cross", child), strict=True):
            axis = tuple(np.eye(3)["xyz".index(letter)])
            frame = draft.add_joint(f"{name}_{letter.upper()}", frame, link, axis=axis, **values)
        return frame
    if kind not in _KINDS:
        raise InputError(f"joint '{name}' is of type '{kind}'; valid here: fixed, {', '.join(_KINDS)}")
    if kind != "spherical":
        values["axis"] = tuple(_axis(joint))
        rated = {"max_torque": _number(joint, limit, "effort"), "max_speed": _number(joint, limit, "velocity")}
        draft.ratings[name] = {key: value for key, value in rated.items() if 0 < value < _UNBOUNDED}
    if kind in ("revolute", "prismatic"):
        lower, upper = _number(joint, limit, "lower"), _number(joint, limit, "upper")
        if lower != upper and min(-lower, upper) < _UNBOUNDED:
            values |= {"limits": (lower, upper), "home": min(max(0.0, lower), upper)}
        elif limit is not None and lower == upper and "lower" in limit.attrib:
            draft.warn("equal lower and upper limits are taken as a placeholder for none", name)
    return draft.add_joint(name, frame, child, kind=_KINDS[kind], **values)


def _add_motors(draft: Draft, robot: Element) -> None:
    """With no YAML to name them, the motors are the joints that transmissions or ros2_control command."""
    if not draft.motors:
        commanded = (*robot.iterfind("transmission/joint"), *robot.iterfind("ros2_control/joint[command_interface]"))
        free = draft.ratings.keys() - {coupling.joints[0] for coupling in draft.couplings}
        draft.motors = {name: {} for joint in commanded if (name := joint.get("name", "")) in free}
    if len(draft.ratings) > 1 and len({tuple(rating.items()) for rating in draft.ratings.values()}) == 1:
        has_passive = 0 < len(draft.motors) < len(draft.ratings)
        draft.placeholders = has_passive or next(iter(draft.ratings.values())).get("max_torque") in _ROUND_EFFORTS


def _part(name: str, link: Element, frame: Frame) -> Part:
    inertial = link.find("inertial")
    mass, matrix, origin = 0.0, np.zeros((3, 3)), _origin(link, inertial)
    if inertial is not None:
        if inertial.find("mass[@value]") is None or (mass := _number(link, inertial.find("mass"), "value")) < 0:
            raise InputError(f"link '{name}' needs a <mass value=...> of zero or more in its <inertial>")
        moments = inertial.find("inertia")
        matrix = np.array([[_number(link, moments, f"i{min(i, j)}{max(i, j)}") for i in "xyz"] for j in "xyz"])
    solids = [solid for collision in link.iterfind("collision") if (solid := _primitive(link, collision))]
    return Part(name, frame, mass, origin.translation.copy(), origin.rotation @ matrix @ origin.rotation.T, solids)


def _primitive(link: Element, collision: Element) -> Primitive | None:
    shape = collision.find("geometry/*")
    if shape is None or shape.tag not in ("box", "sphere", "cylinder", "capsule"):
        return None
    radius, length = _number(link, shape, "radius"), _number(link, shape, "length")
    if shape.tag == "box":
        half = _numbers(link, shape, "size", (0.0, 0.0, 0.0)) / 2
    else:
        half = np.array([radius, radius, radius if shape.tag == "sphere" else length / 2])
    kind = "ellipsoid" if shape.tag == "sphere" else shape.tag
    return Primitive(kind, _origin(link, collision), half) if half.min() > 1e-9 else None


def _origin(owner: Element, element: Element | None) -> pin.SE3:
    origin = None if element is None else element.find("origin")
    frame = pose(*(_numbers(owner, origin, key, (0.0, 0.0, 0.0)) for key in ("xyz", "rpy")))
    if origin is not None and "quat_xyzw" in origin.attrib:  # URDF 1.1
        quaternion = _numbers(owner, origin, "quat_xyzw", (0.0, 0.0, 0.0, 1.0))
        if "rpy" in origin.attrib or not np.linalg.norm(quaternion) > 1e-9:
            raise InputError(f"{owner.tag} '{owner.get('name')}': quat_xyzw must not be zero, or stand beside rpy")
        frame.rotation = pin.Quaternion(quaternion).normalized().matrix()
    return frame


def _mesh_points(links: dict[str, Element], urdf: Path, packages: Mapping[str, str]) -> dict[str, Array]:
    """Meshes that are missing, huge or unreadable are left out."""
    import coal

    found: dict[str, Array] = {}
    for name, link in links.items():
        for collision in link.iterfind("collision"):
            for mesh in collision.iterfind("geometry/mesh"):
                with contextlib.suppress(InputError, OSError, ValueError, RuntimeError):
                    path = resolve_path(mesh.get("filename", "").removeprefix("file://"), urdf, packages)
                    if path.is_file() and path.stat().st_size <= _MAX_MESH_BYTES:
                        frame, scale = _origin(link, collision), _numbers(link, mesh, "scale", (1.0, 1.0, 1.0))
                        points = coal.MeshLoader().load(str(path)).vertices() * scale
                        points = points @ frame.rotation.T + frame.translation
                        found[name] = np.r_[found.get(name, np.zeros((0, 3))), points]
    return found


def _visuals(robot: Element, parts: list[Part], urdf: Path, packages: Mapping[str, str]) -> list[Visual]:
    """A visual that is not valid is left out."""
    links, found = _by_name(robot, "link"), [solid for part in parts for solid in part.stand_ins()]
    colours = {material.get("name"): material.find("color") for material in robot.iterfind(".//material[color]")}
    for part in parts:
        link = links[part.name]
        for visual in link.iterfind("visual"):
            with contextlib.suppress(InputError):
                colour, material = visual.find("material/color"), visual.find("material")
                if colour is None and material is not None:
                    colour = colours.get(material.get("name"))
                rgb = None if colour is None else _numbers(link, colour, "rgba", (0.5, 0.5, 0.5, 1.0))[:3]
                if solid := _primitive(link, visual):
                    found.append(Visual(part.frame.link, part.frame.pose * solid.pose, solid, rgb))
                for mesh in visual.iterfind("geometry/mesh"):
                    locate = functools.partial(resolve_path, mesh.get("filename", ""), urdf, packages)
                    file = MeshFile(locate, _numbers(link, mesh, "scale", (1.0, 1.0, 1.0)))
                    found.append(Visual(part.frame.link, part.frame.pose * _origin(link, visual), file, rgb))
    return found


def _axis(joint: Element) -> Array:
    axis = _numbers(joint, joint.find("axis"), "xyz", (1.0, 0.0, 0.0))
    return axis / length if (length := np.linalg.norm(axis)) else np.zeros(3)


def _number(owner: Element, element: Element | None, key: str) -> float:
    return _numbers(owner, element, key, (0.0,)).item()


def _numbers(owner: Element, element: Element | None, key: str, default: tuple[float, ...]) -> Array:
    if element is None or (text := element.get(key)) is None:
        return np.array(default)
    try:
        values = np.array([float(word) for word in text.split()])
    except ValueError:
        values = np.zeros(0)
    if element.tag == "limit":  # exporters write "no limit" as inf or the largest float
        values = values.clip(-LARGEST, LARGEST)
    if len(values) != len(default) or not (np.abs(values) <= LARGEST).all():
        wanted = "a finite number" if len(default) == 1 else f"{len(default)} finite numbers"
        raise InputError(f"{owner.tag} '{owner.get('name')}': <{element.tag} {key}=\"{text[:60]}\"> should be {wanted}")
    return values
