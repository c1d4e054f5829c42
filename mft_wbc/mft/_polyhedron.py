"""A conservative polyhedron (3) inside a limb's preferable space."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog, nnls
from scipy.spatial import ConvexHull, HalfspaceIntersection, KDTree

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Flags
from mft_wbc.mft._fit import fit_polyhedron
from mft_wbc.mft._grid import Grid, Judge, Lattice, survey
from mft_wbc.model import LimbPosture

_MIN_POINTS = 10
_FACES_3D = 20


@dataclass(frozen=True)
class Polyhedron:
    """The postures p of a limb with A p ≤ b.

    In joint space, p is the limb's driven joints (rad or m). In Cartesian space, p is its foot in the base's frame (m).
    If the limb hangs from a serial hip, the foot is taken with that hip at home.

    Attributes:
        limb: The limb's name.
        space: ``"joint"`` or ``"cartesian"``.
        A: The faces' outward normals, as rows of unit length.
        b: The faces' offsets, in the units of p.
        coverage: The share of the preferable grid points that are inside, from 0 to 1.
        shortfall: How far outside the farthest preferable grid point is, in the units of p.
    """

    limb: str
    space: Literal["joint", "cartesian"]
    A: Array
    b: Array
    coverage: float = float("nan")
    shortfall: float = float("nan")
    grid: Grid | None = field(default=None, repr=False)
    """Internal: the grid that it was fitted to, for plots."""

    def contains(self, points: ArrayLike) -> Flags:
        """Test some postures.

        Args:
            points: One posture p, or one in each row.

        Returns:
            For each, whether it is inside or on a face.
        """
        return (np.asarray(points) @ self.A.T <= self.b).all(axis=-1)

    def holds(self, postures: LimbPosture | Grid) -> Flags:
        """Internal: ``contains`` for solved postures, in whichever space this polyhedron is."""
        return self.contains(coordinates(postures, self.space))

    def widened(self, min_lti: float, floor_lti: float) -> "Polyhedron":
        """Move each face out to where the LTI has fallen to a floor, as the grid that it was fitted to tells.

        Args:
            min_lti: What it was fitted with.
            floor_lti: The floor. The LTI is interpolated between each face and the grid points, so it is approximate.

        Returns:
            A polyhedron with the same normals. It is this one if there is no grid, or the floor is not lower.
        """
        if self.grid is None or floor_lti >= min_lti:
            return self
        beyond = coordinates(self.grid, self.space) @ self.A.T - self.b
        face, distance, lti = beyond.argmax(axis=1), beyond.max(axis=1), np.nan_to_num(self.grid.lti)
        room = np.zeros(len(self.b))
        np.maximum.at(room, face, distance)
        low = lti < floor_lti
        np.minimum.at(room, face[low], distance[low] * (min_lti - floor_lti) / (min_lti - lti[low]))
        return replace(self, b=self.b + np.maximum(room, 0.0))

    def vertices(self) -> Array:
        """Compute the corners.

        Returns:
            One corner in each row, in the units of p. Those of a polygon are anticlockwise.

        Raises:
            InputError: The polyhedron is empty, flat or unbounded.
        """
        return _vertices(self.A, self.b)


def coordinates(postures: LimbPosture | Grid, space: str) -> Array:
    return postures.driven if space == "joint" else postures.foot


def space_of(judge: Judge) -> Literal["joint", "cartesian"]:
    """As the settings ask, except that a limb with no axes has only its joints."""
    return judge.settings.space if judge.model.axes else "joint"


def build_polyhedron(judge: Judge, progress: Callable[[float], None]) -> Polyhedron:
    """Grid the limb's space and fit a polyhedron that meets both of the paper's conditions."""
    limb, settings, space = judge.limb, judge.settings, space_of(judge)
    faces, faces_key = _faces(judge)
    grid, postures, edge = survey(judge, lambda share: progress(0.7 * share))
    if grid.preferable.sum() < _MIN_POINTS:
        raise InputError(_why_empty(grid, judge))
    points = coordinates(grid, space)
    edge_points = np.array([coordinates(posture, space) for posture in edge])
    good, bad = points[grid.preferable], np.r_[points[~grid.passes], edge_points]
    good_bytes, bad_bytes = np.round(good, 7).tobytes(), np.round(bad, 7).tobytes()
    normals, offsets = _fit_once(good_bytes, bad_bytes, good.shape[1], len(edge), faces)
    passing = list(itertools.compress(postures, grid.passes))
    offsets = _pull_in(judge, normals, offsets - 1e-6, points[grid.passes], passing)

    held = (good @ normals.T <= offsets).all(axis=1)
    shortfall = max((_distance(normals, offsets, point) for point in good[~held]), default=0.0)
    if shortfall > settings.max_shortfall:
        raise InputError(
            f"mft.max_shortfall: the best polyhedron with {faces} faces leaves a preferable point of limb "
            f"'{limb.name}' {shortfall:.3f} outside, over {settings.max_shortfall:g}; raise it, or {faces_key}"
        )
    progress(1.0)
    return Polyhedron(limb.name, space, normals, offsets, float(held.mean()), shortfall, grid)


@functools.lru_cache(maxsize=2)
def _fit_once(good: bytes, bad: bytes, dimension: int, edge: int, faces: int) -> tuple[Array, Array]:
    """Limbs that differ only where it does not matter, as in their masses, have the same points and share one fit."""
    inside, outside = (np.frombuffer(points).reshape(-1, dimension) for points in (good, bad))
    return fit_polyhedron(inside, outside, edge, faces)


def _faces(judge: Judge) -> tuple[int, str]:
    """How many, and the key that says so."""
    settings, name, dimension = judge.settings, judge.limb.name, len(judge.limb.joints)
    if dimension > 3:
        raise InputError(f"limb '{name}' has {dimension} driven joints; a polyhedron can be fitted for at most 3")
    if dimension == 3 and (settings.faces_3d or not settings.changed("faces")):
        return settings.faces_3d or _FACES_3D, "mft.faces_3d"
    if settings.faces <= dimension:
        raise InputError(f"mft.faces: limb '{name}' needs at least {dimension + 1}")
    return (2, "mft.min_lti") if dimension == 1 else (settings.faces, "mft.faces")


def _pull_in(judge: Judge, normals: Array, offsets: Array, good: Array, postures: list[LimbPosture]) -> Array:
    """Move faces in until the whole boundary passes too: a corner can slip between two bad points."""
    nearest = KDTree(good)
    solve = judge.model.drive_to if space_of(judge) == "joint" else judge.model.reach_for
    step = 0.02 * np.median(nearest.query(good, k=2)[0][:, 1])
    for _ in range(60):
        samples = _boundary(_vertices(normals, offsets))
        failing = [
            x
            for x, k in zip(samples, nearest.query(samples)[1], strict=True)
            if not judge.passes(solve(x, postures[k]))
        ]
        if not failing:
            return offsets
        offsets = offsets - step * (np.array(failing) @ normals.T > offsets - 1e-9).any(axis=0)
        step *= 1.3
    raise _too_thin()


def _boundary(corners: Array) -> Array:
    """The corners, and points on the edges and faces between them."""
    if corners.shape[1] == 1:
        return corners
    parts = 20 if corners.shape[1] == 2 else 6
    shares = np.array([c for c in itertools.product(range(parts + 1), repeat=corners.shape[1]) if sum(c) == parts])
    points = (shares / parts @ corners[ConvexHull(corners).simplices]).reshape(-1, corners.shape[1])
    return points[np.unique(points.round(10), axis=0, return_index=True)[1]]


def _vertices(normals: Array, offsets: Array) -> Array:
    dimension = normals.shape[1]
    widest = linprog(
        np.r_[np.zeros(dimension), -1.0], np.c_[normals, np.linalg.norm(normals, axis=1)], offsets, bounds=(None, None)
    )
    if not widest.success or widest.x[-1] < 1e-9:
        raise _too_thin()
    if dimension == 1:
        ends = offsets / normals[:, 0]
        return np.array([[ends[normals[:, 0] < 0].max()], [ends[normals[:, 0] > 0].min()]])
    corners = HalfspaceIntersection(np.c_[normals, -offsets], widest.x[:-1]).intersections
    if not np.isfinite(corners).all():
        raise _too_thin()
    return corners[ConvexHull(corners).vertices]


def _distance(normals: Array, offsets: Array, point: Array) -> float:
    """From a point outside to the polyhedron, as a least-distance problem solved by NNLS."""
    system = np.r_[-normals.T, [normals @ point - offsets]]
    goal = np.r_[np.zeros(len(point)), 1.0]
    residual = system @ nnls(system, goal)[0] - goal
    return float(np.linalg.norm(residual[:-1] / residual[-1]))


def _too_thin() -> InputError:
    return InputError("mft: the preferable space is too thin for a polyhedron; lower mft.min_lti or mft.resolution")


def _why_empty(grid: Grid, judge: Judge) -> str:
    start = f"the preferable space of limb '{judge.limb.name}' is empty or has under {_MIN_POINTS} grid points"
    if grid.within_limits.sum() < _MIN_POINTS:
        lattice = Lattice(judge.model, judge.settings)
        return f"{lattice.key}: {start}: a {lattice.step} grid is too coarse for its joint limits"
    transmits = grid.within_limits & (grid.lti >= judge.settings.min_lti)
    if transmits.sum() < _MIN_POINTS:
        best = grid.lti[grid.within_limits].max()
        return f"mft.min_lti: {start}: it asks for {judge.settings.min_lti:g} and the best LTI is {best:.3f}"
    asked = "angular_acceleration" if judge.model.turning.any() else "foot_acceleration"
    return (
        f"mft.max_raci: {start}: the limit is {judge.max_raci:.4g} N/√kg and the lowest RACI is "
        f"{grid.raci[transmits].min():.4g}; use stronger motors or a lower mft.{asked}"
    )
