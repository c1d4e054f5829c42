"""A stand-in for Gazebo, laid out as ROS 2's vendor packages are."""

import os
import shlex
import sys
from pathlib import Path

from mft_wbc.simulation.external._plugins import ADAPTERS

HERE = Path(__file__).parent
_COMPONENTS = "AngularVelocity", "ContactSensorData", "LinearVelocity", "ParentEntity", "Pose"
HEADERS = {
    "gz-plugin2::register": ["plugin/Register"],
    "gz-sim8::core": [
        *(f"sim/{name}" for name in ("EntityComponentManager", "Joint", "Link", "Model", "System", "Util")),
        *(f"sim/components/{name}" for name in _COMPONENTS),
    ],
}


def install(root):
    """Harmonic. Returns the environment that ROS's setup script would give."""
    prefixes = []
    for target, headers in HEADERS.items():
        package = target.split("::")[0]
        prefixes.append(prefix := root / "opt" / f"{package}_vendor")
        for header in headers:
            _write(prefix / "include" / "gz" / f"{header}.hh", f'#include "{HERE / "stand_in.hh"}"\n')
        script = f"""add_library({target} INTERFACE IMPORTED)
            target_include_directories({target} INTERFACE "{prefix / "include"}")"""
        _write(prefix / "lib/cmake" / package / f"{package}-config.cmake", script)
        _write(prefix / "lib/cmake" / package / f"{package}-config-version.cmake", "set(PACKAGE_VERSION_COMPATIBLE 1)")
    return {"PATH": command(root, "8.10.0"), "CMAKE_PREFIX_PATH": os.pathsep.join(map(str, prefixes))}


def command(root, *versions):
    """Write ``gz``, and return a PATH that has it first."""
    settings = f"PYTHONPATH={ADAPTERS}", f"STAND_IN_VERSION={versions[0]}"
    server = shlex.join(["env", *settings, sys.executable, str(HERE / "server.py")])
    listing = f"""[ "$2" = --versions ] && exec printf '%s\\n' {shlex.join(versions)}"""
    _write(root / "bin" / "gz", f'#!/bin/sh\n{listing}\nexec {server} "$@"\n').chmod(0o755)
    return f"{root / 'bin'}{os.pathsep}{os.environ['PATH']}"


def _write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path
