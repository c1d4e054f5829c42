"""Virtual environments for the peers, whose pinned libraries clash with ours and with each other's."""

import subprocess
import sys
from pathlib import Path

REQUIREMENTS = {
    # Later versions of TSID have no wheels for this platform.
    "tsid": ["tsid==1.7.1", "pin==3.4.0", "cmeel-urdfdom<5", "cmeel-tinyxml2<11"],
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
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--no-compile", *REQUIREMENTS[name]], check=True)
        done.touch()
    return python
