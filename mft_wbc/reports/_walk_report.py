"""The report of a run."""

import math
from collections.abc import Sequence
from pathlib import Path

from mft_wbc.mft import Polyhedron
from mft_wbc.reports._animation import animation
from mft_wbc.reports._events import events_of
from mft_wbc.reports._figures import data_url
from mft_wbc.reports._footholds import footholds_figure
from mft_wbc.reports._history import History
from mft_wbc.reports._page import write_page
from mft_wbc.reports._run_plots import commanded_speeds, mostly_stood, series_figure, timing_figure
from mft_wbc.reports._space_plot import path_figure
from mft_wbc.simulation import Simulation, Summary

_WAYS = {0: "forward", 90: "to the left", 180: "backward", 270: "to the right"}


def verdict(summary: Summary) -> tuple[bool, str]:
    if summary.cause:
        return False, f"Ended at {summary.duration_s:g} s by {summary.cause}."
    missed = f" But {'; '.join(summary.missed)}." if summary.missed else ""
    return True, f"Ran for {summary.duration_s:g} s with no fall and no fault.{missed}"


def facts(simulation: Simulation, history: History) -> dict[str, str]:
    """The run's figures, worded for people."""
    summary = simulation.summary()
    second_half = history.whole[len(history.whole) // 2 :]
    speed, sideways, turn = commanded_speeds(second_half).mean(axis=0)
    height = second_half["command"][:, 1].mean()
    table = {
        "Distance": f"{summary.distance_m:.2f} m in {summary.steps} steps",
        "Mean speed, second half": f"{summary.mean_speed_m_s:z.3f} m/s (command {speed:.3g})",
    }
    if summary.steps and not simulation.loop.robot.layout.planar:
        table["Mean sideways speed"] = f"{summary.mean_sideways_m_s:z.3f} m/s (command {sideways:.3g})"
        table["Mean rate of turning"] = f"{summary.mean_turn_rad_s:z.3f} rad/s (command {turn:.3g})"
    if summary.steps and summary.cost_of_transport is not None:
        table["Cost of transport"] = f"{summary.cost_of_transport:.2f}"
    table |= {
        "Mean height, second half": f"{summary.mean_height_m:.3f} m (command {height:.3g})",
        "Lowest LTI": "no limb is declared" if summary.min_lti is None else f"{summary.min_lti:.2f}",
        "Energy": f"{summary.energy_j:.1f} J",
        "Widest loop gap": f"{1000 * summary.max_loop_gap_m:.3f} mm",
        "Footholds moved by the area": str(summary.moved_footholds),
        "QP failures": str(summary.qp_failures),
    }
    if summary.peak_bearing_load_n is not None:
        table["Peak bearing load"] = f"{summary.peak_bearing_load_n:.0f} N"
    if summary.foot_placement_error_m is not None:
        table["Foot placement error (RMS)"] = f"{1000 * summary.foot_placement_error_m:.1f} mm"
    if others := _without_lti(simulation):
        table["Manipulability stands in for the LTI of"] = ", ".join(others)
    if not simulation.loop.robot.description.loops:
        del table["Widest loop gap"]
    if not summary.steps:
        del table["Distance"], table["Footholds moved by the area"]
    for name, times in (("QP", summary.wbc_us), ("Tick", summary.tick_us)):
        table[f"{name}: median / p99 / max"] = "{p50:.0f} / {p99:.0f} / {max:.0f} µs".format_map(times)
    if simulation.referee.pushes:
        time, push = simulation.referee.pushes[-1]
        degrees = round(math.degrees(push.heading) + 180 * (push.impulse < 0)) % 360
        table["Push"] = f"{abs(push.impulse):g} N·s {_WAYS.get(degrees, f'toward {degrees}°')}, at {time:.2f} s"
    if summary.recovered is not None:
        table["Recovered from the push"] = "yes" if summary.recovered else "no"
    return table


def _without_lti(simulation: Simulation) -> list[str]:
    return [model.limb.name for model in simulation.tally.limbs if model.without_lti]


def write_walk_report(path: Path, simulation: Simulation, history: History, polyhedra: Sequence[Polyhedron]) -> None:
    robot, summary = simulation.loop.robot, simulation.summary()
    figures, events = {}, events_of(simulation, history.whole)
    if summary.steps and not robot.layout.planar:
        from_above = footholds_figure(robot, history, simulation.scenario.terrain, events)
        figures["The path and the footholds, from above"] = data_url(from_above)
    figures["Posture, motion, torques, forces and support margin"] = data_url(series_figure(robot, history, events))
    if polyhedra:
        figures["The legs over the MFT polyhedron"] = data_url(path_figure(robot, polyhedra, history.frames["q"]))
    figures["Tick times"] = data_url(timing_figure(simulation.tally))
    table = facts(simulation, history) | {"Seed": str(simulation.scenario.seed)}
    write_page(
        path,
        f"{robot.description.name}: {'stand' if mostly_stood(history) else 'walk'}",
        verdict(summary),
        table,
        figures,
        simulation.loop.config,
        animation(simulation, history),
    )
