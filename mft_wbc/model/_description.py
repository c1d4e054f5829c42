"""The one description of a robot, from which Pinocchio's and every simulator's models are derived.

Units are SI; x points forward and z up. A link's frame is that of the joint that carries it.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.spatial.transform import Rotation

from mft_wbc._io import NonNegative, Number, Positive, Record, Vector3
from mft_wbc.errors import unknown_name
from mft_wbc.kernels import Array

MAX_JOINTS = 200


class Placement(Record):
    """A frame in its parent's frame."""

    position: Vector3 = (0.0, 0.0, 0.0)
    """Of its origin (m)."""
    rpy: Vector3 = (0.0, 0.0, 0.0)
    """Roll, pitch and yaw about the fixed axes, as in URDF (rad)."""

    @property
    def rotation(self) -> Array:
        """``rpy`` as a 3 × 3 rotation matrix."""
        return Rotation.from_euler("xyz", self.rpy).as_matrix()


class Shape(Record):
    """A capsule that shows a link in the viewer and in reports. It has no mass and touches nothing."""

    start: Vector3
    """One end of its axis, in the link's frame (m)."""
    end: Vector3
    """The other end (m)."""
    radius: Positive
    """Its radius (m)."""


class Link(Record):
    """A rigid body."""

    name: str
    """Unique among the links."""
    mass: NonNegative
    """Zero, with no inertia, for a link that only joins two joints (kg)."""
    com: Vector3 = (0.0, 0.0, 0.0)
    """Its centre of mass, in its own frame (m)."""
    inertia: Vector3
    """xx, yy and zz about the CoM, in the link's axes (kg·m²)."""
    inertia_products: Vector3 = (0.0, 0.0, 0.0)
    """The inertia matrix's entries xy, xz and yz (kg·m²)."""
    shapes: tuple[Shape, ...] = ()
    """How it is drawn."""

    @property
    def inertia_matrix(self) -> Array:
        """The 3 × 3 inertia about the CoM, in the link's axes (kg·m²)."""
        (xx, yy, zz), (xy, xz, yz) = self.inertia, self.inertia_products
        return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if not self.mass and self.inertia_matrix.any():
            raise ValueError(f"link '{self.name}' has an inertia but no mass")
        if self.mass and np.linalg.eigvalsh(self.inertia_matrix)[0] <= 0:
            raise ValueError(f"the inertia of link '{self.name}' is not positive definite")
        return self


class Joint(Record):
    """A joint of the spanning tree. It is passive unless an actuator names it."""

    name: str
    """Unique among the joints."""
    parent: str
    """The link that carries it."""
    child: str
    """The link that it moves."""
    kind: Literal["revolute", "prismatic", "ball"] = "revolute"
    """A hinge, a slider or a ball joint."""
    placement: Placement = Placement()
    """Its frame in the parent's frame, at position zero."""
    axis: Vector3 = (0.0, 0.0, 1.0)
    """What it turns about or slides along, in its own frame."""
    limits: tuple[Number, Number] | None = None
    """The range that the controller keeps to (rad or m). Simulators get no end stop from it."""
    home: Number = 0.0
    """The position in the standing posture. For a passive joint, the guess that picks the assembly (rad or m)."""
    straight_at: Number | None = None
    """For a knee, the position at which it is straight. Passing through it is a fall (rad)."""
    damping: NonNegative = 0.0
    """Viscous friction (N·m·s/rad or N·s/m)."""
    armature: NonNegative = 0.0
    """Inertia that moves with the joint alone, such as a rotor's (kg·m² or kg)."""
    stiffness: NonNegative = 0.0
    """Of a spring (N·m/rad or N/m)."""
    spring_rest: Number = 0.0
    """The position at which that spring rests (rad or m)."""
    home_turn: Vector3 = (0.0, 0.0, 0.0)
    """A ball joint's ``home``, as a rotation vector (rad)."""
    friction: NonNegative = 0.0
    """Dry friction (N·m or N)."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not any(self.axis):
            raise ValueError(f"joint '{self.name}' has a zero axis")
        if self.limits is not None and self.limits[0] >= self.limits[1]:
            raise ValueError(f"joint '{self.name}' has limits {self.limits}: the lower must come first")
        if self.kind == "ball" and (self.limits or self.home or self.stiffness or self.straight_at is not None):
            raise ValueError(f"ball joint '{self.name}' takes no limits, home, stiffness or straight_at")
        return self


class Loop(Record):
    """Two frames that the mechanism holds together. Redundant rows are found, so they do no harm."""

    name: str
    """Unique among the loops."""
    link_a: str
    """The link that carries frame a."""
    link_b: str
    """The link that carries frame b."""
    placement_a: Placement = Placement()
    """Frame a in its link's frame."""
    placement_b: Placement = Placement()
    """Frame b in its link's frame."""
    kind: Literal["point", "weld"] = "point"
    """A point loop holds the frames' origins together. A weld holds their axes together too."""
    compliance: NonNegative = 0.0
    """How far it opens under the force that closes it (m/N). The rigid model leaves that out."""

    @property
    def rows(self) -> int:
        """How many rows it has in J_h."""
        return 3 if self.kind == "point" else 6


