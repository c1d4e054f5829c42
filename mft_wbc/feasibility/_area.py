"""Support areas: one or two convex regions of a plane, bounded or not."""

import functools
import math
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from mft_wbc.feasibility._convex_set import checked_vector
from mft_wbc.kernels import Array, allocating_kernel

Shape = Literal["empty", "point", "segment", "polygon", "cones", "plane"]

_CLOSE = 1e-9
"""In metres between points, and in radians between rays."""
_NO_RAYS = np.zeros((0, 2))
_AXES = np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]])


@dataclass(frozen=True)
class ConvexRegion:
    """A convex region of a plane: the hull of ``vertices`` plus the cone of ``rays``.

    Attributes:
        vertices: (n, 2), anticlockwise (m).
        rays: (k, 2) unit vectors along which the region is unbounded. A polygon has none, a wedge two, a half-plane
            three, and the whole plane four.
    """

    vertices: Array
    rays: Array

    @classmethod
    def spanned_by(cls, points: Array, rays: Array = _NO_RAYS) -> Self:
        """Build the smallest region that holds some points and rays.

        Args:
            points: (n, 2), at least one, in any order (m).
            rays: (k, 2) directions of any length. By default there are none.

        Returns:
            The region, without the points and rays that add nothing to it.
        """
        region = cls(_hull(np.ascontiguousarray(points)), _extreme_rays(rays) if len(rays) else _NO_RAYS)
        return cls(region.vertices_not_on_a_ray(), region.rays) if len(region.rays) else region

    @functools.cached_property
    def _normals(self) -> Array:
        """Outward normals of supporting lines, among them all of the edges'."""
        edges = np.roll(self.vertices, -1, axis=0) - self.vertices if len(self.vertices) > 1 else _AXES
        edges = edges / np.linalg.norm(edges, axis=1, keepdims=True)
        candidates = np.r_[-_left(edges), edges[:2], _left(self.rays), -_left(self.rays), -self.rays]
        return candidates[(candidates @ self.rays.T <= _CLOSE).all(axis=1)]

    def halfplanes(self) -> tuple[Array, Array]:
        """Give the region as inequalities A p ≤ b. Some of them may be redundant.

        Returns:
            A: (m, 2), with rows of unit length.
            b: (m,) offsets (m).
        """
        return self._normals, (self._normals @ self.vertices.T).max(axis=1)

    def margin(self, point: ArrayLike) -> float:
        """Measure how far inside a point is.

        Args:
            point: Its two coordinates in the plane (m).

        Returns:
            The distance to the boundary, positive inside and negative outside (m).

        Raises:
            InputError: ``point`` is not two finite numbers.
        """
        vertices = self.vertices - checked_vector("point", point, 2)
        depth = float((self._normals @ vertices.T).max(axis=1).min(initial=math.inf))
        if depth >= 0:
            return depth
        nearest = _distances(vertices, np.roll(vertices, -1, axis=0) - vertices, 1.0).min()
        return -float(min([nearest, *(_distances(vertices, ray[None], math.inf).min() for ray in self.rays)]))

    def vertices_not_on_a_ray(self) -> Array:
        """Internal: the vertices that remain corners once the rays are added. The region must have a ray."""
        vertices, rays = self.vertices, self.rays
        if len(rays) > 2 or not rays.sum(axis=0).any():  # it holds a whole line
            ends = vertices[np.unique((self._normals @ vertices.T).argmax(axis=1))] if len(rays) < 4 else vertices[:1]
            return ends[:1] if np.ptp(ends @ _left(rays)[0]) < _CLOSE else ends
        backward = -rays.sum(axis=0) / np.linalg.norm(rays.sum(axis=0))
        first, last = (_extreme(vertices, normal, backward) for normal in (_left(rays)[-1], -_left(rays)[0]))
        return np.roll(vertices, -first, axis=0)[: (last - first) % len(vertices) + 1]


