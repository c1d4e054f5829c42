"""The report of a push test."""

import contextlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mft_wbc.config import Config, configured_mft, configured_robot, fitted
from mft_wbc.errors import InputError
from mft_wbc.experiments import (
    DIRECTIONS,
    SPATIAL_PUSH_TIME,
    PushProtocol,
    directed_push,
    is_like_the_papers,
    repeated_pushes,
)
from mft_wbc.mft import preferable_polyhedra
from mft_wbc.model import Robot
from mft_wbc.planning import Command
from mft_wbc.reports._animation import animation
from mft_wbc.reports._events import Event, events_of
from mft_wbc.reports._experiment_plots import (
    directions_figure,
    pushes_figure,
    recovery_figure,
    table_figure,
    variant_name,
)
from mft_wbc.reports._figures import data_url
from mft_wbc.reports._history import History, seconds
from mft_wbc.reports._page import write_page
from mft_wbc.reports._run_plots import series_figure
from mft_wbc.simulation import Block, Push, Scenario, Simulation, trace_type

_REPEATED_IMPULSE = 15.0
_Rows = Sequence[Mapping[str, Any]]
_STRAIN = (
    ("Peak bearing load", "peak_bearing_load_n", 1, "{:.0f} N"),
    ("Foot placement error (RMS)", "foot_placement_error_m", 1000, "{:.1f} mm"),
    ("Energy", "energy_j", 1, "{:.1f} J"),
)
_MEANINGS = {
    PushProtocol.PLANAR: "The largest impulse that it takes while it steps in place.",
    PushProtocol.SPATIAL: "The largest push of 0.1 s that it takes while it steps in place, at four phases.",
    PushProtocol.STANDING: "The largest impulse that it takes without a step.",
}


def write_push_report(path: Path, config: Config, rows: _Rows) -> None:
    """Beside the table it simulates illustrations, with the gait of ``config``."""
    robot = configured_robot(config)
    write = _write_comparison_with_paper if is_like_the_papers(robot, config) else _write_trials
    write(path, fitted(config, robot), robot, rows)


def _write_comparison_with_paper(path: Path, config: Config, robot: Robot, rows: _Rows) -> None:
    figures = {"Largest impulse: each trial, and a line through the worst": data_url(table_figure(rows))}
    own = _with_gait_of(config, rows)
    row = min(own, key=lambda row: abs(row["height_m"] - 0.44))
    push = Push(row["direction"] * row["max_impulse_n_s"])
    with contextlib.suppress(InputError):  # a robot with no preferable space has nothing to compare
        scenario, traces = Scenario(4.5, Command(0.0, row["height_m"]), [push], seed=row["seed"]), {}
        marks: list[Event] = []
        for name, enabled in (("with MFT", True), ("no MFT", False)):
            trace, events, fell = _trace(scenario, config.override({"mft": {"enabled": enabled}}), 1)
            marks += events
            label = f"{name}, fell" if fell else name
            traces[label] = trace[seconds(trace) > min(1.8, seconds(trace)[-1] / 2)]
        figure = recovery_figure(robot, preferable_polyhedra(robot, configured_mft(config, robot)), traces, marks)
        figures[f"A push of {push.impulse:g} N·s at {row['height_m']:g} m"] = data_url(figure)
    impulse = min(_REPEATED_IMPULSE, round(0.7 * min(row["max_impulse_n_s"] for row in own), 1))
    series = repeated_pushes(impulse, row["seed"])
    trace, events, fell = _trace(series, config, 5)
    figures[f"Twelve pushes of {impulse:g} N·s{': it fell' * fell}"] = data_url(pushes_figure(trace, events))
    count, table = len(rows[0]["trials"]), [{"Test": _row_name(row)} | _outcome(row) for row in rows]
    verdict = True, f"Each row is the worst of {count} trials." if count > 1 else "Each row is one trial."
    write_page(path, "Push test", verdict, {}, figures, config, table=table)


def _write_trials(path: Path, config: Config, robot: Robot, rows: _Rows) -> None:
    """The paper has no such robot to compare with, so it lists each trial and draws the worst."""
    names = {number: name for name, number in DIRECTIONS.items()}
    table = [
        {"Test": _row_name(row), "Trial": f"{names[trial['direction']]}, seed {trial['seed']}"}
        | _outcome(trial)
        | {"With a larger push": (trial["failure"] or "the scan ended").partition("; limits in force")[0]}
        for row in rows
        for trial in row["trials"]
    ]
    row = _with_gait_of(config, rows)[0]
    protocol = PushProtocol(row["protocol"])
    duration = SPATIAL_PUSH_TIME if protocol is PushProtocol.SPATIAL else Push.duration
    push = directed_push(row["direction"], row["max_impulse_n_s"], duration=duration)
    simulation = Simulation(Scenario(6.0, Command(0.0, row["height_m"]), [push], seed=row["seed"]), config)
    history = History(trace_type(robot))
    for block in simulation.blocks():
        history.add(block)
    by_direction = directions_figure({_row_name(row): row["trials"] for row in rows})
    figures = {
        "The largest push in each direction": data_url(by_direction),
        f"A push of {_size(row)}, {names[row['direction']]}": data_url(
            series_figure(robot, history, events_of(simulation, history.whole))
        ),
    }
    title, verdict = f"{robot.description.name}: push test", (True, _MEANINGS[protocol])
    write_page(path, title, verdict, {}, figures, config, animation(simulation, history), table=table)


def impulses(rows: _Rows) -> dict[str, str]:
    return {_row_name(row): _size(row) for row in rows}


def _row_name(row: Mapping[str, Any]) -> str:
    return f"{row['height_m']:g} m, {variant_name(row)}"


def _size(trial: Mapping[str, Any]) -> str:
    return f"{trial['max_impulse_n_s']:.1f} N·s ({trial['max_push_m_s']:.2f} m/s)"


def _outcome(trial: Mapping[str, Any]) -> dict[str, str]:
    """The largest push, and the strain of the run with that push."""
    cells = {"Largest push": _size(trial)}
    for heading, key, factor, pattern in _STRAIN:
        cells[heading] = "–" if trial.get(key) is None else pattern.format(factor * trial[key])
    return cells


def _with_gait_of(config: Config, rows: _Rows) -> _Rows:
    gait = config.mft.enabled, config.planner.fixed_timing
    return [row for row in rows if (row["mft"], row["fixed_timing"]) == gait]


def _trace(scenario: Scenario, config: Config, every: int) -> tuple[Block, list[Event], bool]:
    """Every so many ticks of a run, its events, and whether it fell."""
    simulation = Simulation(scenario, config)
    trace = np.concatenate([block[::every].copy() for block in simulation.blocks()])
    return trace, events_of(simulation, trace), simulation.summary().cause is not None
