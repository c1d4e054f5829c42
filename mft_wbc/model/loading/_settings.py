"""The ``robot`` section of a config."""

import contextlib
from pathlib import Path
from typing import Any

from mft_wbc._io import expand_path
from mft_wbc.errors import InputError
from mft_wbc.model._description import RobotDescription
from mft_wbc.model._spatial_biped import describe_spatial_biped
from mft_wbc.model.loading._keys import RobotKeys
from mft_wbc.model.loading._load import load


class RobotSettings(RobotKeys):
    """The robot, as both the controller and the simulator take it: a built-in one by its `name`, or a `file` and what
    that lacks. See [robot files](robots.md)."""

    def __hash__(self) -> int:
        return hash((self.name, self.five_bar, self.file))

    def describe(self) -> RobotDescription:
        """Build the robot's description. Files are read once, and again when they change.

        Returns:
            The stored ``description`` if there is one, else that of the ``file``, else the built-in robot's.

        Raises:
            InputError: A file cannot be read, or the keys do not fit it.
        """
        if self.description:
            return self.description
        if self.file is not None:
            return load(self).description
        return describe_spatial_biped(self.five_bar) if self.name == "spatial_biped" else self.five_bar.describe()

    def unless_stale(self, section: dict[str, Any]) -> dict[str, Any]:
        """Internal: return ``section``, which replaces these settings, without a description that is out of date.

        The description is out of date if ``section`` keeps it but changes a key that it was built from.
        """
        if not self.description or section.get("description") != self.description.model_dump(exclude_unset=True):
            return section
        other_keys = {key: value for key, value in section.items() if key != "description"}
        unchanged = RobotSettings(**other_keys) == self.model_copy(update={"description": None})
        return section if unchanged else other_keys


def load_robot(path: str | Path, **keys: Any) -> RobotDescription:
    """Read a robot from MJCF, URDF or xacro. Whatever is dropped or assumed is logged as a warning.

    Args:
        path: The file. ``~``, ``${VAR}`` and ``package://`` are expanded.
        **keys: What the file lacks, as in a config's ``robot`` section: ``feet``, ``loops``, ``motors`` and so on.
            With ``infer=True``, the feet, the home posture and the limbs are worked out, as they are for a config.

    Returns:
        The description, with its loops closed in the home posture.

    Raises:
        InputError: The file cannot be read or exceeds a limit, a key does not fit it, or a loop cannot close.
    """
    return RobotSettings(file=str(path), **{"infer": False, **keys}).describe()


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