class Coupling(Record):
    """A gear, a belt, a differential or a fixed tendon: Σ ratio × position = offset, over some joints."""

    name: str
    """Unique among the couplings."""
    joints: tuple[str, ...] = Field(min_length=1)
    """Hinges or sliders."""
    ratios: tuple[Number, ...]
    """One for each joint."""
    offset: Number = 0.0
    """What the sum is held at."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.ratios) != len(set(self.joints)) or len(self.ratios) != len(self.joints) or not any(self.ratios):
            raise ValueError(f"coupling '{self.name}' needs different joints with a ratio each, not all zero")
        return self


class Actuator(Record):
    """A motor on one joint. Its values are those at the joint, after any gear."""

    joint: str
    """The hinge or slider that it drives."""
    max_torque: Positive
    """The most that it gives (N·m, or N on a slider)."""
    corner_speed: NonNegative
    """The speed at which the driving torque starts to fall (rad/s)."""
    max_speed: Positive
    """The speed at which the driving torque reaches zero (rad/s)."""
    motor_inertia: Positive
    """Normalises the torque in RACI (kg·m²)."""
    lag: NonNegative = 0.0
    """The time constant of the torque's response (s)."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.corner_speed >= self.max_speed:
            raise ValueError(f"corner_speed ({self.corner_speed}) must be below max_speed ({self.max_speed})")
        return self


class Contact(Record):
    """A point, a line or a rectangle that may touch the ground."""

    name: str
    """Unique among the contacts."""
    link: str
    """The link that carries it."""
    placement: Placement = Placement()
    """The centre of a point foot's sphere, or of a rectangle's sole, whose normal is the frame's z."""
    radius: NonNegative = 0.0
    """Of a point foot's sphere (m)."""
    half_size: tuple[NonNegative, NonNegative] | None = None
    """Half the rectangle's length and width (m). None makes a point, and a width of zero a line."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if self.half_size is not None and self.radius:
            raise ValueError(f"contact '{self.name}' has both a radius and a half_size")
        return self


class Limb(Record):
    """A parallel mechanism whose transmissibility matters. Its chains and its output are found from the loops."""

    name: str
    """Unique among the limbs."""
    contact: str | None = None
    """Its end effector. Null takes the contact that it moves, if there is just one."""
    joints: tuple[str, ...] = Field(min_length=1, max_length=6)
    """Its driven joints, in the order of the polyhedron's coordinates. Serial ones may be among them."""
    axes: Literal["xy", "xz", "yz", "xyz"] | None = None
    """The axes of the base that give the end effector's position, one per driven joint. Null takes the best, if any.
    If the foot turns on a joint at which the limb's loop closes, axes that are given here place that ankle."""


