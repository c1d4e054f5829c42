"""Gazebo Classic 11."""

import shutil
from pathlib import Path

from mft_wbc.errors import InputError
from mft_wbc.export import classic_world
from mft_wbc.scene import Scene
from mft_wbc.simulation.external._link import Program, free_port
from mft_wbc.simulation.external._plugins import has_package, plugin_by_pkg_config
from mft_wbc.simulation.external._resources import search_path


def require() -> None:
    if not shutil.which("gzserver") or not has_package("gazebo"):
        raise InputError("Gazebo Classic 11 is not installed: apt install gazebo libgazebo-dev g++ pkg-config")


def programs(scene: Scene, folder: Path, gui: bool) -> list[Program]:
    path = folder / "robot.world"
    path.write_text(classic_world(scene, plugin_by_pkg_config("classic.cc", "gazebo")), encoding="utf-8")
    # With its database of models turned off, Gazebo finds even the sun and the ground plane only here.
    stock = Path(shutil.which("gzserver") or "").parent.parent.glob("share/gazebo-*/models")
    environment = {
        "GAZEBO_MASTER_URI": f"http://127.0.0.1:{free_port()}",  # a master of its own, so that runs can overlap
        "GAZEBO_IP": "127.0.0.1",
        "GAZEBO_IP_WHITE_LIST": "127.0.0.1",
        "IGN_IP": "127.0.0.1",
        "GAZEBO_MODEL_DATABASE_URI": "",
        "GAZEBO_LOG_PATH": str(folder),
        **search_path(scene, "GAZEBO_MODEL_PATH", "GAZEBO_RESOURCE_PATH", "GAZEBO_PLUGIN_PATH", stock=stock),
    }
    server = Program(["gzserver", "--verbose", path], environment)
    return [server, Program(["gzclient"], environment, is_window=True)] if gui else [server]
