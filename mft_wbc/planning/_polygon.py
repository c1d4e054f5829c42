"""A convex support area, as an array of its corners, anticlockwise. It may be a segment or a point."""

import math

import numpy as np
from numpy.typing import NDArray

from mft_wbc.kernels import kernel
from mft_wbc.planning._plane import length, seen_along

Points = NDArray[np.complex128]


def shrunk(corners: Points, share: float) -> Points:
    """To ``share`` of its size, about the middle of its extent."""
    middle = complex(corners.real.min() + corners.real.max(), corners.imag.min() + corners.imag.max()) / 2
    return middle + share * (corners - middle)


@kernel
def margin(corners: Points, point: complex) -> float:
    """The signed distance to the boundary, positive inside."""
    depth = _depth(corners, point)
    return depth if depth > 0.0 else -length(point - nearest(corners, point))


@kernel
def nearest(corners: Points, point: complex) -> complex:
    """The point itself, if it is inside."""
    if _depth(corners, point) > 0.0:
        return point
    best = corners[0]
    for k in range(corners.shape[0]):
        direction, size = _edge(corners, k)
        on_edge = corners[k] + direction * min(max(seen_along(direction, point - corners[k]).real, 0.0), size)
        if length(on_edge - point) < length(best - point):
            best = on_edge
    return best


@kernel
def toward(corners: Points, point: complex) -> complex:
    """As far along the line from the origin to the point as the area allows."""
    share = 1.0
    for k in range(corners.shape[0]):
        direction, _ = _edge(corners, k)
        outward = -seen_along(direction, point).imag
        if outward > 0.0:
            share = min(share, max(-seen_along(direction, corners[k]).imag / outward, 0.0))
    return nearest(corners, share * point)


@kernel
def _depth(corners: Points, point: complex) -> float:
    depth = math.inf
    for k in range(corners.shape[0]):
        direction, _ = _edge(corners, k)
        depth = min(depth, seen_along(direction, point - corners[k]).imag)
    return depth


@kernel
def _edge(corners: Points, k: int) -> tuple[complex, float]:
    """The direction and the length of the edge that starts at corner k."""
    edge = corners[(k + 1) % corners.shape[0]] - corners[k]
    size = length(edge)
    return edge * (1 / max(size, 1e-12)), size
