"""A support area with its stance, in space and from above."""

import numpy as np
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from mft_wbc.feasibility import ConvexRegion, Stance, SupportArea, generators
from mft_wbc.kernels import Array
from mft_wbc.reports._figures import styled

_AREA, _CONTACT, _RAY = "#3d9a50", "#1f6fb5", "#c0392b"
_WIDEST_VIEW = 3.0
"""Times the stance's size."""


@styled
def area_figure(stance: Stance, area: SupportArea, title: str) -> Figure:
    figure = Figure(figsize=(11, 5), layout="constrained")
    figure.suptitle(title)
    space, above = figure.add_subplot(1, 2, 1, projection="3d"), figure.add_subplot(1, 2, 2)
    wrenches, corners, owners = generators(stance, (0.0, 0.0, 0.0))
    com, level = np.array(stance.com), area.origin[2]
    body = np.r_[corners, [com]]
    centre, size = (body.min(axis=0) + body.max(axis=0)) / 2, max(np.ptp(body, axis=0).max(), 0.2)
    shown = np.concatenate([body[:, :2], *(region.vertices for region in area.regions)])
    half = min(1.3 * np.abs(shown - centre[:2]).max() + 0.1 * size, _WIDEST_VIEW * size)

    for index, region in enumerate(area.regions):
        outline = within_view(region, centre[:2], half)
        if len(outline):
            above.fill(
                *outline.T, facecolor=(_AREA, 0.35), edgecolor=_AREA, linewidth=2, label=None if index else "area"
            )
            space.add_collection3d(
                Poly3DCollection([np.c_[outline, np.full(len(outline), level)]], alpha=0.35, color=_AREA)
            )
        if area.shape != "plane":
            above.plot(*region.vertices.T, ".", color=_AREA, markersize=8)
    for index in np.unique(owners):
        points = np.unique(corners[owners == index], axis=0)
        points = points[[0, 1, 3, 2, 0]] if len(points) == 4 else points
        above.plot(*points[:, :2].T, ".-", color=_CONTACT, label=None if index else "contacts")
        space.plot(*points.T, ".-", color=_CONTACT)
    if len(corners):
        tips = corners + 0.2 * size * (wrenches[:3] / np.linalg.norm(wrenches[:3], axis=0)).T
        space.add_collection3d(Line3DCollection(np.stack([corners, tips], axis=1), color=_RAY, linewidth=0.4))
    above.plot(*com[:2], "k+", markersize=10, label="CoM")
    space.plot(*com, "ko")
    limits = {f"{name}lim": (middle - half, middle + half) for name, middle in zip("xy", centre, strict=False)}
    low, high = min(body[:, 2].min(), level) - 0.05 * size, max(body[:, 2].max(), level) + 0.2 * size
    above.set(xlabel="x (m)", ylabel="y (m)", aspect="equal", **limits)
    space.set(xlabel="x (m)", ylabel="y (m)", zlabel="z (m)", zlim=(low, high), **limits)
    space.set_box_aspect((1, 1, np.clip((high - low) / (2 * half), 0.3, 1.5)), zoom=0.95)
    space.view_init(elev=22, azim=-65)
    above.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def within_view(region: ConvexRegion, centre: Array, half: float) -> Array:
    """The view's square, cut by each of the region's half-planes."""
    outline = centre + half * np.array([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]])
    for normal, offset in zip(*region.halfplanes(), strict=True):
        excess, kept = outline @ normal - offset - 1e-9, []
        for k in range(len(outline)):
            if (excess[k - 1] > 0) != (excess[k] > 0):
                kept.append(
                    outline[k - 1] + (outline[k] - outline[k - 1]) * excess[k - 1] / (excess[k - 1] - excess[k])
                )
            if excess[k] <= 0:
                kept.append(outline[k])
        outline = np.reshape(kept, (-1, 2))
    return outline
