"""The figures of the push test and of a robustness sweep."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mft_wbc.experiments import DIRECTIONS, HEIGHTS, LABELS, PAPER
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Robot
from mft_wbc.reports._events import Event, mark
from mft_wbc.reports._figures import new_figure, styled
from mft_wbc.reports._history import seconds
from mft_wbc.reports._space_plot import draw_space, limb_path
from mft_wbc.simulation import Block

_STRAIN = {
    "min_lti": "lowest LTI",
    "time_outside_space_s": "time outside the space (s)",
    "peak_joint_speed_rad_s": "peak joint speed (rad/s)",
    "time_at_torque_limit_s": "time at the torque limit (s)",
}
_Rows = Sequence[Mapping[str, Any]]


def variant_name(row: Mapping[str, Any]) -> str:
    return f"{'fixed' if row['fixed_timing'] else 'adaptive'} timing, {'with' if row['mft'] else 'no'} MFT"


@styled
def table_figure(rows: _Rows) -> Figure:
    """The largest impulse of each trial against the paper's, and the strain at the worst of them."""
    figure = Figure(figsize=(11, 6), layout="constrained")
    axes = figure.subplot_mosaic([["impulse"] * 4, list(_STRAIN)], height_ratios=(3, 2))
    for mft, style in ((True, "-"), (False, "--")):
        axes["impulse"].plot(
            HEIGHTS, PAPER[mft], style, color="#8a8f98", label=f"the paper's robot, {'with' if mft else 'no'} MFT"
        )
    for name, group in itertools.groupby(rows, variant_name):
        chosen = sorted(group, key=lambda row: row["height_m"])
        heights = [row["height_m"] for row in chosen]
        look: dict[str, Any] = {"color": f"C{int(chosen[0]['fixed_timing'])}", "marker": "o"}
        look["linestyle"] = "-" if chosen[0]["mft"] else "--"
        axes["impulse"].plot(heights, [row["max_impulse_n_s"] for row in chosen], label=name, **look)
        trials = np.array([(row["height_m"], trial["max_impulse_n_s"]) for row in chosen for trial in row["trials"]])
        axes["impulse"].plot(*trials.T, "." if chosen[0]["mft"] else "+", color=look["color"], alpha=0.4)
        for key, label in _STRAIN.items():
            axes[key].plot(heights, np.array([row[key] for row in chosen], dtype=float), **look)
            axes[key].set(xlabel="height (m)", ylabel=label)
    axes["impulse"].set(xlabel="commanded height (m)", ylabel="largest impulse (N·s)", ylim=(0, None))
    axes["impulse"].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


@styled
def directions_figure(trials: Mapping[str, _Rows]) -> Figure:
    """For each named set of trials, a bar per direction at its worst seed, and a dot per seed."""
    figure, ((axis,),) = new_figure(1, 1, row_height=3.0)
    tested = {trial["direction"] for group in trials.values() for trial in group}
    directions = {name: number for name, number in DIRECTIONS.items() if number in tested}
    width = 0.7 / len(trials)
    for index, (name, group) in enumerate(trials.items()):
        sizes = [[x["max_push_m_s"] for x in group if x["direction"] == number] for number in directions.values()]
        places = np.arange(len(directions)) + (index - (len(trials) - 1) / 2) * width
        axis.bar(places, np.min(sizes, axis=1), 0.9 * width, alpha=0.6, label=name)
        axis.plot(places, sizes, ".", color="black")
    axis.set_xticks(range(len(directions)), list(directions))
    axis.set_xlim(-1, len(directions))
    axis.set(xlabel="bars are the worst seed, and dots each seed", ylabel="impulse over mass (m/s)")
    axis.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


@styled
def recovery_figure(
    robot: Robot, polyhedra: Sequence[Polyhedron], traces: Mapping[str, Block], events: Sequence[Event]
) -> Figure:
    """The paper's Fig. 4: the legs over their polyhedra, and the base, through the same push."""
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    legs = [polyhedron.limb for polyhedron in polyhedra] or ["."]
    series = {"height": "height (m)", "base_pitch": "pitch (rad)", "base_speed": "speed (m/s)"}
    axes = figure.subplot_mosaic(
        [[f"leg {leg}" if polyhedra else "." for leg in legs for _ in series], [key for key in series for _ in legs]],
        height_ratios=(3, 2),
    )
    for limb, polyhedron in zip(robot.description.limbs, polyhedra, strict=False):
        draw_space(axes[f"leg {limb.name}"], limb, polyhedron, polyhedron.space)
    for colour, (name, trace) in zip(("#1f4fb5", "#e07b1a"), traces.items(), strict=True):
        for limb, polyhedron in zip(robot.description.limbs, polyhedra, strict=False):
            axes[f"leg {limb.name}"].plot(*limb_path(robot, limb, polyhedron, trace["q"][::3]).T, color=colour)
        for key, label in series.items():
            axes[key].plot(seconds(trace), trace[key], color=colour, label=name)
            axes[key].set(xlabel="time (s)", ylabel=label)
    for key in series:
        mark([axes[key]], events)
    figure.legend(*axes["height"].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


@styled
def pushes_figure(trace: Block, events: Sequence[Event]) -> Figure:
    """The paper's Fig. 6: the base through a series of pushes."""
    figure, axes = new_figure(3, 1, row_height=1.6, sharex=True)
    for (axis,), key, label in zip(
        axes, ("base_speed", "height", "base_pitch"), ("speed (m/s)", "height (m)", "pitch (rad)"), strict=True
    ):
        axis.plot(seconds(trace), trace[key])
        axis.set_ylabel(label)
    mark(axes[:, 0], events)
    axis.set_xlabel("time (s); red lines are pushes")
    return figure


@styled
def success_figure(rows: _Rows, names: Sequence[str]) -> Figure:
    """Every run against each pair of quantities, and on the diagonal the share that finished against each."""
    count, finished = len(names), np.array([row["finished"] for row in rows])
    figure, axes = new_figure(count, count, row_height=min(10 / count, 4), sharex="col")
    values = [np.array([row[name] for row in rows], dtype=float) for name in names]
    for (i, j), axis in np.ndenumerate(axes):
        if j > i:
            axis.remove()
            continue
        if i == j:
            total, edges = np.histogram(values[i], min(5, len(set(values[i]))))
            share = np.histogram(values[i][finished], edges)[0] / np.where(total, total, np.nan)
            for part, colour in (
                (np.where(total, 1.0, 0.0), "#f0c9c4"),
                (share, "#9fd0a8"),
            ):  # a bin with no run is blank
                axis.bar(edges[:-1], 100 * part, 0.92 * np.diff(edges), align="edge", color=colour)
            axis.set(ylim=(0, 105), title="finished (%)")
        else:
            axis.plot(values[j][finished], values[i][finished], ".", color="#3d9a50", markersize=3, label="finished")
            axis.plot(values[j][~finished], values[i][~finished], "x", color="#c0392b", label="failed")
            axis.set_ylabel(LABELS[names[i]] if j == 0 else "")
        axis.set_xlabel(LABELS[names[j]] if i == count - 1 else "")
    if count > 1:
        figure.legend(*axes[1, 0].get_legend_handles_labels(), loc="upper right", markerscale=2)
    return figure
