"""The feet that a file shows: what of the robot is lowest, by its collision shapes or else by its frames' names."""

import re
from typing import NamedTuple

import numpy as np
import pinocchio as pin
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull, QhullError

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array
from mft_wbc.model._description import RobotDescription
from mft_wbc.model._mechanism import joints_above, mechanisms
from mft_wbc.model.loading._draft import Draft, placement
from mft_wbc.model.loading._keys import Foot

_FOOT_NAME = re.compile(r"foot|sole|toe", re.IGNORECASE)
_DOWN = np.array([0.0, 0.0, -1.0])
_LEAST_LEVEL = np.cos(0.7)
"""A sole faces down to within this cosine, in the posture that the file has."""

# As shares of the base's height above the lowest point:
_LOW = 0.2
"""A foot is within this of the lowest point."""
_FLAT = 0.004
"""What is within this of a sole's plane belongs to the sole."""
_SMALLEST_SOLE = 0.025
"""Of the half length."""


class _Outline(NamedTuple):
    """Spheres whose hull is about the link's shape, in the world."""

    frame: str
    """The frame of the file that the foot is given in."""
    centres: Array
    radii: Array

    @property
    def bottom(self) -> float:
        return float((self.centres[:, 2] - self.radii).min())


def find_feet(draft: Draft, description: RobotDescription, poses: dict[str, pin.SE3]) -> dict[str, Foot]:
    """Empty unless two legs or more reach down. ``poses`` are the links', with the base at the origin."""
    outlines = _outlines(draft, poses)
    height = -min((outline.bottom for outline in outlines.values()), default=0.0)
    if height <= 0.0:
        return {}
    links = _lowest_of_each_leg(description, poses, outlines, height)
    if len(links) < 2 or any(len(joints_above(description, link)) < 2 for link in links):  # the legs are folded
        return {}
    feet = [_foot(draft, poses, link, outlines[link], _has_ankle(description, link, links), height) for link in links]
    places = [outlines[link].centres.mean(axis=0) for link in links]
    named = dict(zip(_names(links, np.array(places)), feet, strict=True))
    return dict(sorted(named.items()))


def _outlines(draft: Draft, poses: dict[str, pin.SE3]) -> dict[str, _Outline]:
    meshes, found = draft.mesh_points(), dict[str, list[_Outline]]()
    for part in draft.parts:
        spheres = [solid.spheres() for solid in part.solids]
        if part.name in meshes:
            spheres.append(np.c_[meshes[part.name], np.zeros(len(meshes[part.name]))])
        if spheres:
            rows, pose = np.concatenate(spheres), poses[part.frame.link] * part.frame.pose
            outline = _Outline(part.name, rows[:, :3] @ pose.rotation.T + pose.translation, rows[:, 3])
            found.setdefault(part.frame.link, []).append(outline)
    shaped = set(found)
    for name, frame in draft.frames.items():
        if _FOOT_NAME.search(name) and frame.link not in shaped:
            origin = (poses[frame.link] * frame.pose).translation
            outlines = [*found.get(frame.link, []), _Outline(name, origin[None].copy(), np.zeros(1))]
            found[frame.link] = [min(outlines, key=lambda outline: outline.bottom)]
    found.pop(draft.root, None)
    return {
        link: _Outline(
            min(parts, key=lambda part: part.bottom).frame,
            np.concatenate([part.centres for part in parts]),
            np.concatenate([part.radii for part in parts]),
        )
        for link, parts in found.items()
    }


def _lowest_of_each_leg(
    description: RobotDescription, poses: dict[str, pin.SE3], outlines: dict[str, _Outline], height: float
) -> list[str]:
    """Low links are of one leg if one carries the other, or if joints and loops join them through low links alone."""
    names = [link.name for link in description.links]
    bottoms = np.array([outlines[name].bottom if name in outlines else np.inf for name in names])
    is_low = np.minimum(bottoms, [poses[name].translation[2] for name in names]) < (_LOW - 1) * height
    ties = np.zeros((len(names), len(names)), dtype=bool)
    for loop in description.loops:
        ties[names.index(loop.link_a), names.index(loop.link_b)] = True
    for index in np.flatnonzero(is_low):
        ties[index, [names.index(joint.parent) for joint in joints_above(description, names[index])]] = True
    _, leg_of = connected_components(ties & is_low & is_low[:, None], directed=False)
    legs = [np.flatnonzero(leg_of == leg) for leg in np.unique(leg_of[bottoms < (_LOW - 1) * height])]
    return [names[leg[bottoms[leg].round(5).argmin()]] for leg in legs]


