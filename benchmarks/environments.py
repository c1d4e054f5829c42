"""Virtual environments for the peers, whose pinned libraries clash with ours and with each other's."""

import os
import subprocess
import sys
from pathlib import Path

REQUIREMENTS = {
    "tsid": ["tsid==1.10.0", "pin==4.0.0", "libpinocchio==4.0.0"],  # its library may be compiled, in some minutes
    "tsid-1.7": ["tsid==1.7.1", "pin==3.4.0", "cmeel-urdfdom<5", "cmeel-tinyxml2<11"],  # the last with all its wheels
    "placo": ["placo==0.10.2"],
    "pypoman": ["pypoman==2.0.0"],
}


def peer_python(name: str) -> Path:
    """The peer's interpreter, installed under .venvs/ on first use."""
    folder = Path(__file__).parents[1] / ".venvs" / name
    python, done = folder / "bin" / "python", folder / "installed"
    if not done.exists():
        print(f"installing {name} in {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        pins = folder / "pins.txt"
        pins.write_text("\n".join(REQUIREMENTS[name]))
        # What pip compiles must be compiled against the same versions, so not taken from its cache.
        building = {"PIP_CONSTRAINT": str(pins), "PIP_BUILD_CONSTRAINT": str(pins), "CMEEL_RUN_TESTS": "false"}
        building["CMEEL_CMAKE_ARGS"] = "-DBUILD_TESTING=OFF"
        install = [python, "-m", "pip", "install", "--quiet", "--no-compile", "--no-cache-dir", "--requirement", pins]
        subprocess.run(install, check=True, env=os.environ | building)
        done.touch()
    return python
