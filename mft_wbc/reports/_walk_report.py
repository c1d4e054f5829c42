"""The report of a run."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mft_wbc.mft import Polyhedron
from mft_wbc.model import walks
from mft_wbc.reports._figures import data_url
from mft_wbc.reports._history import FRAME_TICKS, History
from mft_wbc.reports._page import write_page
from mft_wbc.reports._run_plots import seconds, series_figure, timing_figure
from mft_wbc.reports._skeleton import Skeleton
from mft_wbc.reports._space_plot import path_figure
from mft_wbc.scene import TICK
from mft_wbc.simulation import Simulation, Summary

_PUSH_SHOWN_S = 0.3


def verdict(summary: Summary) -> tuple[bool, str]:
    if summary.cause:
        return False, f"Ended at {summary.duration_s:g} s by {summary.cause}."
    return True, f"Ran for {summary.duration_s:g} s with no fall and no fault."


def facts(summary: Summary) -> dict[str, str]:
    """The run's figures, worded for people."""
    table = {
        "Distance": f"{summary.distance_m:.2f} m in {summary.steps} steps",
        "Mean speed, second half": f"{summary.mean_speed_m_s:.3f} m/s",
        "Mean height, second half": f"{summary.mean_height_m:.3f} m",
        "Lowest LTI": "no limb is declared" if summary.min_lti is None else f"{summary.min_lti:.2f}",
        "Widest loop gap": f"{1000 * summary.max_loop_gap_m:.3f} mm",
        "Footholds moved by the area": str(summary.moved_footholds),
        "QP failures": str(summary.qp_failures),
    }
    if not summary.steps:
        del table["Distance"], table["Footholds moved by the area"]
    for name, times in (("QP", summary.wbc_us), ("Tick", summary.tick_us)):
        table[f"{name}: median / p99 / max"] = "{p50:.0f} / {p99:.0f} / {max:.0f} µs".format_map(times)
    if summary.recovered is not None:
        table["Recovered from the push"] = "yes" if summary.recovered else "no"
    return table


def write_walk_report(path: Path, simulation: Simulation, history: History, polyhedra: Sequence[Polyhedron]) -> None:
    robot, summary = simulation.loop.robot, simulation.summary()
    figures = {"Posture, motion, torques, forces and support margin": data_url(series_figure(robot, history))}
    if polyhedra:
        figures["The legs over the MFT polyhedron"] = data_url(path_figure(robot, polyhedra, history.frames["q"]))
    figures["Tick times"] = data_url(timing_figure(simulation.tally))
    table = facts(summary) | {"Seed": str(simulation.scenario.seed)}
    write_page(
        path,
        f"{robot.description.name}: {'walk' if walks(robot) else 'stand'}",
        verdict(summary),
        table,
        figures,
        simulation.loop.config,
        _animation(simulation, history),
    )


def _animation(simulation: Simulation, history: History) -> dict[str, Any]:
    robot, terrain = simulation.loop.robot, simulation.scenario.terrain
    skeleton, trace = Skeleton(robot), np.concatenate([history.frames, history.ending[-1:]])
    frames, (forward, left, _) = [], skeleton.view[:, 0].tolist()
    window = np.linspace(-1, 1, 1 if terrain.is_level else 41)
    pushes = [
        (start, round(push.impulse * (forward * math.cos(push.heading) + left * math.sin(push.heading)), 4))
        for start, push in simulation.referee.pushes
    ]
    for row, time in zip(trace, seconds(trace).tolist(), strict=True):
        x, z = (row["base_position"] @ skeleton.view).round(4).tolist()
        ground = np.mean([terrain.height(near) for near in row["base_position"][0] + window])
        push = sum(across for start, across in pushes if 0 <= time - start < _PUSH_SHOWN_S)
        capsules = skeleton.at(row["q"]).reshape(-1, 4).round(4).tolist()
        frames.append(
            {"time": round(time, 3), "x": x, "z": z, "ground": round(ground, 4), "push": push, "capsules": capsules}
        )
    return {
        "period": FRAME_TICKS * TICK,
        "size": robot.home_height,
        "radii": skeleton.radii,
        "colours": skeleton.colours,
        "forward": forward,
        "terrain": (terrain.points * (forward, 1.0)).tolist(),
        "frames": frames,
    }
