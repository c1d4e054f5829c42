"""``mft-wbc push-test``."""

import enum
import json
from typing import TYPE_CHECKING, Annotated

import typer

from mft_wbc.cli import _common, _progress
from mft_wbc.cli._common import (
    RUNS,
    ClusterOption,
    ConfigOption,
    JobsOption,
    JsonOption,
    OutOption,
    RobotOption,
    Simulator,
    SimulatorOption,
    blame,
)
from mft_wbc.errors import InputError

if TYPE_CHECKING:
    from mft_wbc.loop import ControlLoop


class _Direction(enum.StrEnum):
    BOTH = "both"
    FORWARD = "forward"
    BACKWARD = "backward"
    LEFT = "left"
    RIGHT = "right"
    ALL = "all"


def push_test(
    config: ConfigOption = None,
    robot_name: RobotOption = None,
    heights: Annotated[
        list[str] | None,
        typer.Option(metavar="M,M,...", help="By default the robot's own, or the paper's five on its biped."),
    ] = None,
    more_heights: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    worn: _common.WornOption = False,
    no_mft: Annotated[bool, typer.Option("--no-mft", help="Drop the MFT polyhedron.")] = False,
    fixed_timing: Annotated[bool, typer.Option("--fixed-timing", help="The paper's gait.")] = False,
    compare: Annotated[bool, typer.Option("--compare", help="Both gaits, each with and without MFT.")] = False,
    stand: Annotated[bool, typer.Option("--stand", help="Push it as it stands, and allow no step.")] = False,
    direction: Annotated[
        _Direction | None,
        typer.Option(help="By default all if it steps in space, else both: forward and backward."),
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", min=1, max=1000, help="Noise seeds, from 0.")] = 3,
    simulator: SimulatorOption = Simulator.MUJOCO,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
    out: OutOption = RUNS,
    as_json: JsonOption = False,
) -> None:
    """Find the largest push that the robot recovers from at each height. Run it again to resume."""
    from mft_wbc.cli._refusals import check_height
    from mft_wbc.config import configured_robot
    from mft_wbc.experiments import HEIGHTS, is_like_the_papers, push_table
    from mft_wbc.model import limbs_place_feet
    from mft_wbc.planning import gait_of
    from mft_wbc.reports import impulses, write_push_report

    settings = _common.read_config(config, _common.gait_options(no_mft, fixed_timing), robot_name, worn)
    if stand:
        with blame(config):
            robot = configured_robot(settings)
        if limbs_place_feet(robot) or not gait_of(robot).can_stand:
            raise InputError("--stand: allows no step, and on two point feet this robot cannot stand without steps")
        settings = settings.override({"planner": {"stepping": False}})
    variants = [settings]
    if compare:
        pairs = [(fixed, mft) for fixed in (False, True) for mft in (True, False)]
        variants = [
            settings.override({"planner": {"fixed_timing": fixed}, "mft": {"enabled": mft}}) for fixed, mft in pairs
        ]
    try:
        words = " ".join([*(heights or []), *(more_heights or [])]).replace(",", " ").split()
        chosen = list(dict.fromkeys(map(float, words)))
    except ValueError as error:
        raise InputError(f"--heights: {error}") from None
    with _progress.progress_bars() as bars:
        with blame(config):
            loop = _progress.compiled_loop(variants[0], bars, simulator)
        directions = _directions(direction, loop)
        if not chosen:
            chosen = list(HEIGHTS) if is_like_the_papers(loop.robot, settings) else [round(loop.robot.home_height, 3)]
        for height in chosen:
            check_height(loop, height, "--heights")
        with _common.run_folder(out, "push-test") as folder:
            progress = _progress.share_bar(bars, "Pushing")
            rows = push_table(
                variants,
                chosen,
                range(seeds),
                directions,
                simulator.value,
                workers=jobs,
                cluster=cluster,
                progress=progress,
            )
            (folder / "push-test.json").write_text(json.dumps({"rows": rows}, indent=2), encoding="utf-8")
        with _progress.stage(bars, "Writing the report"):
            write_push_report(report := folder / "report.html", settings, rows)
    heading = "The largest impulse, in the worst direction and seed"
    _common.show(as_json, {"rows": rows, "report": str(report)}, heading, {**impulses(rows), "Report": report})


def _directions(choice: _Direction | None, loop: "ControlLoop") -> list[int]:
    from mft_wbc.experiments import DIRECTIONS, PushProtocol, push_protocol

    if choice is None:
        choice = _Direction.ALL if push_protocol(loop.robot, loop.config) is PushProtocol.SPATIAL else _Direction.BOTH
    names = {_Direction.BOTH: ("forward", "backward"), _Direction.ALL: tuple(DIRECTIONS)}.get(choice, (choice,))
    if loop.robot.layout.planar and {"left", "right"} & set(names):
        raise InputError("--direction: this robot moves in a plane, so it is pushed forward or backward")
    return [DIRECTIONS[name] for name in names]
