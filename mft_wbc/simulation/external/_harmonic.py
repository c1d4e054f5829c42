"""Gazebo Harmonic, Ionic or Jetty, installed by itself, by conda, or from ROS 2's vendor packages."""

import os
import re
import shutil
import subprocess
import uuid
from pathlib import Path
from typing import NamedTuple

from mft_wbc.errors import InputError, unknown_name
from mft_wbc.export import harmonic_world
from mft_wbc.scene import Scene
from mft_wbc.simulation.external._link import Program
from mft_wbc.simulation.external._plugins import plugin_by_cmake
from mft_wbc.simulation.external._resources import search_path


class _Release(NamedTuple):
    """gz-sim's major version, and the names of two CMake packages."""

    major: str
    sim: str
    plugin: str


_RELEASES = {
    "harmonic": _Release("8", "gz-sim8", "gz-plugin2"),
    "ionic": _Release("9", "gz-sim9", "gz-plugin3"),
    "jetty": _Release("10", "gz-sim", "gz-plugin"),
}
_CURE = "apt install g++ cmake make, and gz-harmonic from packages.osrfoundation.org or ROS's gz-sim-vendor"


def require() -> None:
    _installed()


def programs(scene: Scene, folder: Path, gui: bool) -> list[Program]:
    gz, release, version = _installed()
    names = {"SIM": release.sim, "PLUGIN": release.plugin, "SIM_VERSION": version}
    plugin = plugin_by_cmake("harmonic.cc", "harmonic.cmake", names | {"CMAKE_PREFIX_PATH": str(gz.parents[1])})
    path = folder / "world.sdf"
    path.write_text(harmonic_world(scene, plugin), encoding="utf-8")
    # A partition of its own, so that runs can overlap.
    environment = {"GZ_IP": "127.0.0.1", "GZ_PARTITION": f"mft_wbc_{uuid.uuid4().hex}"}
    environment |= search_path(scene, "GZ_SIM_RESOURCE_PATH", "GZ_SIM_SYSTEM_PLUGIN_PATH")
    # Two commands: given neither -s nor -g, gz moves its children out of the process group that the link ends.
    command: list[str | Path] = [gz, "sim", "--force-version", version]
    server = Program([*command, "-s", "-r", path], environment)
    return [server, Program([*command, "-g"], environment, is_window=True)] if gui else [server]


def _installed() -> tuple[Path, _Release, str]:
    """The command, the release and its version. Of several, the one in ``$GZ_VERSION``, or else the oldest."""
    wanted = os.environ.get("GZ_VERSION", "").lower()
    if wanted and wanted not in _RELEASES:
        raise unknown_name("GZ_VERSION", wanted, _RELEASES)
    versions: list[str] = []
    if gz := shutil.which("gz"):
        listed = subprocess.run([gz, "sim", "--versions"], capture_output=True, text=True, errors="replace")
        versions = re.findall(r"(?m)^\d+\.\d+\.\d+", listed.stdout)
        for name, release in _RELEASES.items():
            for version in versions:
                if version.split(".")[0] == release.major and wanted in ("", name):
                    return Path(gz).absolute(), release, version
    missing = f"{wanted.title()}, which GZ_VERSION names," if wanted else "Harmonic, Ionic or Jetty"
    found = f"gz sim has {', '.join(versions)}" if versions else "no gz sim is on the PATH"
    raise InputError(f"Gazebo {missing} is not installed ({found}): {_CURE}")
