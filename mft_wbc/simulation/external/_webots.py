"""Webots R2025a on Linux, with the adapter as its extern controller."""

import json
import os
import shutil
import sys
from pathlib import Path

from mft_wbc.errors import InputError
from mft_wbc.export import GUEST, WORLD, webots_files
from mft_wbc.scene import Scene
from mft_wbc.simulation.external._link import Program, free_port
from mft_wbc.simulation.external._plugins import ADAPTERS

_USUAL_HOME = "/usr/local/webots"
_OLDEST = "R2023b"
"""The first with the Pose node."""
_MEETING_PLACE = {"WEBOTS_TMPDIR": "/tmp", "TMPDIR": "/tmp"}
"""Webots puts its socket under these, but R2025a's controller library looks only under /tmp."""
_CURE = "get R2025a's .deb or tarball from https://github.com/cyberbotics/webots/releases and set WEBOTS_HOME to it"


def require() -> None:
    _home()


def programs(scene: Scene, folder: Path, gui: bool) -> list[Program]:
    """The adapter reaches Webots by a Unix socket, and the port only tells overlapping runs apart.

    Webots does listen on that port, on every interface, and has no option against it.
    """
    home, display = _home(), _display(gui)
    for path, text in webots_files(scene).items():
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")
    if scene.world:
        _share_project(Path(scene.world.path).absolute().parents[1], folder)
    port = free_port()
    options = ["--mode=realtime"] if gui else ["--mode=fast", "--no-rendering", "--minimize"]
    robot = f"/{GUEST}" if scene.world else ""  # a user's world may have other extern robots
    environment = {"WEBOTS_HOME": str(home), "WEBOTS_CONTROLLER_URL": f"ipc://{port}{robot}"}
    for key, path in (("PYTHONPATH", "lib/controller/python"), ("LD_LIBRARY_PATH", "lib/controller")):
        environment[key] = os.pathsep.join(filter(None, (str(home / path), os.environ.get(key))))
    coms = json.dumps([link.com for link in scene.description.links])
    feet = {contact.link for contact in scene.description.contacts} if scene.world else ()
    watched = json.dumps([index for index, link in enumerate(scene.description.links) if link.name in feet])
    options = ["--batch", "--stdout", "--stderr", f"--port={port}", *options]
    return [
        Program([*display, home / "webots", *options, folder / WORLD], _MEETING_PLACE),
        Program([sys.executable, ADAPTERS / "webots.py", coms, watched], environment | _MEETING_PLACE),
    ]


def _share_project(project: Path, folder: Path) -> None:
    """Webots looks for the code of a world's other robots beside the world's own folder."""
    for name in ("controllers", "libraries", "plugins"):
        if (project / name).is_dir():
            (folder / name).symlink_to(project / name)


def _home() -> Path:
    command = shutil.which("webots")
    home = Path(os.environ.get("WEBOTS_HOME") or (Path(command).resolve().parent if command else _USUAL_HOME))
    if "/snap/" in (os.environ.get("WEBOTS_HOME") or command or ""):
        raise InputError(f"the snap of Webots cannot read the run's temporary folder: {_CURE}")
    version = home / "resources" / "version.txt"
    if not (shutil.which(home / "webots") and version.is_file()):
        raise InputError(f"Webots is not installed in {home}: {_CURE}")
    if (found := version.read_text(encoding="utf-8", errors="replace").strip()) < _OLDEST:
        raise InputError(f"Webots {found} is older than {_OLDEST}: {_CURE}")
    return home.absolute()


def _display(gui: bool) -> list[str]:
    """What to start Webots under. It needs an X display even when it draws nothing."""
    if os.environ.get("DISPLAY"):
        return []
    if gui:
        raise InputError("Webots cannot open its window: DISPLAY is not set")
    if not shutil.which("xvfb-run"):
        raise InputError("Webots needs a display even without its window: apt install xvfb")
    return ["xvfb-run", "--auto-servernum"]
