"""A stand-in for Gazebo Harmonic, laid out as ROS 2 Jazzy's vendor packages are."""

import os
import shlex
import sys
from pathlib import Path

from mft_wbc.simulation.external._plugins import ADAPTERS

HERE = Path(__file__).parent
HEADERS = {
    "gz-plugin2-register": ["plugin/Register"],
    "gz-sim8": [
        *(f"sim/{name}" for name in ("EntityComponentManager", "Joint", "Link", "Model", "System", "Util")),
        *(f"sim/components/{name}" for name in ("AngularVelocity", "LinearVelocity", "ParentEntity", "Pose")),
    ],
}


def install(root):
    """Returns the environment that ROS's setup script would give."""
    prefixes = {package: root / "opt" / f"{package}_vendor" for package in HEADERS}
    for package, prefix in prefixes.items():
        for header in HEADERS[package]:
            _write(prefix / "include" / "gz" / f"{header}.hh", f'#include "{HERE / "stand_in.hh"}"\n')
        fields = f"Name: {package}\nDescription: A stand-in\nVersion: 0\nCflags: -I{prefix / 'include'}\n"
        _write(prefix / "lib" / "pkgconfig" / f"{package}.pc", fields)
    server = shlex.join(["env", f"PYTHONPATH={ADAPTERS}", sys.executable, str(HERE / "server.py")])
    _write(root / "bin" / "gz", f'#!/bin/sh\nexec {server} "$@"\n').chmod(0o755)
    return {
        "PATH": f"{root / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "CMAKE_PREFIX_PATH": os.pathsep.join(map(str, prefixes.values())),
    }


def _write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path
