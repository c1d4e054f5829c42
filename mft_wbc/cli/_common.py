"""Options and output that the commands share."""

import contextlib
import enum
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mft_wbc.errors import InputError

if TYPE_CHECKING:
    from mft_wbc.bags import Bag
    from mft_wbc.config import Config
    from mft_wbc.mft import Polyhedron
    from mft_wbc.model import Robot, RobotSettings

ConfigOption = Annotated[Path | None, typer.Option(metavar="FILE", help="YAML that overrides the keys that it names.")]
RobotOption = Annotated[
    str | None, typer.Option("--robot", metavar="FILE_OR_NAME", help="MJCF, URDF or xacro; or biped or spatial_biped.")
]
OutOption = Annotated[Path, typer.Option(metavar="DIR", help="Where a new folder for this run is made.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object; progress goes to standard error.")]
JobsOption = Annotated[int | None, typer.Option(metavar="N", min=1, help="Processes; by default one per core.")]
ClusterOption = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Of a Dask scheduler to run on.")]
TerrainOption = Annotated[
    str, typer.Option(metavar="flat|rough|FILE", help="The ground; the controller is blind to it.")
]
WornOption = Annotated[bool, typer.Option("--worn", help="Simulate friction, backlash, delay and other flaws.")]
RUNS = Path("runs")


class Simulator(enum.StrEnum):
    MUJOCO = "mujoco"
    DART = "dart"
    GAZEBO_CLASSIC = "gazebo-classic"
    GAZEBO = "gazebo"
    WEBOTS = "webots"


SimulatorOption = Annotated[Simulator, typer.Option(help="What moves the robot; gazebo is Harmonic, Ionic or Jetty.")]


def read_config(
    path: Path | None,
    options: Mapping[str, tuple[str, Any]] | None = None,
    robot: str | None = None,
    worn: bool = False,
) -> "Config":
    """The file's config, then each option that was given: its flag maps to a dotted key and a value."""
    from mft_wbc.config import Config, config_with_robot, load_config

    if robot is not None:
        config = config_with_robot(robot, path)
    elif path:
        config = load_config(path)
    else:
        config = Config()
    for flag, (key, value) in (options or {}).items():
        if value is not None:
            section, name = key.split(".")
            with blame(flag):
                config = config.override({section: {name: value}})
    return config.worn() if worn else config


def gait_options(no_mft: bool, fixed_timing: bool) -> dict[str, tuple[str, Any]]:
    return {
        "--no-mft": ("mft.enabled", False if no_mft else None),
        "--fixed-timing": ("planner.fixed_timing", fixed_timing or None),
    }


@contextlib.contextmanager
def run_folder(parent: Path, command: str) -> Iterator[Path]:
    """For long work: made first, so that a bad --out shows at once, and removed if nothing came of it."""
    from mft_wbc._io import new_run_folder

    folder = new_run_folder(parent, command)
    try:
        yield folder
    finally:
        with contextlib.suppress(OSError):
            folder.rmdir()


@contextlib.contextmanager
def blame(source: object) -> Iterator[None]:
    """Put the file or flag that caused it in front of an input error."""
    try:
        yield
    except InputError as error:
        if source is None:
            raise
        raise InputError(f"{source}: {error}") from None


def load_robot(config: "Config") -> "Robot":
    from mft_wbc.model import Robot

    return Robot(config.robot.describe(), rigid=True)


def notes_of(settings: "RobotSettings") -> dict[str, Any]:
    """What the loader warned of and assumed, for JSON."""
    from mft_wbc.model import load

    if settings.file is None or settings.description:
        return {"warnings": (), "assumed": {}}
    return {"warnings": load(settings).warnings, "assumed": load(settings).assumed}


def warn_of_polyhedra(robot: "Robot", polyhedra: tuple["Polyhedron", ...]) -> None:
    from mft_wbc.model import LimbModel

    for limb, polyhedron in zip(robot.description.limbs, polyhedra, strict=False):
        model = LimbModel(robot, limb)
        if model.without_lti:
            typer.echo(f"note: limb '{limb.name}' uses manipulability. It has no LTI: {model.without_lti}", err=True)
        if not polyhedron.holds(model.home):
            typer.echo(f"warning: limb '{limb.name}' is outside its polyhedron at home; see mft.min_lti", err=True)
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
