"""Options, progress and output that the commands share."""

import contextlib
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from mft_wbc.errors import InputError

if TYPE_CHECKING:
    from mft_wbc.config import Config
    from mft_wbc.mft import Polyhedron
    from mft_wbc.model import Robot
    from mft_wbc.recording._bag_reader import Bag

ConfigOption = Annotated[Path | None, typer.Option(metavar="FILE", help="YAML that overrides the keys that it names.")]
OutOption = Annotated[Path, typer.Option(metavar="DIR", help="Where a new folder for this run is made.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object; progress goes to standard error.")]
RUNS = Path("runs")


def read_config(path: Path | None, options: Mapping[str, tuple[str, Any]] | None = None) -> "Config":
    """The file's config, then each option that was given: its flag maps to a dotted key and a value."""
    from mft_wbc.config import Config, load_config

    config = load_config(path) if path else Config()
    for flag, (key, value) in (options or {}).items():
        if value is not None:
            section, name = key.split(".")
            with blame(flag):
                config = config.override({section: {name: value}})
    return config


@contextlib.contextmanager
def blame(source: object) -> Iterator[None]:
    """Put the file or flag that caused it in front of an input error."""
    try:
        yield
    except InputError as error:
        if source is None:
            raise
        raise InputError(f"{source}: {error}") from None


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


def load_robot(config: "Config") -> "Robot":
    from mft_wbc.model import Robot

    return Robot(config.robot.describe())


def find_polyhedra(robot: "Robot", config: "Config", bars: Progress) -> tuple["Polyhedron", ...]:
    from mft_wbc.mft import preferable_polyhedra

    task = bars.add_task("Mapping the MFT space", total=1)
    return preferable_polyhedra(robot, config.mft, progress=lambda share: bars.update(task, completed=share))


def warn_of_low_coverage(polyhedra: tuple["Polyhedron", ...]) -> None:
    if (coverage := min((polyhedron.coverage for polyhedron in polyhedra), default=1.0)) < 0.9:
        typer.echo(
            f"warning: the polyhedron holds only {coverage:.0%} of the preferable space, which is far from convex",
            err=True,
        )


def warn_if_cut(bag: "Bag") -> None:
    if bag.cut_short:
        typer.echo(f"warning: {bag.path} was cut short; the {bag.count} messages before the cut were read", err=True)


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None


def show(as_json: bool, result: Mapping[str, Any], heading: str, facts: Mapping[str, object]) -> None:
    """Print ``result`` for a program, or the heading and facts for a person."""
    if as_json:
        print(json.dumps(result, allow_nan=False))
        return
    width = max(map(len, facts), default=0)
    typer.echo("\n".join([heading, *(f"  {name:<{width}}  {value}" for name, value in facts.items())]))
