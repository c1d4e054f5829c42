"""The preferable space and its polyhedron: the paper's Fig. 3."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

from mft_wbc.kernels import Array
from mft_wbc.mft import Grid, Polyhedron, coordinates, lti
from mft_wbc.model import Limb, LimbModel, Robot
from mft_wbc.reports._figures import new_figure, styled

_GREY, _GREEN, _PALE, _RED = "#c9c9c9", "#3d9a50", "#cfe6c4", "#c0392b"
_OUTER = (0, -1)


@styled
def space_figure(robot: Robot, polyhedra: Sequence[Polyhedron]) -> Figure:
    """A row per limb, and a row of three projections per space for a limb with three motors."""
    rows: list[list[tuple[Limb, Polyhedron, str, tuple[int, int]]]] = []
    for limb, polyhedron in _paired(robot, polyhedra):
        grid = polyhedron.grid
        spaces = [polyhedron.space] if grid is None or not len(grid.axes) else ["cartesian", "joint"]
        if len(limb.joints) == 3:
            rows += [[(limb, polyhedron, space, pair) for pair in _pairs(3)] for space in spaces]
        elif len(spaces) == 1 and rows and len(rows[-1]) == 1:
            rows[-1].append((limb, polyhedron, spaces[0], _OUTER))
        else:
            rows.append([(limb, polyhedron, space, _OUTER) for space in spaces])
    figure = Figure(figsize=(11, sum(4.4 if len(row) < 3 else 3.6 for row in rows)), layout="constrained")
    columns = 6 if any(len(row) == 3 for row in rows) else 2
    layout = figure.add_gridspec(len(rows), columns)
    for index, row in enumerate(rows):
        width = columns // len(row)
        for place, (limb, polyhedron, space, pair) in enumerate(row):
            axis = figure.add_subplot(layout[index, place * width : (place + 1) * width])
            draw_space(axis, limb, polyhedron, space, pair)
            if len(row) < 3 or place == 1:
                axis.set_title(f"{limb.name}: {_caption(polyhedron, space)}")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, markerscale=3)
    return figure


def _caption(polyhedron: Polyhedron, space: str) -> str:
    if space == polyhedron.space:
        return f"the polyhedron holds {polyhedron.coverage:.1%} of the preferable points"
    return "the driven joints" if space == "joint" else "the foot, seen from the base"


@styled
def path_figure(robot: Robot, polyhedra: Sequence[Polyhedron], postures: Array) -> Figure:
    """Each limb's path through the rows of q, over its polyhedron, and a close view of it."""
    limbs = _paired(robot, polyhedra)
    panels = sum(4 if len(limb.joints) == 3 else 2 for limb, _ in limbs)
    figure, rows = new_figure(math.ceil(panels / 4), min(panels, 4), row_height=3.2)
    unused = iter(rows.ravel())
    for limb, polyhedron in sorted(limbs, key=lambda pair: len(pair[0].joints) < 3):
        path = _path(robot, limb, polyhedron, postures)
        views = [*_pairs(path.shape[1]), (0, path.shape[1] - 1)]
        for pair, axis in zip(views, unused, strict=False):
            draw_space(axis, limb, polyhedron, polyhedron.space, pair)
            axis.plot(*path[:, pair].T, color=_RED, linewidth=0.7)
            axis.set_title(limb.name)
        shown = path[:, views[-1]]
        centre, half = (shown.min(axis=0) + shown.max(axis=0)) / 2, 0.7 * np.ptp(shown, axis=0).max() + 0.01
        axis.set(
            title=f"{limb.name}, close",
            xlim=centre[0] + np.array([-half, half]),
            ylim=centre[1] + np.array([-half, half]),
        )
    for axis in unused:
        axis.set_visible(False)
    return figure


def limb_path(robot: Robot, limb: Limb, polyhedron: Polyhedron, postures: Array) -> Array:
    """Rows of q in the coordinates that ``draw_space`` shows the polyhedron in by default."""
    return _path(robot, limb, polyhedron, postures)[:, _OUTER]


def draw_space(axis: Axes, limb: Limb, polyhedron: Polyhedron, space: str, pair: tuple[int, int] = _OUTER) -> None:
    """Three coordinates are projected on a ``pair`` of them. A single one is drawn against the LTI."""
    single = len(limb.joints) == 1
    if (grid := polyhedron.grid) is not None:
        points = np.c_[grid.driven, grid.lti] if single else coordinates(grid, space)[:, pair]
        held = polyhedron.holds(grid)
        for chosen, colour, label in (
            (~grid.passes, _GREY, "reachable"),
            (grid.passes & ~grid.within_limits, _PALE, "passes, but past a joint limit"),
            (grid.preferable & ~held, "#e0a81a", "preferable, outside the polyhedron"),
            (grid.preferable & held, _GREEN, "preferable, inside"),
        ):
            x, y = points[chosen].T
            axis.scatter(x, y, s=5, color=colour, linewidths=0, label=label, rasterized=True)
    labels = _labels(limb, grid, space)
    if single:
        for end in polyhedron.vertices()[:, 0]:
            axis.axvline(end, color="black", linewidth=1.2)
        axis.set(xlabel=labels[0], ylabel="LTI", ylim=(0, 1.05))
        return
    if space == polyhedron.space:
        corners = polyhedron.vertices()[:, pair]
        axis.fill(*corners[ConvexHull(corners).vertices].T, fill=False, edgecolor="black", linewidth=1.2)
    x_label, y_label = (labels[k] for k in pair)
    same_unit = x_label.endswith("(m)") == y_label.endswith("(m)")
    axis.set(xlabel=x_label, ylabel=y_label, aspect="equal" if same_unit else "auto")


def _labels(limb: Limb, grid: Grid | None, space: str) -> list[str]:
    if space == "joint":
        return [f"{name} ({'m' if grid and grid.sliding[k] else 'rad'})" for k, name in enumerate(limb.joints)]
    names = ["xyz"[axis] for axis in grid.axes] if grid else limb.axes or ["foot"] * len(limb.joints)
    return [f"{name} (m)" for name in names]


def _path(robot: Robot, limb: Limb, polyhedron: Polyhedron, postures: Array) -> Array:
    model = LimbModel(robot, limb)
    path = postures[:, model.driven_q] if polyhedron.space == "joint" else model.feet(postures)
    return np.c_[path, lti(*model.transmission(postures))] if len(limb.joints) == 1 else path


def _pairs(count: int) -> list[tuple[int, int]]:
    return list(itertools.combinations(range(count), 2))


def _paired(robot: Robot, polyhedra: Sequence[Polyhedron]) -> list[tuple[Limb, Polyhedron]]:
    limbs = {limb.name: limb for limb in robot.description.limbs}
    return [(limbs[polyhedron.limb], polyhedron) for polyhedron in polyhedra]