def _has_ankle(description: RobotDescription, link: str, feet: list[str]) -> bool:
    """Whether the leg has a motor more than it needs to place its foot."""
    lines = {foot: {joint.name for joint in joints_above(description, foot)} for foot in feet}
    own = lines[link] - set.intersection(*lines.values())
    groups = [{joint.name for joint in mechanism.joints} for mechanism in mechanisms(description, ())]
    groups += [set(coupling.joints) for coupling in description.couplings]
    tied = own.union(*(group for group in groups if group & own))
    return sum(motor.joint in tied for motor in description.actuators) > (2 if description.base == "planar" else 3)


def _foot(
    draft: Draft, poses: dict[str, pin.SE3], link: str, outline: _Outline, has_ankle: bool, height: float
) -> Foot:
    to_frame = (poses[link] * draft.frames[outline.frame].pose).inverse()
    if has_ankle and not outline.radii.any() and len(outline.centres) == 1:
        raise InputError(
            f"the file shows a foot at '{outline.frame}' but not its size. Give each foot under robot.feet, as "
            f"{{link: {outline.frame}, position: [X, Y, Z], half_size: [HALF_LENGTH, HALF_WIDTH]}}, "
            "with the position at the middle of the sole"
        )
    soles = [_sole(outline, down, _FLAT * height) for down in (_facings(outline) if has_ankle else [_DOWN])]
    pose, (length, width) = max(soles, key=lambda sole: round(sole[1][0] * (sole[1][1] + _FLAT * height), 8))
    if has_ankle and max(length, width) > _SMALLEST_SOLE * height:
        place = placement(to_frame * pose)
        size = round(length, 4), round(width, 4) * (width > _FLAT * height)
        return Foot(link=outline.frame, position=_rounded(place.position), rpy=_rounded(place.rpy), half_size=size)
    radius = float(outline.radii[(outline.centres[:, 2] - outline.radii).argmin()])
    return Foot(link=outline.frame, position=_rounded(to_frame.act(pose.translation - radius * _DOWN)), radius=radius)


def _facings(outline: _Outline) -> list[Array]:
    """Directions in which a sole may face: down, and square to the hull's faces or to the line between two spheres."""
    bottoms = outline.centres + np.outer(outline.radii, _DOWN)
    try:
        hull = ConvexHull(bottoms, qhull_options="QJ")
        corners = bottoms[hull.simplices]
        areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
        normals = list(hull.equations[np.argsort(-areas * (hull.equations[:, :3] @ _DOWN > _LEAST_LEVEL))[:8], :3])
    except QhullError:  # too few points
        along = bottoms[-1] - bottoms[0]
        across = _DOWN - along * (along @ _DOWN) / max(along @ along, 1e-12)
        normals = [across / max(np.linalg.norm(across), 1e-9)]
    return [_DOWN, *(normal for normal in normals if normal @ _DOWN > _LEAST_LEVEL)]


def _sole(outline: _Outline, down: Array, thickness: float) -> tuple[pin.SE3, tuple[float, float]]:
    """The frame and the half size of a rectangle in what would touch a floor that lies in that direction."""
    forward = np.cross(down, [0.0, 1.0, 0.0])
    forward /= np.linalg.norm(forward)
    axes = np.c_[forward, np.cross(-down, forward), -down]
    points = (outline.centres + np.outer(outline.radii, down)) @ axes
    points = points[points[:, 2] <= points[:, 2].min() + thickness]
    low, high = points.min(axis=0), points.max(axis=0)
    ends = [points[side * points[:, 0] >= side * (low[0] + high[0]) / 2] for side in (-1, 1)]
    low[1], high[1] = max(end[:, 1].min() for end in ends), min(end[:, 1].max() for end in ends)  # the narrower end
    length, width, _ = np.maximum(high - low, 0.0).tolist()
    return pin.SE3(axes, axes @ np.r_[(low[:2] + high[:2]) / 2, low[2]]), (length / 2, width / 2)


def _names(links: list[str], places: Array) -> list[str]:
    x, y = (places - places.mean(axis=0))[:, :2].T
    names = ["left" if side > 0 else "right" for side in y]
    if len(links) > 2:
        names = [f"{'front' if ahead > 0 else 'rear'}_{name}" for ahead, name in zip(x, names, strict=True)]
    return names if len(set(names)) == len(names) else links


def _rounded(values: Array | tuple[float, ...]) -> tuple[float, ...]:
    return tuple((np.round(values, 6) + 0.0).tolist())
