"""``mft-wbc walk``."""

import math
from typing import Annotated

import typer

from mft_wbc.cli import _simulated
from mft_wbc.cli._common import (
    RUNS,
    ConfigOption,
    JsonOption,
    OutOption,
    RobotOption,
    TerrainOption,
    WornOption,
)
from mft_wbc.cli._simulated import (
    DurationOption,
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


def walk(
    config: ConfigOption = None,
    robot_name: RobotOption = None,
    speed: Annotated[float, typer.Option(metavar="M_S", help="Forward speed; 0 steps in place.")] = 0.0,
    sideways: Annotated[float, typer.Option(metavar="M_S", help="Speed to the left.")] = 0.0,
    turn: Annotated[float, typer.Option(metavar="RAD_S", help="Rate of turning, anticlockwise from above.")] = 0.0,
    height: HeightOption = None,
    stand: Annotated[bool, typer.Option("--stand", help="Stop stepping and balance on all feet.")] = False,
    duration: DurationOption = 10.0,
    terrain: TerrainOption = "flat",
    push: Annotated[
        float, typer.Option(metavar="N_S", help="An impulse after three strides; negative is backward.")
    ] = 0.0,
    heading: HeadingOption = 0.0,
    push_duration: Annotated[float, typer.Option(metavar="S", help="How long the push lasts.")] = 0.01,
    friction: FrictionOption = None,
    payload: PayloadOption = None,
    worn: WornOption = False,
    no_mft: NoMftOption = False,
    fixed_timing: Annotated[bool, typer.Option("--fixed-timing", help="The paper's gait.")] = False,
    solver: SolverOption = None,
    simulator: SimulatorOption = None,
    world: WorldOption = None,
    start: StartOption = None,
    seed: SeedOption = 0,
    out: OutOption = RUNS,
    view: ViewOption = False,
    as_json: JsonOption = False,
) -> None:
    """Walk in simulation. Leaves a rosbag2 and an HTML report."""
    from mft_wbc.planning import Command
    from mft_wbc.scene import named_terrain
    from mft_wbc.simulation import Push, Scenario

    settings = _simulated.read_config(config, robot_name, friction, payload, no_mft, fixed_timing, solver, worn)
    for flag, value in (("--speed", speed), ("--sideways", sideways), ("--turn", turn)):
        if stand and value:
            raise InputError(f"--stand and {flag} exclude each other")
    command = Command(speed, height, stand, sideways=sideways, turn=turn)
    pushes = [Push(push, None, math.radians(heading), push_duration)] if push else []
    surroundings = _simulated.surroundings(simulator, world, start)
    scenario = Scenario(duration, command, pushes, named_terrain(terrain, seed), seed, **surroundings)
    _simulated.run("walk", config, settings, scenario, out, view, as_json)
