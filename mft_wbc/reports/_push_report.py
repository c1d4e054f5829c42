"""The report of a push test."""

import contextlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mft_wbc.config import Config, configured_robot
from mft_wbc.errors import InputError
from mft_wbc.experiments import DIRECTIONS, directed_push, repeated_pushes
from mft_wbc.mft import preferable_polyhedra
from mft_wbc.model import Robot, walks
from mft_wbc.planning import Command
from mft_wbc.reports._experiment_plots import pushes_figure, recovery_figure, table_figure, variant_name
from mft_wbc.reports._figures import data_url
from mft_wbc.reports._history import History
from mft_wbc.reports._page import write_page
from mft_wbc.reports._run_plots import seconds, series_figure
from mft_wbc.simulation import Block, Push, Scenario, Simulation, trace_type

_REPEATED_IMPULSE = 15.0


def write_push_report(path: Path, config: Config, rows: Sequence[Mapping[str, Any]]) -> None:
    """Beside the table it simulates two illustrations, with the gait of ``config``."""
    if not walks(robot := configured_robot(config)):
        _write_standing_report(path, config, robot, rows)
        return
    figures = {"Largest impulse: each trial, and a line through the worst": data_url(table_figure(rows))}
    own = [
        row for row in rows if (row["mft"], row["fixed_timing"]) == (config.mft.enabled, config.planner.fixed_timing)
    ]
    row = min(own, key=lambda row: abs(row["height_m"] - 0.44))
    push = Push(row["direction"] * row["max_impulse_n_s"])
    with contextlib.suppress(InputError):  # a robot with no preferable space has nothing to compare
        scenario, traces = Scenario(4.5, Command(0.0, row["height_m"]), [push], seed=row["seed"]), {}
        for name, enabled in (("with MFT", True), ("no MFT", False)):
            trace, fell = _trace(scenario, config.override({"mft": {"enabled": enabled}}), 1)
            label = f"{name}, fell" if fell else name
            traces[label] = trace[seconds(trace) > min(1.8, seconds(trace)[-1] / 2)]
        figure = recovery_figure(robot, preferable_polyhedra(robot, config.mft), traces)
        figures[f"A push of {push.impulse:g} N·s at {row['height_m']:g} m"] = data_url(figure)
    impulse = min(_REPEATED_IMPULSE, round(0.7 * min(row["max_impulse_n_s"] for row in own), 1))
    series = repeated_pushes(impulse, row["seed"])
    trace, fell = _trace(series, config, 5)
    figures[f"Twelve pushes of {impulse:g} N·s{': it fell' * fell}"] = data_url(pushes_figure(trace, series.pushes))
    verdict = True, f"Each figure is the worst of {len(rows[0]['trials'])} trials."
    write_page(path, "Push test", verdict, impulses(rows), figures, config)


def _write_standing_report(path: Path, config: Config, robot: Robot, rows: Sequence[Mapping[str, Any]]) -> None:
    """The paper has no such robot to compare with, so it lists each trial and draws the worst."""
    names = {number: name for name, number in DIRECTIONS.items()}
    facts = {
        f"{row['height_m']:g} m, {variant_name(row)}, {names[trial['direction']]}, seed {trial['seed']}": (
            f"{trial['max_impulse_n_s']:.1f} N·s; then {trial['failure']}"
        )
        for row in rows
        for trial in row["trials"]
    }
    row = rows[0]
    pushes = [directed_push(row["direction"], row["max_impulse_n_s"])]
    simulation = Simulation(Scenario(5.0, Command(0.0, row["height_m"]), pushes, seed=row["seed"]), config)
    history = History(trace_type(robot))
    for block in simulation.blocks():
        history.add(block)
    heading = f"A push of {row['max_impulse_n_s']:g} N·s, {names[row['direction']]}"
    verdict = True, "The largest impulse that it takes without a step."
    figures = {heading: data_url(series_figure(robot, history))}
    write_page(path, f"{robot.description.name}: push test", verdict, facts, figures, config)


def impulses(rows: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    return {f"{row['height_m']:g} m, {variant_name(row)}": f"{row['max_impulse_n_s']:.1f} N·s" for row in rows}


def _trace(scenario: Scenario, config: Config, every: int) -> tuple[Block, bool]:
    simulation = Simulation(scenario, config)
    trace = np.concatenate([block[::every].copy() for block in simulation.blocks()])
    return trace, simulation.summary().cause is not None
