"""The preferable space and its polyhedron: the paper's Fig. 3."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

from mft_wbc._kernels import Array
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Limb, Robot
from mft_wbc.model._limb import LimbModel
from mft_wbc.recording._figures import new_figure, styled

_GREY, _GREEN, _PALE = "#c9c9c9", "#3d9a50", "#cfe6c4"


@styled
def space_figure(robot: Robot, polyhedra: Sequence[Polyhedron]) -> Figure:
    """A row per limb: Cartesian space on the left, driven joints on the right."""
    figure, rows = new_figure(len(polyhedra), 2, row_height=4.4)
    for axes, limb, polyhedron in zip(rows, robot.description.limbs, polyhedra, strict=True):
        for axis, space in zip(axes, ("cartesian", "joint"), strict=True):
            draw_space(axis, limb, polyhedron, space)
        axes[0].set_title(f"{limb.name}: the foot, seen from the base")
        axes[1].set_title(f"{limb.name}: the polyhedron holds {polyhedron.coverage:.1%} of the preferable points")
    figure.legend(*rows[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4, markerscale=3)
    return figure


@styled
def path_figure(robot: Robot, polyhedra: Sequence[Polyhedron], postures: Array) -> Figure:
    """Each limb's path through the rows of q, over its polyhedron, and a close view of it."""
    figure, rows = new_figure(1, 2 * len(polyhedra), row_height=3.2)
    for axes, limb, polyhedron in zip(rows.reshape(-1, 2), robot.description.limbs, polyhedra, strict=True):
        path = limb_path(robot, limb, polyhedron, postures)
        for axis in axes:
            draw_space(axis, limb, polyhedron, polyhedron.space)
            axis.plot(*path.T, color="#c0392b", linewidth=0.7)
        centre, half = (path.min(axis=0) + path.max(axis=0)) / 2, 0.7 * np.ptp(path, axis=0).max() + 0.01
        axes[0].set_title(limb.name)
        axes[1].set(
            title=f"{limb.name}, close",
            xlim=centre[0] + np.array([-half, half]),
            ylim=centre[1] + np.array([-half, half]),
        )
    return figure


def limb_path(robot: Robot, limb: Limb, polyhedron: Polyhedron, postures: Array) -> Array:
    """Rows of q in the coordinates that ``draw_space`` shows the polyhedron in."""
    model = LimbModel(robot, limb)
    return (postures[:, model.driven_q] if polyhedron.space == "joint" else model.feet(postures))[:, [0, -1]]


def draw_space(axis: Axes, limb: Limb, polyhedron: Polyhedron, space: str) -> None:
    """A limb with three coordinates is projected on its first and last."""
    if (grid := polyhedron._grid) is not None:
        points = (grid.driven if space == "joint" else grid.foot)[:, [0, -1]]
        held = polyhedron.contains(grid.driven if polyhedron.space == "joint" else grid.foot)
        for chosen, colour, label in (
            (~grid.passes, _GREY, "reachable"),
            (grid.passes & ~grid.within_limits, _PALE, "passes, but past a joint limit"),
            (grid.preferable & ~held, "#e0a81a", "preferable, outside the polyhedron"),
            (grid.preferable & held, _GREEN, "preferable, inside"),
        ):
            x, y = points[chosen].T
            axis.scatter(x, y, s=5, color=colour, linewidths=0, label=label, rasterized=True)
    if space == polyhedron.space:
        corners = polyhedron.vertices()[:, [0, -1]]
        axis.fill(*corners[ConvexHull(corners).vertices].T, fill=False, edgecolor="black", linewidth=1.2)
    names, unit = (limb.joints, "rad") if space == "joint" else (limb.axes, "m")
    axis.set(xlabel=f"{names[0]} ({unit})", ylabel=f"{names[-1]} ({unit})", aspect="equal")
