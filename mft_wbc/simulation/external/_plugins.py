"""The adapters in C++, compiled against the installed simulator on first use."""

import hashlib
import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from mft_wbc.errors import InputError
from mft_wbc.kernels import cache_folder

ADAPTERS = Path(__file__).with_name("adapters")


def has_package(package: str) -> bool:
    """Whether pkg-config knows it."""
    return bool(shutil.which("pkg-config")) and subprocess.run(["pkg-config", "--exists", package]).returncode == 0


def compiled_plugin(source: str, *packages: str) -> Path:
    """The shared library of a file in ``adapters/``, from the cache if these versions have been built before."""
    flags = shlex.split(_run("pkg-config", "--cflags", "--libs", *packages))
    files = {name: (ADAPTERS / name).read_bytes() for name in (source, "link.hh")}
    digest = hashlib.sha256(repr((files, flags, _run("pkg-config", "--modversion", *packages))).encode())
    library = (cache_folder() / "plugins" / digest.hexdigest()[:16] / "libmft_wbc_link.so").absolute()
    if not library.exists():
        library.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=library.parent) as name:
            folder = Path(name)
            for file, content in files.items():
                (folder / file).write_bytes(content)
            compiler = shlex.split(os.environ.get("CXX") or "c++")
            options = "-std=c++17", "-O1", "-shared", "-fPIC", "-o", str(folder / library.name)
            _run(*compiler, *options, str(folder / source), *flags)
            (folder / library.name).replace(library)
    return library


def _run(*command: str) -> str:
    if not shutil.which(command[0]):
        raise InputError(f"the simulator's plugin needs {command[0]} to be built: apt install g++ pkg-config")
    result = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if result.returncode:
        lines = result.stderr.splitlines() or ["no message"]
        cause = next((line for line in lines if "error" in line), lines[0])
        raise InputError(f"the simulator's plugin cannot be built; {command[0]} says: {cause}")
    return result.stdout
