"""The keys of a config's ``robot`` section: which robot it is, and what its file does not say."""

from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from mft_wbc._io import NonNegative, Number, Positive, Record, Vector3
from mft_wbc.model._description import Limb, RobotDescription
from mft_wbc.model._five_bar import FiveBarBiped

ShippedName = Literal["biped", "spatial_biped"]
SHIPPED_ROBOTS: tuple[str, ...] = get_args(ShippedName)
"""The values of ``robot.name``."""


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


class Ratios(Record):
    """Joints that a gear, a belt or a differential moves together: Σ ratio × position = offset."""

    ratios: dict[str, Number]
    """By joint. If every joint is taken as driven, the first one here is not."""
    offset: Number = 0.0
    """What the sum is held at."""


class JointChanges(Record):
    """A key that is left out keeps the file's value."""

    limits: tuple[Number, Number] | None = None
    """The range that the controller keeps to (rad or m)."""
    damping: NonNegative | None = None
    """Viscous (N·m·s/rad or N·s/m)."""
    friction: NonNegative | None = None
    """Dry (N·m or N)."""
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


class RobotKeys(Record):
    """The whole section, as the loader reads it. ``RobotSettings`` adds the methods that call the loader."""

    name: ShippedName = "biped"
    """A robot that ships with the package: the planar `biped`, or `spatial_biped`. `five_bar` changes either."""
    five_bar: FiveBarBiped = Field(default_factory=FiveBarBiped)
    file: str | None = None
    """MJCF, URDF or xacro. Paths are relative to the config file; `~`, `${VAR}` and `package://` expand."""
    infer: bool = True
    """Whether to [work out](robots.md#what-is-worked-out) the `feet`, `home` and `limbs` that are not given."""
    loop_file: str | None = None
    """A URDF's YAML of loops and motors. By default it is looked for beside the URDF."""
    packages: dict[str, str] = Field(default_factory=dict)
    """The folder of each ROS package that is not found by itself."""
    xacro_args: dict[str, bool | int | float | str] = Field(default_factory=dict)
    """Values for `$(arg NAME)`."""
    base: Literal["planar", "free", "fixed"] | None = None
    """`free`, `planar` or `fixed`. By default the file's."""
    inertias: Literal["file", "shapes"] = "file"
    """With `shapes`, each link's mass is spread evenly through its collision primitives."""
    loops: dict[str, Anchors] = Field(default_factory=dict)
    """By name, beside those of the file."""
    couplings: dict[str, Ratios] = Field(default_factory=dict)
    """By name, beside those of the file."""
    home: dict[str, Number | Vector3] = Field(default_factory=dict)
    """The standing posture, by joint or glob pattern. For a passive joint, the guess that picks the assembly; for a
    ball joint, a rotation vector. By default an MJCF's keyframe."""
    joints: dict[str, JointChanges] = Field(default_factory=dict)
    """By joint or glob pattern; a later entry wins."""
    motors: dict[str, MotorChanges] = Field(default_factory=dict)
    """By joint or glob pattern. One that matches none of the file's motors puts a motor on each joint that it does;
    but `"*"` means the motors so far, if there are any. Added motors follow the file's own, in the joints' order."""
    feet: dict[str, Foot] = Field(default_factory=dict)
    """By name."""
    imu: Mount | None = None
    """On the base. By default the site of the file's gyro, a frame named `imu` or `imu_link`, or the base's frame."""
    limbs: tuple[Limb, ...] = ()
    """The parallel mechanisms whose transmissibility matters."""
    description: RobotDescription | None = None
    """What the other keys came to, as a bag stores it. It stands in for the files."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file is None:
            for key in type(self).model_fields:
                if key not in ("name", "five_bar", "description", "inertias", "infer") and getattr(self, key):
                    raise ValueError(f"'{key}' adds to a robot's file, but no 'file' is named")
        if (self.file or self.description) and self.five_bar != FiveBarBiped():
            raise ValueError("'five_bar' is the built-in robot; it cannot go with a 'file' or a 'description'")
        if (self.file or self.description) and self.name != "biped":
            raise ValueError(f"'name' selects the built-in {self.name}; it cannot go with a 'file' or a 'description'")
        return self
