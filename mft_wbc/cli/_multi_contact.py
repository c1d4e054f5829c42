"""``mft-wbc multi-contact``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mft_wbc.cli import _common, _progress
from mft_wbc.cli._common import RUNS, ConfigOption, JsonOption, OutOption, finite

if TYPE_CHECKING:
    from mft_wbc.config import Config


def multi_contact(
    path: Annotated[Path, typer.Argument(metavar="PLAN", help="A sequence of stances, in YAML or JSON.")],
    config: ConfigOption = None,
    out: OutOption = RUNS,
    as_json: JsonOption = False,
) -> None:
    """Turn a plan of stances into a whole-body motion, and check it. Exits 1 where a sample is infeasible."""
    import numpy as np

    from mft_wbc.multi_contact import check_motion, generate_motion, load_plan, verdict
    from mft_wbc.reports import motion_facts, write_motion_report, write_motion_table

    plan = load_plan(path)
    settings = _config(path, plan.config, config)
    with _common.blame(config or plan.config):
        robot = _common.load_robot(settings)
    with _common.run_folder(out, "multi-contact") as folder, _progress.progress_bars() as bars:
        with _common.blame(path):
            motion = generate_motion(
                plan, robot, settings.multi_contact, _progress.share_bar(bars, "Moving", quiet=True)
            )
        check = check_motion(motion, _progress.share_bar(bars, "Finding forces", quiet=True))
        page, table = folder / "report.html", folder / "motion.csv"
        with _progress.stage(bars, "Writing the report"):
            write_motion_table(table, motion, check)
            write_motion_report(page, path.name, motion, check, settings)
    result = {
        "stances": len(plan.stances),
        "samples": len(motion.times),
        "duration_s": round(float(motion.times[-1]), 9),
        "infeasible_samples": int((~check.feasible).sum()),
        "samples_without_forces": int((~check.has_forces).sum()),
        "samples_outside_area": int((check.margin < 0).sum()),
        "min_margin_m": finite(float(check.margin.min())),
        "max_contact_error_m": float(check.contact_error.max()),
        "max_com_error_m": float(np.linalg.norm(check.com - motion.reference_com, axis=1).max()),
        "max_free_miss_m": check.free_miss,
        "max_loop_gap_m": float(check.loop_gap.max()),
        "plane_heights_m": motion.plane_heights,
        "moved_points": [
            {"stance": index, "to": motion.segments[index].stance.com[:2], "distance_m": distance}
            for index, distance in motion.moved.items()
        ],
        "motion": str(table),
        "report": str(page),
    }
    good, sentence = verdict(motion, check)
    _common.show(as_json, result, sentence, motion_facts(motion, check) | {"Motion": table, "Report": page})
    if not good:
        raise typer.Exit(1)


def _config(plan: Path, own: str | None, given: Path | None) -> "Config":
    """``given`` overrides the plan's own config, or replaces it if it names a robot's file."""
    from mft_wbc._io import read_yaml
    from mft_wbc.config import load_config

    values = read_yaml(given) if given else None
    robot = values.get("robot") if isinstance(values, dict) else None
    if own is None or (isinstance(robot, dict) and "file" in robot):
        return _common.read_config(given)
    with _common.blame(f"{plan}: config"):
        base = load_config(own)
    return load_config(given, base) if given else base
