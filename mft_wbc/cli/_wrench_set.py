"""``mft-wbc wrench-set``."""

import enum
import json
import math
from typing import Annotated

import typer

from mft_wbc.cli import _common
from mft_wbc.cli._common import RUNS, ConfigOption, JsonOption, OutOption, finite
from mft_wbc.errors import InputError


class _Method(enum.StrEnum):
    ALL = "all"
    ORSOLINO = "orsolino"
    VALLINAS = "vallinas"
    EXACT = "exact"


def wrench_set(
    config: ConfigOption = None,
    method: Annotated[
        _Method, typer.Option(help="Limb by limb, coupled, or coupled on the same forces.")
    ] = _Method.ALL,
    height: Annotated[float | None, typer.Option(metavar="M", help="Of the hips above the ankles.")] = None,
    stagger: Annotated[
        float | None, typer.Option(metavar="M", help="How far the first foot is ahead of the second.")
    ] = None,
    out: OutOption = RUNS,
    as_json: JsonOption = False,
) -> None:
    """Compute the wrenches that the standing robot can put on its CoM, and draw them."""
    import numpy as np

    from mft_wbc._io import new_run_folder
    from mft_wbc.config import configured_robot
    from mft_wbc.feasibility import RobotStance
    from mft_wbc.model import limbs_place_feet, posture_with_feet
    from mft_wbc.reports import save_png, wrench_figure

    settings = _common.read_config(config)
    with _common.blame(config):
        robot = configured_robot(settings)
    with _common.blame("--height and --stagger"):
        if not limbs_place_feet(robot) and (height, stagger) != (None, None):
            raise InputError("they need two feet, each placed by a limb; this robot is taken in its home posture")
        height = robot.home_height if height is None else height
        stagger = settings.planner.stagger * robot.home_height if stagger is None else stagger
        if not math.isfinite(height + stagger):
            raise InputError("must be finite")
        feet = [np.array([side * stagger / 2, 0.0, -height]) for side in (1, -1)]
        q = posture_with_feet(robot, feet) if limbs_place_feet(robot) else robot.home
    with _common.blame(config):
        stance = RobotStance(robot, q, friction=settings.controller.friction)
    methods, panels, facts = {}, {}, dict[str, object]()
    for name in ("orsolino", "vallinas", "exact"):
        if method not in (_Method.ALL, name):
            continue
        feasible, actuation = stance.feasible_wrenches(name), stance.actuation_wrenches(name)
        polytope, margin = feasible.polytope(), feasible.margin(feasible.at_rest)
        volume = polytope.volume()
        methods[name] = {
            **{key: getattr(polytope, key).tolist() for key in ("vertices", "A", "b", "equalities", "values")},
            "volume": volume,
            "margin_at_rest": finite(margin),
            "unactuated": actuation.flat_directions().tolist(),
            "support_area": feasible.support_area().vertices.tolist(),
        }
        panels[name] = {"feasible": polytope}
        facts[name] = f"{len(polytope.vertices)} vertices, volume {volume:.4g}, margin at rest {margin:.1f}"
    result = {"axes": feasible.axes, "at_rest": feasible.at_rest.tolist(), "methods": methods}
    folder = new_run_folder(out, "wrench-set")
    figure, table = folder / "wrench-set.png", folder / "wrench-set.json"
    table.write_text(json.dumps(result, indent=2), encoding="utf-8")
    save_png(wrench_figure(panels, feasible.at_rest), figure)
    heading = f"Feasible wrenches ({', '.join(feasible.axes)}) about the CoM, in N and N·m"
    _common.show(as_json, result | {"figure": str(figure)}, heading, facts | {"Figure": figure, "Numbers": table})