@dataclass(frozen=True)
class SupportArea:
    """Where the ZMP, or the CoM at rest, may be.

    A point p of the area is at ``origin + p @ axes`` in the world. In a level plane, p is the world's x and y.

    Attributes:
        regions: Its convex parts. An empty area has none. The full area may have two cones, and then the one of
            positive pressure is first.
        origin: (3,) the plane's origin in the world (m).
        axes: (2, 3) the plane's two unit axes in the world.
    """

    regions: tuple[ConvexRegion, ...]
    origin: Array = field(default_factory=lambda: np.zeros(3))
    axes: Array = field(default_factory=lambda: np.eye(2, 3))

    @property
    def shape(self) -> Shape:
        """``empty``, ``point``, ``segment``, ``polygon``, ``plane``, or ``cones`` for any other unbounded area."""
        if not self.regions:
            return "empty"
        if len(self.rays):
            return "plane" if len(self.rays) == 4 else "cones"
        return "point" if len(self.vertices) == 1 else "segment" if len(self.vertices) == 2 else "polygon"

    @property
    def vertices(self) -> Array:
        """(n, 2) the corners of the first region, anticlockwise (m). The whole plane has none."""
        return self.regions[0].vertices if self.regions and len(self.rays) < 4 else _NO_RAYS

    @property
    def rays(self) -> Array:
        """(k, 2) the unit directions in which the first region is unbounded."""
        return self.regions[0].rays if self.regions else _NO_RAYS

    @property
    def area(self) -> float:
        """Its size (m²). An unbounded area has inf, unless it lies on one line."""
        if len(self.rays):
            across = np.r_[self.vertices - self.vertices[:1], self.rays] @ _left(self.rays)[0]
            return math.inf if np.abs(across).max() > _CLOSE else 0.0
        centred = self.vertices - self.vertices[:1]
        return float((np.roll(centred, -1, axis=0) * _left(centred)).sum() / 2) if len(centred) > 2 else 0.0

    def margin(self, point: ArrayLike) -> float:
        """Measure how far inside a point is.

        Args:
            point: Its two coordinates in the plane (m).

        Returns:
            The distance to the boundary, positive inside and negative outside (m). For an empty area, −inf.

        Raises:
            InputError: ``point`` is not two finite numbers, and the area is not empty.
        """
        return max((region.margin(point) for region in self.regions), default=-math.inf)


def _left(vectors: Array) -> Array:
    return vectors[:, ::-1] * (-1.0, 1.0)


def _extreme(points: Array, direction: Array, then: Array) -> int:
    """The point farthest along ``direction``; among equals, the farthest along ``then``."""
    heights = (points - points[0]) @ direction
    return int(np.where(heights > heights.max() - _CLOSE, points @ then, -np.inf).argmax())


def _distances(starts: Array, steps: Array, most: float) -> Array:
    """From the origin to each start + t step, for t from 0 to ``most``."""
    shares = np.clip(-(starts * steps).sum(axis=1) / np.maximum((steps * steps).sum(axis=1), 1e-300), 0.0, most)
    return np.linalg.norm(starts + shares[:, None] * steps, axis=1)


def _extreme_rays(rays: Array) -> Array:
    """Anticlockwise, from the end of the widest gap between directions round to its start."""
    rays = rays[np.linalg.norm(rays, axis=1) > _CLOSE]
    if not len(rays):
        return _NO_RAYS
    rays = rays / np.linalg.norm(rays, axis=1, keepdims=True)
    angles = np.arctan2(rays[:, 1], rays[:, 0])
    rays, angles = rays[angles.argsort()], np.sort(angles)
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    widest = gaps.argmax()
    first, last = rays[(widest + 1) % len(rays)], rays[widest]
    if gaps[widest] > 2 * np.pi - _CLOSE:
        return first[None]
    if gaps[widest] > np.pi + _CLOSE:
        return np.array([first, last])
    if gaps[widest] < np.pi - _CLOSE:
        return _AXES.copy()
    inward = _left(first[None])[0]
    return np.array([first, inward, -first] if (rays @ inward).max() > _CLOSE else [first, -first])


@allocating_kernel
def _hull(points: Array) -> Array:
    """Anticlockwise, by splitting each edge at the point farthest outside it. Qhull refuses points and segments."""
    ends = [0, 0]
    for side in (0, 1):  # the farthest from any point is a vertex, and so is the farthest from that
        longest = 0.0
        for k in range(points.shape[0]):
            distance = np.hypot(points[k, 0] - points[ends[1 - side], 0], points[k, 1] - points[ends[1 - side], 1])
            if distance > longest:
                ends[side], longest = k, distance
    chain = [ends[0], ends[1], ends[0]] if longest > _CLOSE else [ends[0], ends[0]]
    edge = 0
    while longest > _CLOSE and edge < len(chain) - 1:
        x, y = points[chain[edge], 0], points[chain[edge], 1]
        dx, dy = points[chain[edge + 1], 0] - x, points[chain[edge + 1], 1] - y
        best, farthest = -1, _CLOSE * np.hypot(dx, dy)
        for k in range(points.shape[0]):
            outside = dy * (points[k, 0] - x) - dx * (points[k, 1] - y)
            if outside > farthest:
                best, farthest = k, outside
        if best < 0:
            edge += 1
        else:
            chain.insert(edge + 1, best)
    k = 1
    while k < len(chain) - 1 and len(chain) > 3:  # a tie for the farthest may have picked the middle of an edge
        x, y = points[chain[k - 1], 0], points[chain[k - 1], 1]
        dx, dy = points[chain[k + 1], 0] - x, points[chain[k + 1], 1] - y
        if dy * (points[chain[k], 0] - x) - dx * (points[chain[k], 1] - y) < 0.5 * _CLOSE * np.hypot(dx, dy):
            chain.pop(k)
        else:
            k += 1
    result = np.zeros((len(chain) - 1, 2))
    for k in range(len(chain) - 1):
        result[k, 0], result[k, 1] = points[chain[k], 0], points[chain[k], 1]
    return result
