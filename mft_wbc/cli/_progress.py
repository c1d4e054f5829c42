"""Progress on standard error, and the slow preparations that show it."""

import contextlib
import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

if TYPE_CHECKING:
    from mft_wbc.config import Config
    from mft_wbc.loop import ControlLoop
    from mft_wbc.mft import Polyhedron
    from mft_wbc.model import Robot
from mft_wbc.cli._common import Simulator

_USUAL_COUNT = 260
"""About as many functions as a first run compiles."""
_LINE_EVERY, _HELPER_AFTER = 50, 10


def progress_bars() -> Progress:
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    return Progress(*columns, console=Console(stderr=True), redirect_stdout=False, transient=True)


@contextlib.contextmanager
def redrawn_by_hand(bars: Progress) -> Iterator[None]:
    """Stop the thread that redraws the bars, which would hold the interpreter in the middle of a tick."""
    bars.stop()
    bars.live.auto_refresh = False
    bars.start()
    yield


@contextlib.contextmanager
def stage(bars: Progress, description: str) -> Iterator[None]:
    """A bar for work of unknown length."""
    if not bars.console.is_terminal:
        bars.console.print(description, markup=False, highlight=False)
    task = bars.add_task(description, total=None)
    yield
    bars.update(task, total=1, completed=1)


@contextlib.contextmanager
def compiling(bars: Progress) -> Iterator[None]:
    """Show a bar if anything must be compiled. If that is much, another core compiles what will be needed last."""
    from mft_wbc.kernels import watching_compilation

    task, count = bars.add_task("Compiling (slow only once)", total=_USUAL_COUNT, visible=False), 0

    def count_one() -> None:
        nonlocal count
        if count % _LINE_EVERY == 0 and not bars.console.is_terminal:
            bars.console.print(f"Compiling (slow only once): function {count + 1}", highlight=False)
        count += 1
        bars.update(task, completed=count, total=max(_USUAL_COUNT, count + 10), visible=True)
        if count == _HELPER_AFTER and _has_another_core():
            quiet = subprocess.DEVNULL
            command = [sys.executable, "-P", "-m", "mft_wbc.cli._compile_ahead"]
            helper = stack.enter_context(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
            stack.callback(helper.kill)

    with contextlib.ExitStack() as stack, watching_compilation(count_one):
        yield
    bars.update(task, total=1, completed=1)


def _has_another_core() -> bool:
    import joblib

    return bool(joblib.cpu_count() > 1)


def find_polyhedra(robot: "Robot", config: "Config", bars: Progress) -> tuple["Polyhedron", ...]:
    from mft_wbc.config import configured_mft
    from mft_wbc.mft import preferable_polyhedra

    settings = configured_mft(config, robot)
    return preferable_polyhedra(robot, settings, progress=share_bar(bars, "Mapping the MFT space", quiet=True))


def compiled_loop(config: "Config", bars: Progress, simulator: Simulator = Simulator.MUJOCO) -> "ControlLoop":
    """Fills the caches, so that the workers of a sweep do not each do it."""
    from mft_wbc.simulation import Scenario, Simulation

    with compiling(bars):
        simulation = Simulation(Scenario(0.2, simulator=simulator.value), config)
        simulation.run()
    return simulation.loop


def share_bar(bars: Progress, description: str, quiet: bool = False) -> Callable[[float], None]:
    """A bar from 0 to 1. Away from a terminal it prints a line for each tenth, unless ``quiet``."""
    task, tenths = bars.add_task(description, total=1), set[int]()

    def update(share: float) -> None:
        bars.update(task, completed=share)
        if not (quiet or bars.console.is_terminal or int(10 * share) in tenths):
            tenths.add(int(10 * share))
            bars.console.print(f"{description}: {share:.0%}", highlight=False)

    return update