class RobotDescription(Record):
    """A tree of links on a base, with the loops that close it.

    It and its parts take keyword arguments, and cannot be changed once made. Each raises ``InputError`` for a value
    that is not valid, such as a name that is unknown or used twice.
    """

    name: str
    """What messages and exported files call the robot."""
    base: Literal["planar", "free", "fixed"]
    """A planar base has x, z and pitch. A fixed one is for analysis: it cannot be controlled."""
    links: tuple[Link, ...] = Field(min_length=1)
    """The first is the base."""
    joints: tuple[Joint, ...] = Field(max_length=MAX_JOINTS)
    """A joint comes after the one that carries its parent."""
    loops: tuple[Loop, ...] = ()
    """The closures that the tree leaves out."""
    actuators: tuple[Actuator, ...] = ()
    """The motors, in the order of every torque vector."""
    contacts: tuple[Contact, ...] = ()
    """The feet, in the order of every per-contact array."""
    limbs: tuple[Limb, ...] = ()
    """The parallel mechanisms that get an MFT polyhedron."""
    imu: Placement = Placement()
    """The IMU's frame on the base."""
    couplings: tuple[Coupling, ...] = ()
    """Joints that move together. Each has one row in J_h, after those of the loops."""

    @model_validator(mode="after")
    def _connected(self) -> Self:
        links = _unique("link", (link.name for link in self.links))
        _unique("joint", (joint.name for joint in self.joints))
        _unique("loop", (loop.name for loop in self.loops))
        _unique("limb", (limb.name for limb in self.limbs))
        driven = _unique("actuator", (actuator.joint for actuator in self.actuators))
        contacts = _unique("contact", (contact.name for contact in self.contacts))
        reached = {links[0]}
        for joint in self.joints:
            _known("link", (joint.parent, joint.child), links)
            if joint.parent not in reached:
                raise ValueError(f"joint '{joint.name}' comes before the joint that carries '{joint.parent}'")
            if joint.child in reached:
                raise ValueError(f"link '{joint.child}' has two parents; close the chain with a loop")
            reached.add(joint.child)
        if loose := [name for name in links if name not in reached]:
            raise ValueError(f"no joint carries link '{loose[0]}'")
        parents = {joint.parent for joint in self.joints}
        if bare := [link.name for link in self.links if not link.mass and link.name not in parents]:
            raise ValueError(f"link '{bare[0]}' has no mass and carries nothing; give it a mass or fix its joint")
        _known("link", (name for loop in self.loops for name in (loop.link_a, loop.link_b)), links)
        _known("link", (contact.link for contact in self.contacts), links)
        _unique("coupling", (coupling.name for coupling in self.couplings))
        coupled = [name for coupling in self.couplings for name in coupling.joints]
        _known("revolute or prismatic joint", [*driven, *coupled], [j.name for j in self.joints if j.kind != "ball"])
        for limb in self.limbs:
            _check_limb(limb, contacts, driven)
        return self


def _check_limb(limb: Limb, contacts: Collection[str], driven: Collection[str]) -> None:
    if limb.contact is not None:
        _known("contact", [limb.contact], contacts)
    _known("driven joint", limb.joints, driven)
    if len(set(limb.joints)) < len(limb.joints):
        raise ValueError(f"limb '{limb.name}' names a joint twice")
    if limb.axes is not None and len(limb.axes) != len(limb.joints):
        raise ValueError(f"limb '{limb.name}' needs as many axes as driven joints")


def _unique(kind: str, names: Iterable[str]) -> list[str]:
    counts = Counter(names)
    for name, count in counts.items():
        if count > 1:
            raise ValueError(f"{kind} '{name}' is declared {count} times")
    return list(counts)


def _known(kind: str, names: Iterable[str], valid: Collection[str]) -> None:
    for name in names:
        if name not in valid:
            raise unknown_name(kind, name, valid)
