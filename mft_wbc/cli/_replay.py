"""``mft-wbc replay``."""

from pathlib import Path
from typing import Annotated

import typer

from mft_wbc.cli import _common, _progress
from mft_wbc.cli._common import RUNS, JsonOption, OutOption


def replay(
    bag: Annotated[Path, typer.Argument(metavar="BAG", help="A rosbag2 (its folder or one file) or a ROS 1 bag.")],
    config: Annotated[Path | None, typer.Option(metavar="FILE", help="Overrides keys of the bag's own config.")] = None,
    topic: Annotated[list[str] | None, typer.Option(metavar="THEIRS:=OURS", help="Rename a topic; repeatable.")] = None,
    joint: Annotated[list[str] | None, typer.Option(metavar="THEIRS:=OURS", help="Rename a joint; repeatable.")] = None,
    out: OutOption = RUNS,
    as_json: JsonOption = False,
) -> None:
    """Run a bag's sensors through the controller again, and compare the torques."""
    from mft_wbc._io import new_run_folder
    from mft_wbc.bags import BagInputs, renamings, replay_bag
    from mft_wbc.config import load_config
    from mft_wbc.reports import data_url, replay_figure, write_page

    inputs = BagInputs(bag, renamings(topic or ()), renamings(joint or ()))
    settings = load_config(config, inputs.config) if config else inputs.config or _common.read_config(None)
    with _progress.progress_bars() as bars:
        if settings.mft.enabled:
            with _common.blame(config):
                _progress.find_polyhedra(_common.load_robot(settings), settings, bars)
        task = bars.add_task("Replaying", total=inputs.bag.declared)
        loop, difference = replay_bag(inputs, settings, lambda: bars.update(task, completed=inputs.bag.count))
    _common.warn_if_cut(inputs.bag)

    report = new_run_folder(out, "replay") / "report.html"
    facts = {"Ticks": str(difference.ticks), "With recorded torques": str(difference.compared)}
    if difference.largest is not None:
        facts |= {"Largest difference": f"{difference.largest:.3g} N·m", "RMS difference": f"{difference.rms:.3g} N·m"}
    if inputs.version is not None:
        facts["Recorded by version"] = inputs.version
    if inputs.dropped:
        facts["Dropped messages"] = str(sum(inputs.dropped.values()))
    facts["Sensor glitches"] = str(loop.glitches)
    warnings = [*inputs.warnings(), *loop.warnings()]
    for warning in warnings:
        typer.echo(f"warning: {warning}", err=True)
    verdict = f"Replayed {bag}" + (f"; it ends in the fault {loop.fault}." if loop.fault else ".")
    figures = {
        "Recorded and replayed torques": data_url(replay_figure(loop.robot, difference.samples, difference.faults))
    }
    shown = {**facts, "Warnings": "; ".join(warnings)} if warnings else facts
    write_page(report, "Replay", (loop.fault is None, verdict), shown, figures, settings)
    result = {
        "ticks": difference.ticks,
        "max_torque_difference_n_m": difference.largest,
        "rms_torque_difference_n_m": difference.rms,
        "fault": loop.fault and loop.fault.kind,
        "glitches": loop.glitches,
        "dropped_messages": sum(inputs.dropped.values()),
        "recorded_version": inputs.version,
        "warnings": warnings,
        "report": str(report),
    }
    _common.show(as_json, result, verdict, {**facts, "Report": report})
    raise typer.Exit(1 if loop.fault else 0)
