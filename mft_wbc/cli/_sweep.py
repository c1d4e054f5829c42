"""``mft-wbc sweep``."""

import json
from collections.abc import Mapping
from typing import Annotated

import typer

from mft_wbc.cli import _common, _progress
from mft_wbc.cli._common import RUNS, ClusterOption, ConfigOption, JobsOption, JsonOption, OutOption, RobotOption, blame
from mft_wbc.errors import InputError

_VARY = (
    "Repeatable. By default all of mass, com_offset, friction, delay, noise, push, push_phase and push_heading. "
    "Or a flaw, by its key in the config, such as backlash."
)


def sweep(
    config: ConfigOption = None,
    robot_name: RobotOption = None,
    vary: Annotated[list[str] | None, typer.Option(metavar="NAME[=LOW:HIGH]", help=_VARY)] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Each draws its own world.")] = 200,
    speed: Annotated[float, typer.Option(metavar="M_S", help="Of each walk.")] = 0.5,
    duration: Annotated[float, typer.Option(metavar="S", help="Of each walk.")] = 20.0,
    worn: _common.WornOption = False,
    no_mft: Annotated[bool, typer.Option("--no-mft", help="Drop the MFT polyhedron.")] = False,
    fixed_timing: Annotated[bool, typer.Option("--fixed-timing", help="The paper's gait.")] = False,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Of the first run.")] = 0,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
    out: OutOption = RUNS,
    as_json: JsonOption = False,
) -> None:
    """Walk in many worlds that differ from the controller's model, and map the outcome. Run it again to resume."""
    from mft_wbc.cli._refusals import check_command
    from mft_wbc.experiments import FLAWS, LABELS, default_ranges, robustness
    from mft_wbc.planning import Command
    from mft_wbc.reports import data_url, success_figure, write_page

    settings = _common.read_config(config, _common.gait_options(no_mft, fixed_timing), robot_name, worn)
    with _progress.progress_bars() as bars:
        with blame(config):
            loop = _progress.compiled_loop(settings, bars)
        check_command(loop, Command(speed))
        usual = {name: bounds for name, bounds in default_ranges(loop.robot).items() if not (worn and name == "delay")}
        ranges = _ranges(vary or list(usual), {**usual, **FLAWS})
        with _common.run_folder(out, "sweep") as folder:
            progress = _progress.share_bar(bars, "Walking")
            rows = robustness(
                settings, ranges, runs, speed, duration, seed, workers=jobs, cluster=cluster, progress=progress
            )
            (folder / "sweep.json").write_text(json.dumps({"rows": rows}, indent=2), encoding="utf-8")
    finished, report = sum(row["finished"] for row in rows), folder / "report.html"
    verdict = f"{finished} of {runs} runs finished {duration:g} s at {speed:g} m/s."
    facts = {LABELS[name]: f"{low:g} to {high:g}" for name, (low, high) in ranges.items()}
    figures = {"Success map": data_url(success_figure(rows, list(ranges)))}
    write_page(report, "Robustness sweep", (finished == runs, verdict), facts, figures, loop.config)
    result = {"runs": runs, "finished": finished, "rows": rows, "report": str(report)}
    _common.show(as_json, result, verdict, {**facts, "Report": report})


def _ranges(vary: list[str], defaults: Mapping[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    ranges = {}
    for name, _, bounds in (entry.partition("=") for entry in vary):
        try:
            low, high = map(float, bounds.split(":")) if bounds else defaults.get(name, (0.0, 0.0))
        except ValueError:
            raise InputError(f"--vary: expected {name}=LOW:HIGH (got '{bounds}')") from None
        ranges[name] = low, high
    return ranges
