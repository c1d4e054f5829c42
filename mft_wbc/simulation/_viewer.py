"""Watching a run in real time."""

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterator

from mft_wbc.errors import InputError
from mft_wbc.scene import TICK
from mft_wbc.simulation._mujoco_plant import MujocoPlant
from mft_wbc.simulation._run import Simulation

FRAME_TICKS = 16
_MOST_LAG = 0.1
"""Lost time beyond this is not made up for, since the robot would then rush (s)."""


class Pace:
    """Holds a run to the wall clock."""

    def __init__(self) -> None:
        self._started = time.monotonic()

    def wait(self, ticks: int) -> None:
        """Sleep until this many ticks are due."""
        early = self._started + ticks * TICK - time.monotonic()
        self._started += max(-early - _MOST_LAG, 0.0)
        time.sleep(max(early, 0.0))


def require_display() -> None:
    """GLFW ends the whole process when it finds no display, so ask it first."""
    if sys.platform != "linux":
        return
    import glfw

    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")) or not glfw.init():
        raise InputError("--view needs a display, and none answers; the report's animation needs none")


@contextlib.contextmanager
def viewer(simulation: Simulation) -> Iterator[Callable[[], bool]]:
    """Gives a function that shows the plant, waits for the wall clock, and says whether the window is still open."""
    plant = simulation.plant
    with _mujoco_window(plant) if isinstance(plant, MujocoPlant) else contextlib.nullcontext(lambda: True) as redraw:
        pace = Pace()

        def show() -> bool:
            still_open = redraw()
            pace.wait(simulation.ticks)
            return still_open

        yield show


@contextlib.contextmanager
def _mujoco_window(plant: MujocoPlant) -> Iterator[Callable[[], bool]]:
    """The other simulators draw their own."""
    import mujoco.viewer

    try:
        window = mujoco.viewer.launch_passive(plant.model, plant.data, show_left_ui=False, show_right_ui=False)
    except RuntimeError as error:  # on macOS it must run under mjpython
        raise InputError(f"--view: {error}") from None
    window.cam.type, window.cam.trackbodyid = mujoco.mjtCamera.mjCAMERA_TRACKING, 1
    window.cam.distance, window.cam.elevation = 1.8, -10

    def redraw() -> bool:
        window.sync()
        return window.is_running()

    try:
        yield redraw
    finally:
        window.close()
        time.sleep(0.5)  # its thread must let go of OpenGL before the interpreter can exit
