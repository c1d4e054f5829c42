"""Wrench polytopes: a planar robot's in space and projected on the forces, and a free one's in three projections."""

from collections.abc import Iterator, Mapping

import numpy as np
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from mft_wbc.feasibility import ConvexRegion, Polytope
from mft_wbc.kernels import Array
from mft_wbc.reports._figures import new_figure, styled

_LABELS = ("f_x (N)", "f_z (N)", "m_y (N·m)")
_SPATIAL_LABELS = ("f_x (N)", "f_y (N)", "f_z (N)", "m_x (N·m)", "m_y (N·m)", "m_z (N·m)")
_PLANES = ([0, 2], [1, 2], [3, 4])


@styled
def wrench_figure(panels: Mapping[str, Mapping[str, Polytope]], at_rest: Array) -> Figure:
    """A column per panel, each with its named polytopes, all on the same scales."""
    if len(at_rest) == 6:
        return _projections(panels, at_rest)
    figure = Figure(figsize=(max(4.2 * len(panels), 6), 7.5), layout="constrained")
    points = np.concatenate([[at_rest], *(shape.vertices for panel in panels.values() for shape in panel.values())])
    pad = 0.05 * np.ptp(points, axis=0) + 1e-3
    x, z, moment = np.c_[points.min(axis=0) - pad, points.max(axis=0) + pad]
    for column, (title, panel) in enumerate(panels.items(), start=1):
        space = figure.add_subplot(2, len(panels), column, projection="3d")
        forces = figure.add_subplot(2, len(panels), len(panels) + column)
        for index, (name, polytope) in enumerate(panel.items()):
            if not len(polytope.vertices):
                continue
            colour = f"C{index}"
            sides = [side[:, [0, 2, 1]] for side in _sides(polytope)]
            space.add_collection3d(Poly3DCollection(sides, facecolor=(colour, 0.2), edgecolor=colour, linewidth=0.5))
            outline = ConvexRegion.spanned_by(polytope.vertices[:, :2]).vertices
            forces.fill(*outline.T, facecolor=(colour, 0.25), edgecolor=colour, label=name)
        space.plot(*at_rest[[0, 2, 1]], "ko")
        forces.plot(*at_rest[:2], "ko", label="at rest")
        space.set(title=title, xlim=x, ylim=moment, zlim=z, xlabel=_LABELS[0], ylabel=_LABELS[2], zlabel=_LABELS[1])
        space.set_box_aspect(None, zoom=0.8)
        space.locator_params(nbins=4)
        forces.set(xlim=x, ylim=z, xlabel=_LABELS[0], ylabel=_LABELS[1])
        forces.legend(loc="lower left")
    return figure


def _projections(panels: Mapping[str, Mapping[str, Polytope]], at_rest: Array) -> Figure:
    figure, rows = new_figure(len(panels), len(_PLANES), row_height=3.2, sharex="col")
    for row, (title, panel) in zip(rows, panels.items(), strict=True):
        for axis, plane in zip(row, _PLANES, strict=True):
            for polytope in (polytope for polytope in panel.values() if len(polytope.vertices)):
                outline = ConvexRegion.spanned_by(polytope.vertices[:, plane]).vertices
                axis.fill(*outline.T, facecolor=("C0", 0.25), edgecolor="C0")
            axis.plot(*at_rest[plane], "ko", label="at rest")
            axis.set(title=title, xlabel=_SPATIAL_LABELS[plane[0]], ylabel=_SPATIAL_LABELS[plane[1]])
    rows[0, 0].legend()
    return figure


def _sides(polytope: Polytope) -> Iterator[Array]:
    """Each face's vertices, in order round it."""
    vertices = polytope.vertices
    if polytope.dimension < 2:
        yield vertices
        return
    on_face = np.abs(polytope.A @ vertices.T - polytope.b[:, None]) < 1e-6 * np.ptp(vertices, axis=0).max()
    for side in [vertices] if polytope.dimension == 2 else [vertices[on] for on in on_face if on.sum() > 2]:
        centred = side - side.mean(axis=0)
        flat = centred @ np.linalg.svd(centred)[2][:2].T
        yield side[np.arctan2(*flat.T).argsort()]
