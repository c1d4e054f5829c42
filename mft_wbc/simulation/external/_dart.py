"""DART, Gazebo Harmonic's engine, on the world that Harmonic gets."""

import importlib.util
import sys
from pathlib import Path

from mft_wbc.errors import InputError
from mft_wbc.export import harmonic_world
from mft_wbc.scene import Scene
from mft_wbc.simulation.external._link import Program
from mft_wbc.simulation.external._plugins import ADAPTERS


def require() -> None:
    if importlib.util.find_spec("dartpy") is None:
        raise InputError("DART is not installed: pip install dartpy")


def programs(scene: Scene, folder: Path, gui: bool) -> list[Program]:
    if gui:
        raise InputError("DART has no window; watch the run in its report, or choose another simulator")
    path = folder / "world.sdf"
    path.write_text(harmonic_world(scene), encoding="utf-8")
    return [Program([sys.executable, ADAPTERS / "dart.py", path])]
