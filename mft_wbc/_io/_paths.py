"""Paths as users write them, and folders for results."""

import contextlib
import itertools
import os
import re
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

from mft_wbc._io._xml import read_xml
from mft_wbc.errors import InputError


def expand_path(text: str) -> Path:
    """With ``~`` and ``${VAR}`` replaced."""
    for name in re.findall(r"\$\{(\w+)\}", text):
        if not os.environ.get(name):
            raise InputError(f"{text}: the environment variable {name} is not set")
        text = text.replace(f"${{{name}}}", os.environ[name])
    if "\0" in text:
        raise InputError(f"{text!r} is not a path")
    with contextlib.suppress(RuntimeError):  # no such user
        return Path(text).expanduser()
    return Path(text)


def resolve_path(text: str, near: Path, packages: Mapping[str, str]) -> Path:
    """A path, ``file://`` or ``package://`` as the file ``near`` means it."""
    if text.startswith("package://"):
        package, _, rest = text.removeprefix("package://").partition("/")
        return (find_package(package, near, packages) if package else near.parent) / rest
    return near.parent / expand_path(text.removeprefix("file://"))


def find_package(name: str, near: Path, packages: Mapping[str, str]) -> Path:
    """Find a package's folder: in ``packages``, then around the file ``near``, then in ROS's search paths."""
    if name in packages:
        return expand_path(packages[name]).absolute()
    for folder in near.absolute().parents:
        manifest = folder / "package.xml"
        if folder.name == name or (manifest.is_file() and read_xml(manifest).findtext("name", "").strip() == name):
            return folder
    places = [folder / name for folder in near.absolute().parents if (folder / name / "package.xml").is_file()]
    for variable, below in (("AMENT_PREFIX_PATH", "share"), ("ROS_PACKAGE_PATH", "")):
        places += [Path(prefix, below, name) for prefix in os.environ.get(variable, "").split(os.pathsep) if prefix]
    if found := next((place for place in places if place.is_dir()), None):
        return found
    raise InputError(f"package '{name}' was not found; give its folder under robot.packages")


def new_run_folder(parent: Path, command: str) -> Path:
    """A folder that did not exist, so that no earlier run is ever overwritten."""
    if parent.exists() and not parent.is_dir():
        raise InputError(f"{parent} is a file, not a folder")
    parent.mkdir(parents=True, exist_ok=True)
    name = f"{command}-{time.strftime('%Y%m%d-%H%M%S')}"
    for count in itertools.count(1):
        folder = parent.absolute() / (name if count == 1 else f"{name}-{count}")
        with contextlib.suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


def write_whole(path: Path, content: bytes) -> None:
    """Write a cache's file in one step, so that a parallel run never sees half of it. A failure is ignored."""
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(content)
        Path(file.name).replace(path)
