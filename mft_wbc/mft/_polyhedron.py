"""A conservative polyhedron (3) inside a limb's preferable space."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog, nnls
from scipy.spatial import ConvexHull, HalfspaceIntersection, KDTree

from mft_wbc._kernels import Array, Flags
from mft_wbc.errors import InputError
from mft_wbc.mft._fit import fit_polyhedron
from mft_wbc.mft._grid import Grid, Judge, survey
from mft_wbc.mft._settings import MftSettings
from mft_wbc.model import Limb, Robot
from mft_wbc.model._limb import LimbPosture

_MIN_POINTS = 10


@dataclass(frozen=True)
class Polyhedron:
    """A p ≤ b, where p is the limb's driven joints or its foot in the base's frame.

    Attributes:
        limb: The limb's name.
        space: ``"joint"`` or ``"cartesian"``.
        A, b: Unit normals and offsets.
        coverage: The share of preferable grid points that it holds.
        shortfall: The distance of the farthest preferable grid point that it does not hold.
    """

    limb: str
    space: Literal["joint", "cartesian"]
    A: Array
    b: Array
    coverage: float = float("nan")
    shortfall: float = float("nan")
    _grid: Grid | None = field(default=None, repr=False)

    def contains(self, points: ArrayLike) -> Flags:
        """Whether each point, a row, is inside."""
        return (np.asarray(points) @ self.A.T <= self.b).all(axis=-1)

    def vertices(self) -> Array:
        """Its corners; anticlockwise for a polygon."""
        return _vertices(self.A, self.b)


def build_polyhedron(robot: Robot, limb: Limb, settings: MftSettings, progress: Callable[[float], None]) -> Polyhedron:
    """Grid the limb's space and fit a polyhedron that meets both of the paper's conditions."""
    if settings.faces <= len(limb.axes):
        raise InputError(f"mft.faces: limb '{limb.name}' needs at least {len(limb.axes) + 1}")
    judge = Judge(robot, limb, settings)
    grid, postures, edge = survey(judge, lambda share: progress(0.7 * share))
    if grid.preferable.sum() < _MIN_POINTS:
        raise InputError(_why_empty(grid, judge))
    points = grid.driven if settings.space == "joint" else grid.foot
    edge_points = np.array([posture.driven if settings.space == "joint" else posture.foot for posture in edge])
    good, bad = points[grid.preferable], np.r_[points[~grid.passes], edge_points]
    normals, offsets = _fit_once(np.round(good, 7).tobytes(), np.round(bad, 7).tobytes(), good.shape[1], settings.faces)
    passing = list(itertools.compress(postures, grid.passes))
    offsets = _pull_in(judge, normals, offsets - 1e-6, points[grid.passes], passing)

    held = (good @ normals.T <= offsets).all(axis=1)
    shortfall = max((_distance(normals, offsets, point) for point in good[~held]), default=0.0)
    if shortfall > settings.max_shortfall:
        raise InputError(
            f"mft.max_shortfall: the best polyhedron with {settings.faces} faces leaves a preferable point of limb "
            f"'{limb.name}' {shortfall:.3f} outside, over {settings.max_shortfall:g}; raise it, or mft.faces"
        )
    progress(1.0)
    return Polyhedron(limb.name, settings.space, normals, offsets, float(held.mean()), shortfall, grid)


@functools.lru_cache(maxsize=2)
def _fit_once(good: bytes, bad: bytes, dimension: int, faces: int) -> tuple[Array, Array]:
    """Twin limbs have the same points, and so share one fit."""
    return fit_polyhedron(np.frombuffer(good).reshape(-1, dimension), np.frombuffer(bad).reshape(-1, dimension), faces)


def _pull_in(judge: Judge, normals: Array, offsets: Array, good: Array, postures: list[LimbPosture]) -> Array:
    """Move faces in until their corners and edges pass too: a corner can slip between two bad points."""
    nearest = KDTree(good)
    solve = judge.model.drive_to if judge.settings.space == "joint" else judge.model.reach_for
    step = 0.02 * np.median(nearest.query(good, k=2)[0][:, 1])
    for _ in range(60):
        corners = _vertices(normals, offsets)
        shares = np.linspace(0, 1, 20, endpoint=False)[:, None]
        samples = np.concatenate(
            [corners] + [(1 - shares) * corners[a] + shares * corners[b] for a, b, *_ in ConvexHull(corners).simplices]
        )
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


def _vertices(normals: Array, offsets: Array) -> Array:
    dimension = normals.shape[1]
    widest = linprog(
        np.r_[np.zeros(dimension), -1.0], np.c_[normals, np.linalg.norm(normals, axis=1)], offsets, bounds=(None, None)
    )
    if not widest.success or widest.x[-1] < 1e-9:
        raise _too_thin()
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
        return f"mft.resolution: {start}: a {judge.settings.resolution:g} m grid is too coarse for its joint limits"
    transmits = grid.within_limits & (grid.lti >= judge.settings.min_lti)
    if transmits.sum() < _MIN_POINTS:
        best = grid.lti[grid.within_limits].max()
        return f"mft.min_lti: {start}: it asks for {judge.settings.min_lti:g} and the best LTI is {best:.3f}"
    return (
        f"mft.max_raci: {start}: the limit is {judge.max_raci:.4g} N/√kg and the lowest RACI is "
        f"{grid.raci[transmits].min():.4g}; use stronger motors or a lower mft.foot_acceleration"
    )
