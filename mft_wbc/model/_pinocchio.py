"""Importing this checks that Python finds a Pinocchio that works. ROS and robotpkg put theirs on ``PYTHONPATH``."""

import importlib.util
import os
from pathlib import Path


def _require_pinocchio() -> None:
    try:
        import pinocchio
    except ImportError as error:
        cause = f"cannot be loaded ({' '.join(str(error).split())})"
    else:
        version = getattr(pinocchio, "__version__", "0")
        if int(version.split(".")[0]) >= 3:
            return
        cause = f"is version {version}, and mft_wbc needs 3 or later"
    found = importlib.util.find_spec("pinocchio")
    path = (found and found.origin) or "no path"
    folders = [str(Path(folder).absolute()) for folder in os.environ.get("PYTHONPATH", "").split(os.pathsep) if folder]
    is_shadow = any(path.startswith(folder + os.sep) for folder in folders)
    advice = "take its folder out of PYTHONPATH, or clear that variable" if is_shadow else "pip install --upgrade pin"
    raise ImportError(f"the Pinocchio at {path} {cause}; {advice}", name="pinocchio")


_require_pinocchio()
