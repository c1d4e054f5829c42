"""One simulated run with its bag and report, as ``walk`` and ``stand`` make it."""

import contextlib
import dataclasses
import signal
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.progress import Progress

from mft_wbc.cli import _common, _progress
from mft_wbc.cli._common import blame
from mft_wbc.cli._progress import stage
from mft_wbc.errors import InputError

if TYPE_CHECKING:
    from mft_wbc.config import Config
    from mft_wbc.mft import Polyhedron
    from mft_wbc.model import Robot
    from mft_wbc.reports import History
    from mft_wbc.simulation import Scenario, Simulation

_LONG_RUN_TICKS = 30_000
"""Away from a terminal, a run of this length prints its progress."""

HeightOption = Annotated[float | None, typer.Option(metavar="M", help="Of the base above the stance ankle.")]
DurationOption = Annotated[float, typer.Option(metavar="S", help="Simulated time.")]
HeadingOption = Annotated[float, typer.Option(metavar="DEGREES", help="Of the push: 0 is forward, 90 left.")]
FrictionOption = Annotated[float | None, typer.Option(metavar="MU", help="Of the simulated ground.")]
PayloadOption = Annotated[float | None, typer.Option(metavar="KG", help="Added to the simulated torso.")]
NoMftOption = Annotated[bool, typer.Option("--no-mft", help="Drop the MFT polyhedron from the QP.")]
SolverOption = Annotated[str | None, typer.Option(metavar="NAME", help="daqp, proxqp, osqp, or one of qpsolvers'.")]
SeedOption = Annotated[int, typer.Option(metavar="N", min=0, help="Of the sensors' noise and of the rubble.")]
ViewOption = Annotated[bool, typer.Option("--view", help="Watch in the simulator's window, in real time.")]
SimulatorOption = Annotated[
    _common.Simulator | None,
    typer.Option(help="What moves the robot; gazebo is Harmonic or later. By default mujoco, or the world's own."),
]
WorldOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Your own MJCF, SDF or Webots world.")]
StartOption = Annotated[
    str | None, typer.Option(metavar="X,Y[,Z[,DEGREES]]", help="Where in that world to start, and facing which way.")
]


def surroundings(simulator: _common.Simulator | None, path: Path | None, start: str | None) -> dict[str, Any]:
    """A scenario's ``simulator`` and ``world``. A world runs in the first of its simulators that is installed."""
    from mft_wbc.scene import named_world
    from mft_wbc.simulation import external_simulator

    world = named_world(path, start)
    names = (simulator.value,) if simulator else world.content.simulators if world else ("mujoco",)
    for name in names if len(names) > 1 else ():
        with contextlib.suppress(InputError):
            external_simulator(name)
            return {"simulator": name, "world": world}
    return {"simulator": names[0], "world": world}


def read_config(
    path: Path | None,
    robot: str | None,
    friction: float | None,
    payload: float | None,
    no_mft: bool,
    fixed_timing: bool,
    solver: str | None,
    worn: bool,
) -> "Config":
    world = {"--friction": ("simulation.friction", friction), "--payload": ("simulation.payload", payload)}
    options = {**world, **_common.gait_options(no_mft, fixed_timing), "--solver": ("controller.solver", solver)}
    return _common.read_config(path, options, robot, worn)


def run(
    name: str, config: Path | None, settings: "Config", scenario: "Scenario", out: Path, view: bool, as_json: bool
) -> None:
    from mft_wbc._io import new_run_folder
    from mft_wbc.cli import _refusals
    from mft_wbc.reports import facts, verdict, write_walk_report
    from mft_wbc.simulation import Simulation, external_simulator, require_display

    if scenario.simulator != "mujoco":
        external_simulator(scenario.simulator)
    if view:
        require_display()
    with _progress.progress_bars() as bars:
        with blame(config), _progress.compiling(bars):
            robot, problems, polyhedra = prepare(settings, bars)
            simulation = Simulation(scenario, settings, gui=view)
        for warning in simulation.warnings:
            typer.echo(f"warning: {warning}", err=True)
        _common.warn_of_polyhedra(robot, polyhedra if settings.robot.file else ())
        _refusals.check_pushes(robot, scenario.pushes)
        if callable(scenario.command):
            _refusals.check_can_pose(simulation.loop, "--exercise")
        else:
            _refusals.check_command(simulation.loop, scenario.command)
        folder = new_run_folder(out, name)
        bag, report = folder / "bag", folder / "report.html"
        with stop_requests() as stop:
            with contextlib.closing(simulation.plant):
                history = _record(simulation, bag, view, stop, bars)
            with stage(bars, "Writing the report"):
                write_walk_report(report, simulation, history, polyhedra)

    summary = simulation.summary()
    if scenario.pushes and summary.recovered is None and not summary.cause:
        typer.echo("warning: the push comes after about 2 s and is judged 5 s later; raise --duration", err=True)
    result = dataclasses.asdict(summary) | {
        "fault": summary.fault and summary.fault.kind,
        "warnings": [*_common.notes_of(settings.robot)["warnings"], *problems, *simulation.warnings],
        "assumed": _common.notes_of(settings.robot)["assumed"],
        "bag": str(bag),
        "report": str(report),
    }
    went_well, sentence = verdict(summary)
    _common.show(as_json, result, sentence, facts(simulation, history) | {"Bag": bag, "Report": report})
    raise typer.Exit(130 if stop.is_set() else 0 if went_well else 1)


def prepare(settings: "Config", bars: Progress) -> tuple["Robot", list[str], tuple["Polyhedron", ...]]:
    """Load the robot, warn of what may keep it from standing, and find its polyhedra."""
    from mft_wbc.cli._standing_check import standing_problems
    from mft_wbc.config import configured_robot

    robot = configured_robot(settings)
    problems = list(standing_problems(robot)) if settings.robot.file else []
    for problem in problems:
        typer.echo(f"warning: {problem}", err=True)
    try:
        return robot, problems, _progress.find_polyhedra(robot, settings, bars)
    except InputError:
        if settings.mft.enabled:
            raise
        return robot, problems, ()  # the controller does not need them


@contextlib.contextmanager
def stop_requests() -> Iterator[threading.Event]:
    """Turn signals into an event, so that an interrupted run keeps its bag and report. Under nohup, it goes on."""
    stop = threading.Event()
    numbers = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
    heeded = [number for number in numbers if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN]
    previous = {number: signal.signal(number, lambda *_: stop.set()) for number in heeded}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _record(simulation: "Simulation", path: Path, view: bool, stop: threading.Event, bars: Progress) -> "History":
    from mft_wbc.bags import BagWriter
    from mft_wbc.reports import History
    from mft_wbc.simulation import BLOCK_TICKS, FRAME_TICKS, trace_type, viewer

    loop = simulation.loop
    history, is_short = History(trace_type(loop.robot)), simulation.total_ticks < _LONG_RUN_TICKS
    show_share = _progress.share_bar(bars, "Simulating", quiet=is_short)
    window = viewer(simulation) if view else contextlib.nullcontext(lambda: True)
    with BagWriter(path, loop.robot, loop.config) as bag, window as still_open, _progress.redrawn_by_hand(bars):
        bag.add_event({"event": "start", "answers": "computed"})
        for block in simulation.blocks(FRAME_TICKS if view else BLOCK_TICKS):
            bag.add(block[~block["lost"]])
            history.add(block)
            show_share(simulation.ticks / simulation.total_ticks)
            if simulation.ticks % BLOCK_TICKS < len(block):
                bars.refresh()
            if stop.is_set() or not still_open():
                break
    return history
