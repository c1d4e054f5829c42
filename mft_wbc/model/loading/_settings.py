"""The ``robot`` section of a config."""

import contextlib
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from mft_wbc._io import Number, Record, Vector3, expand_path
from mft_wbc.errors import InputError
from mft_wbc.model._description import RobotDescription
from mft_wbc.model._five_bar import FiveBarBiped
from mft_wbc.model._limb_description import Limb
from mft_wbc.model.loading._keys import Anchors, Foot, JointChanges, MotorChanges, Mount


class RobotSettings(Record):
    """The robot, as both the controller and the simulator take it: `five_bar`, or a `file` and what that lacks.
    See [robot files](robots.md)."""

    five_bar: FiveBarBiped = Field(default_factory=FiveBarBiped)
    file: str | None = None
    """MJCF, URDF or xacro. Paths are relative to the config file; `~`, `${VAR}` and `package://` expand."""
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
                if key not in ("five_bar", "description", "inertias") and getattr(self, key):
                    raise ValueError(f"'{key}' adds to a robot's file, but no 'file' is named")
        if (self.file or self.description) and self.five_bar != FiveBarBiped():
            raise ValueError("'five_bar' is the built-in robot; it cannot go with a 'file' or a 'description'")
        return self

    def __hash__(self) -> int:
        return hash((self.five_bar, self.file))

    def describe(self) -> RobotDescription:
        """Files are read once, and again when they change."""
        from mft_wbc.model.loading._load import load

        return self.description or (self.five_bar.describe() if self.file is None else load(self).description)

    def unless_stale(self, section: dict[str, Any]) -> dict[str, Any]:
        """``section`` replaces these settings. It loses their description if it changes what that came from."""
        rest = {key: value for key, value in section.items() if key != "description"}
        kept = self.description and section.get("description") == self.description.model_dump(exclude_unset=True)
        return rest if kept and RobotSettings(**rest) != self.model_copy(update={"description": None}) else section


def load_robot(path: str | Path, **keys: Any) -> RobotDescription:
    """Read MJCF, URDF or xacro. ``keys`` are those of a config's ``robot`` section.

    What is dropped or assumed is logged as a warning.
    """
    return RobotSettings(file=str(path), **keys).describe()


def anchored(section: Any, folder: Path) -> Any:
    """A ``robot`` section as it was written, with its paths taken from ``folder``."""

    def absolute(path: Any) -> Any:
        if isinstance(path, str) and not path.startswith("package://"):
            with contextlib.suppress(InputError):  # an unset variable matters only once the file is needed
                return str(folder.absolute() / expand_path(path))
        return path

    if not isinstance(section, dict):
        return section
    paths = {key: absolute(section[key]) for key in ("file", "loop_file") if key in section}
    if isinstance(section.get("packages"), dict):
        paths["packages"] = {name: absolute(path) for name, path in section["packages"].items()}
    return section | paths
