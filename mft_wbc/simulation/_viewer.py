"""MuJoCo's interactive viewer, in real time."""

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterator

from mft_wbc.errors import InputError
from mft_wbc.simulation._mujoco_plant import MujocoPlant

FRAME_TICKS = 16


def require_display() -> None:
    """GLFW ends the whole process when it finds no display, so ask it first."""
    if sys.platform != "linux":
        return
    import glfw

    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")) or not glfw.init():
        raise InputError("--view needs a display, and none answers; the report's animation needs none")


@contextlib.contextmanager
def viewer(plant: MujocoPlant) -> Iterator[Callable[[], bool]]:
    """Gives a function that shows the plant, waits for the wall clock, and says whether the window is still open."""
    import mujoco.viewer

    try:
        window = mujoco.viewer.launch_passive(plant.model, plant.data, show_left_ui=False, show_right_ui=False)
    except RuntimeError as error:  # on macOS it must run under mjpython
        raise InputError(f"--view: {error}") from None
    window.cam.type, window.cam.trackbodyid = mujoco.mjtCamera.mjCAMERA_TRACKING, 1
    window.cam.distance, window.cam.elevation = 1.8, -10
    started = time.monotonic()

    def show() -> bool:
        window.sync()
        time.sleep(max(plant.data.time - (time.monotonic() - started), 0.0))
        return window.is_running()

    try:
        yield show
    finally:
        window.close()
        time.sleep(0.5)  # its thread must let go of OpenGL before the interpreter can exit
