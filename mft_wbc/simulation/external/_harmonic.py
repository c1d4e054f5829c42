"""Gazebo Harmonic, installed by itself or from ROS 2 Jazzy's vendor packages."""

import os
import shutil
import uuid
from pathlib import Path

from mft_wbc.errors import InputError
from mft_wbc.export import harmonic_world
from mft_wbc.scene import Scene
from mft_wbc.simulation.external._link import Program
from mft_wbc.simulation.external._plugins import compiled_plugin, has_package

_PACKAGES = "gz-sim8", "gz-plugin2-register"
_GZ = "gz", "sim", "--force-version", "8"


def require() -> None:
    _add_vendor_packages()
    if not shutil.which("gz") or not all(map(has_package, _PACKAGES)):
        raise InputError(
            "Gazebo Harmonic is not installed (it needs gz on the PATH, and gz-sim8 in pkg-config): "
            "apt install g++ pkg-config, and gz-harmonic from packages.osrfoundation.org or ros-jazzy-gz-sim-vendor"
        )


def programs(scene: Scene, folder: Path, gui: bool) -> list[Program]:
    path = folder / "world.sdf"
    path.write_text(harmonic_world(scene, compiled_plugin("harmonic.cc", *_PACKAGES)), encoding="utf-8")
    # A partition of its own, so that runs can overlap.
    environment = {"GZ_IP": "127.0.0.1", "GZ_PARTITION": f"mft_wbc_{uuid.uuid4().hex}"}
    # Two commands: given neither -s nor -g, gz moves its children out of the process group that the link ends.
    server = Program([*_GZ, "-s", "-r", path], environment)
    return [server, Program([*_GZ, "-g"], environment, is_window=True)] if gui else [server]


def _add_vendor_packages() -> None:
    """ROS's setup script tells CMake where they are, but not pkg-config."""
    prefixes = [Path(prefix) for prefix in os.environ.get("CMAKE_PREFIX_PATH", "").split(os.pathsep)]
    found = [
        str(folder)
        for prefix in prefixes
        if prefix.name.endswith("_vendor")
        for folder in prefix.glob("lib*/pkgconfig")
    ]
    if found:
        known = filter(None, os.environ.get("PKG_CONFIG_PATH", "").split(os.pathsep))
        os.environ["PKG_CONFIG_PATH"] = os.pathsep.join(dict.fromkeys([*known, *found]))
