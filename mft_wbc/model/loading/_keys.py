"""What a config can say about a robot that its file does not."""

from typing import Literal

from mft_wbc._io import NonNegative, Number, Positive, Record, Vector3


class Mount(Record):
    """A frame on the robot."""

    link: str
    """A link, body, site or fixed frame of the file."""
    position: Vector3 = (0.0, 0.0, 0.0)
    """In that frame (m)."""
    rpy: Vector3 | None = None
    """In that frame (rad). By default zero, but a foot is oriented like the world in the home posture."""


class Foot(Mount):
    """A point, a line or a rectangle that may touch the ground."""

    radius: NonNegative = 0.0
    """Of a point foot's sphere (m)."""
    half_size: tuple[NonNegative, NonNegative] | None = None
    """Half the sole's length and width; a width of zero makes a line (m)."""


class Anchors(Record):
    """Two frames that the mechanism holds together."""

    a: Mount
    """One end, with the keys `link`, `position` and `rpy`."""
    b: Mount
    """The other end."""
    kind: Literal["point", "weld"] = "point"
    """A `point` ties the positions, and a `weld` the orientations too."""


class JointChanges(Record):
    """A key that is left out keeps the file's value."""

    limits: tuple[Number, Number] | None = None
    """The range that the controller keeps to (rad or m)."""
    damping: NonNegative | None = None
    """Viscous (N·m·s/rad or N·s/m)."""
    armature: NonNegative | None = None
    """The rotor's inertia as the joint feels it (kg·m² or kg)."""
    stiffness: NonNegative | None = None
    """Of a spring (N·m/rad or N/m)."""
    spring_rest: Number | None = None
    """Where that spring rests (rad or m)."""
    straight_at: Number | None = None
    """For a knee, where it is straight. Passing through it is a fall (rad)."""


class MotorChanges(Record):
    """Values at the joint, after any gear. A key that is left out keeps the file's value."""

    max_torque: Positive | None = None
    """By default the file's, or 1000 with a warning (N·m or N)."""
    max_speed: Positive | None = None
    """Where the driving torque reaches zero. By default the file's, or 100 with a warning (rad/s or m/s)."""
    corner_speed: NonNegative | None = None
    """Where the driving torque starts to fall. By default 90% of `max_speed`."""
    motor_inertia: Positive | None = None
    """Normalises the torque in RACI. By default the joint's armature, or 0.01 (kg·m²)."""
    lag: NonNegative | None = None
    """The time constant of the torque's response. By default 0 (s)."""
