"""The robot and its world in other programs' formats."""

from collections.abc import Callable

from mft_wbc.export._mjcf import QPOS_ORDER, VIEW_EXTENT, mujoco_foot, to_mjcf
from mft_wbc.export._parts import GUEST, plain_foot
from mft_wbc.export._ros2_control import (
    COMMANDING,
    PARAMETER_FILE,
    controller_parameters,
    needed_controllers,
    to_parameter_file,
)
from mft_wbc.export._ros2_control_simulators import gazebo_control_files, webots_control_files
from mft_wbc.export._sdf_classic import classic_files, classic_world
from mft_wbc.export._sdf_harmonic import harmonic_files, harmonic_world
from mft_wbc.export._urdf import fixed_frames, to_urdf, urdf_files
from mft_wbc.export._warnings import export_warnings
from mft_wbc.export._webots import WORLD, webots_files
from mft_wbc.scene import Scene

FORMATS: dict[str, Callable[[Scene], dict[str, str]]] = {
    "mjcf": lambda scene: {"robot.xml": to_mjcf(scene)},
    "urdf": urdf_files,
    "sdf-classic": classic_files,
    "sdf": harmonic_files,
    "webots": webots_files,
}
"""Each gives its files' relative paths and texts."""
CONTROL_FORMATS = {"gz-ros2-control": gazebo_control_files, "webots-ros2-control": webots_control_files}
"""The same, for the simulators' ros2_control plugins. Each also takes the config, the folder and the link's name."""

__all__: list[str] = []
__internal__ = [
    "COMMANDING",
    "CONTROL_FORMATS",
    "FORMATS",
    "GUEST",
    "PARAMETER_FILE",
    "QPOS_ORDER",
    "VIEW_EXTENT",
    "WORLD",
    "classic_world",
    "controller_parameters",
    "export_warnings",
    "fixed_frames",
    "harmonic_world",
    "mujoco_foot",
    "needed_controllers",
    "plain_foot",
    "to_mjcf",
    "to_parameter_file",
    "to_urdf",
    "webots_files",
]
