"""``mft-wbc stand``."""

import math
from typing import Annotated

import typer

from mft_wbc.cli import _common, _simulated
from mft_wbc.cli._common import (
    RUNS,
    ConfigOption,
    JsonOption,
    OutOption,
    RobotOption,
    blame,
)
from mft_wbc.cli._simulated import (
    FrictionOption,
    HeadingOption,
    HeightOption,
    NoMftOption,
    PayloadOption,
    SeedOption,
    SimulatorOption,
    SolverOption,
    StartOption,
    ViewOption,
    WorldOption,
)
from mft_wbc.errors import InputError


def stand(
    config: ConfigOption = None,
    robot_name: RobotOption = None,
    height: HeightOption = None,
    shift: Annotated[
        tuple[float, float], typer.Option(metavar="X Y", help="Of the CoM from the middle of the feet (m).")
    ] = (0.0, 0.0),
    rpy: Annotated[tuple[float, float, float], typer.Option(metavar="R P Y", help="Of the base (rad).")] = (0, 0, 0),
    exercise: Annotated[bool, typer.Option("--exercise", help="Squat, shift each way and bow, in 27 s.")] = False,
    duration: Annotated[float | None, typer.Option(metavar="S", help="By default 10, or 30 for --exercise.")] = None,
    push: Annotated[float, typer.Option(metavar="N_S", help="An impulse after 2 s of standing.")] = 0.0,
    heading: HeadingOption = 0.0,
    friction: FrictionOption = None,
    payload: PayloadOption = None,
    worn: _common.WornOption = False,
    no_mft: NoMftOption = False,
    solver: SolverOption = None,
    simulator: SimulatorOption = None,
    world: WorldOption = None,
    start: StartOption = None,
    seed: SeedOption = 0,
    out: OutOption = RUNS,
    view: ViewOption = False,
    as_json: JsonOption = False,
) -> None:
    """Balance in simulation, on any feet. Leaves a rosbag2 and an HTML report."""
    from mft_wbc.experiments import exercise_routine
    from mft_wbc.planning import Command
    from mft_wbc.simulation import Push, Scenario

    settings = _simulated.read_config(config, robot_name, friction, payload, no_mft, False, solver, worn)
    with blame(config):
        robot = _common.load_robot(settings)
    if exercise and (any((*shift, *rpy)) or height is not None):
        raise InputError("--exercise excludes --height, --shift and --rpy")
    command = exercise_routine(robot.home_height) if exercise else Command(0.0, height, True, shift, rpy)
    pushes = [Push(push, heading=math.radians(heading))] if push else []
    duration = (30.0 if exercise else 10.0) if duration is None else duration
    scenario = Scenario(duration, command, pushes, seed=seed, **_simulated.surroundings(simulator, world, start))
    _simulated.run("stand", config, settings, scenario, out, view, as_json)
