"""A robot as a reader leaves it: fixed joints merged, every frame of the file still known by name."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc.errors import InputError, unknown_name
from mft_wbc.kernels import Array
from mft_wbc.model._description import MAX_JOINTS, Coupling, Loop, Placement
from mft_wbc.model.loading._keys import Mount
from mft_wbc.model.loading._solids import Primitive
from mft_wbc.model.loading._visuals import Visual


class Frame(NamedTuple):
    link: str
    pose: pin.SE3

    def moved(self, offset: pin.SE3) -> "Frame":
        return Frame(self.link, self.pose * offset)


@dataclass
class Part:
    """A body of the file. Its values are in its own frame."""

    name: str
    frame: Frame
    mass: float
    com: Array
    inertia: Array
    solids: list[Primitive]

    def stand_ins(self) -> list[Visual]:
        """Its solids, to be shown if its own visuals are missing."""
        return [Visual(self.frame.link, self.frame.pose * x.pose, x, is_stand_in=True) for x in self.solids]


@dataclass
class Draft:
    """``joints`` and ``motors`` hold the fields of ``Joint`` and ``Actuator`` that are known so far, by joint."""

    name: str
    root: str
    files: list[Path]
    base: str | None = None
    parts: list[Part] = field(default_factory=list)
    frames: dict[str, Frame] = field(default_factory=dict)
    joints: dict[str, dict[str, Any]] = field(default_factory=dict)
    motors: dict[str, dict[str, Any]] = field(default_factory=dict)
    ratings: dict[str, dict[str, float]] = field(default_factory=dict)
    """What the file says of a motor on each joint, whether or not there is one."""
    placeholders: bool = False
    """Whether those ratings look like an exporter's defaults."""
    loops: list[Loop] = field(default_factory=list)
    couplings: list[Coupling] = field(default_factory=list)
    mesh_points: Callable[[], dict[str, Array]] = dict
    """Reads the vertices of each part's collision meshes, in its own frame. It is slow."""
    visuals: Callable[[], list[Visual]] = list
    """Reads how the parts look. It is slow."""
    runs_as_it_is: bool = True
    """False once the robot has a joint that its file lacks."""
    imu: Frame | None = None
    posed: set[str] = field(default_factory=set)
    """Joints whose home position somebody chose."""
    keys: dict[str, Any] = field(default_factory=dict)
    """Keys of the ``robot`` section that came with the file."""
    _notes: dict[str, list[str]] = field(default_factory=dict)

    def add_joint(self, name: str, parent: Frame, child: str, **values: Any) -> Frame:
        """Returns the frame of the new link."""
        if name in self.joints:
            raise InputError(f"joint '{name}' is declared twice")
        if len(self.joints) == MAX_JOINTS:
            raise InputError(f"has more than the limit of {MAX_JOINTS} moving joints")
        ends = {"name": name, "parent": parent.link, "child": child, "placement": placement(parent.pose)}
        self.joints[name] = ends | values
        return Frame(child, pin.SE3.Identity())

    def add_loop(self, name: str, a: Frame, b: Frame, kind: Any, compliance: float = 0.0) -> None:
        if a.link == b.link:
            raise InputError(f"both ends of loop '{name}' are fixed to link '{a.link}'")
        ends = {"placement_a": placement(a.pose), "placement_b": placement(b.pose)}
        self.loops.append(Loop(name=name, link_a=a.link, link_b=b.link, kind=kind, compliance=compliance, **ends))

    def add_coupling(self, name: str, terms: list[tuple[str, float]], offset: float) -> None:
        """Σ ratio × position = offset, over ``terms`` of a joint and its ratio."""
        ratios: dict[str, float] = {}
        for joint, ratio in terms:
            if joint not in self.ratings:
                raise InputError(f"coupling '{name}': {unknown_name('hinge or slider', joint, self.ratings)}")
            ratios[joint] = ratios.get(joint, 0.0) + ratio
        while any(coupling.name == name for coupling in self.couplings):
            name += "'"
        self.couplings.append(Coupling(name=name, joints=tuple(ratios), ratios=tuple(ratios.values()), offset=offset))

    def frame(self, name: str) -> Frame:
        if name not in self.frames:
            raise unknown_name("link or frame", name, self.frames)
        return self.frames[name]

    def locate(self, mount: Mount) -> Frame:
        return self.frame(mount.link).moved(pose(mount.position, mount.rpy or (0.0, 0.0, 0.0)))

    def warn(self, text: str, name: str | None = None) -> None:
        """The names that share a text share one warning."""
        names = self._notes.setdefault(text, [])
        if name is not None and name not in names:
            names.append(name)

    def warnings(self, most: int = 4) -> tuple[str, ...]:
        """Each warning, with at most ``most`` of its names."""
        lines = []
        for text, names in self._notes.items():
            line = f"{text}: {', '.join(names[:most])}" if names else text
            if len(names) > most:
                line += f" and {len(names) - most} more"
            lines.append(line)
        return tuple(lines)


def pose(position: Any, rpy: Any = (0.0, 0.0, 0.0)) -> pin.SE3:
    return pin.SE3(pin.rpy.rpyToMatrix(*map(float, rpy)), np.array(position, dtype=float))


def placement(frame: pin.SE3) -> Placement:
    """The yaw is taken out first, so that the angles stay exact at a pitch of 90°, where CAD exports often are."""
    yaw = np.arctan2(frame.rotation[1, 0], frame.rotation[0, 0])
    rest = pin.rpy.rpyToMatrix(0.0, 0.0, -yaw) @ frame.rotation
    rpy = np.arctan2(-rest[1, 2], rest[1, 1]), np.arctan2(-rest[2, 0], rest[0, 0]), yaw
    return Placement(position=tuple(frame.translation), rpy=rpy)
