"""The adapters in C++, compiled against the installed simulator on first use."""

import hashlib
import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from mft_wbc.errors import InputError
from mft_wbc.kernels import cache_folder

ADAPTERS = Path(__file__).with_name("adapters")
_LIBRARY = "libmft_wbc_link.so"


def has_package(package: str) -> bool:
    """Whether pkg-config knows it."""
    return bool(shutil.which("pkg-config")) and subprocess.run(["pkg-config", "--exists", package]).returncode == 0


def plugin_by_pkg_config(source: str, package: str) -> Path:
    """The shared library of a file in ``adapters/``."""
    flags = shlex.split(_run("pkg-config", "--cflags", "--libs", package))

    def build(folder: Path) -> None:
        compiler = shlex.split(os.environ.get("CXX") or "c++")
        _run(*compiler, "-std=c++17", "-O1", "-shared", "-fPIC", "-o", folder / _LIBRARY, folder / source, *flags)

    return _cached({source: source}, (flags, _run("pkg-config", "--modversion", package)), build)


def plugin_by_cmake(source: str, script: str, definitions: dict[str, str]) -> Path:
    """The same, built by a CMake script in ``adapters/``. ``definitions`` must tell one installation from another."""

    def build(folder: Path) -> None:
        options = [f"-D{name}={value}" for name, value in definitions.items()]
        _run("cmake", "-S", folder, "-B", folder / "build", f"-DCMAKE_LIBRARY_OUTPUT_DIRECTORY={folder}", *options)
        _run("cmake", "--build", folder / "build")

    return _cached({source: source, "CMakeLists.txt": script}, definitions, build)


def _cached(sources: dict[str, str], installation: object, build: Callable[[Path], None]) -> Path:
    """Build the library unless the cache has it. ``sources`` gives the adapter's file for each name in the build."""
    files = {name: (ADAPTERS / file).read_bytes() for name, file in (sources | {"link.hh": "link.hh"}).items()}
    digest = hashlib.sha256(repr((files, installation)).encode())
    library = (cache_folder() / "plugins" / digest.hexdigest()[:16] / _LIBRARY).absolute()
    if not library.exists():
        library.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=library.parent) as name:
            folder = Path(name)
            for file, content in files.items():
                (folder / file).write_bytes(content)
            build(folder)
            (folder / _LIBRARY).replace(library)
    return library


def _run(tool: str, *arguments: str | Path) -> str:
    if not shutil.which(tool):
        raise InputError(f"the simulator's plugin needs {tool} to be built: apt install g++ cmake make pkg-config")
    result = subprocess.run([tool, *arguments], capture_output=True, text=True, errors="replace")
    if result.returncode:
        lines = result.stderr.splitlines() or ["no message"]
        first = next((k for k, line in enumerate(lines) if "error" in line or "CMake Error" in line), 0)
        cause = " ".join(" ".join(lines[first : first + 3]).split())
        raise InputError(f"the simulator's plugin cannot be built; {tool} says: {cause}")
    return result.stdout
