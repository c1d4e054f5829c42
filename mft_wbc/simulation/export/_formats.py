"""The formats of ``mft-wbc export``."""

from collections.abc import Callable

from mft_wbc.simulation._scene import Scene
from mft_wbc.simulation.export._mjcf import to_mjcf
from mft_wbc.simulation.export._sdf_classic import classic_files
from mft_wbc.simulation.export._sdf_harmonic import harmonic_files
from mft_wbc.simulation.export._urdf import urdf_files
from mft_wbc.simulation.export._webots import webots_files

FORMATS: dict[str, Callable[[Scene], dict[str, str]]] = {
    "mjcf": lambda scene: {"robot.xml": to_mjcf(scene)},
    "urdf": urdf_files,
    "sdf-classic": classic_files,
    "sdf": harmonic_files,
    "webots": webots_files,
}
"""Each gives its files' relative paths and texts."""
