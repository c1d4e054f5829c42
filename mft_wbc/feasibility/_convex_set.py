"""A convex set that is known by linear constraints on other variables, such as forces and torques."""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mft_wbc.errors import InputError
from mft_wbc.feasibility import _queries
from mft_wbc.feasibility._enumeration import Polytope, enumerate_polytope
from mft_wbc.feasibility._lifting import Lifting
from mft_wbc.feasibility._simplex import start
from mft_wbc.kernels import Array


class _Stacked(NamedTuple):
    matrix: Array
    bound: Array


class ConvexSet:
    """Only ``polytope`` enumerates vertices. Every other query is a few small LPs."""

    def __init__(self, lifting: Lifting, units: Array) -> None:
        """Sets are made by this package's functions. A point is ``units`` times the lifting's output."""
        self._lifting, self._units = lifting, units

    @functools.cached_property
    def _stacked(self) -> _Stacked:
        return _Stacked(*self._lifting.through(np.zeros(len(self._units))))

    @property
    def is_empty(self) -> bool:
        return not start(self._lifting.matrix, self._lifting.bound)[2]

    def contains(self, point: ArrayLike) -> bool:
        return start(self._stacked.matrix, self._bound_at(point))[2]

    def margin(self, point: ArrayLike) -> float:
        """The signed distance to the boundary in the 1-norm: any change of a smaller sum of magnitudes stays inside.

        It is negative outside, zero all over a flat set, and −inf for an empty one.
        """
        return _queries.margin(self._stacked.matrix, self._bound_at(point), self._units)

    def extent(self, point: ArrayLike, direction: ArrayLike) -> float:
        """The largest t for which ``point`` + t ``direction`` is inside. NaN if ``point`` itself is not."""
        bound, step = self._bound_at(point), checked_vector("direction", direction, len(self._units)) / self._units
        tableau, basis, inside = start(self._stacked.matrix, bound)
        if not inside or not step.any():
            return math.inf if inside else math.nan
        length = float(np.linalg.norm(step))
        return _queries.cast(tableau, basis, bound, step / length, np.zeros(len(step))) / length

    def farthest(self, direction: ArrayLike) -> Array | None:
        """A point that maximises ``direction``·point. None if the set is empty, or unbounded that way."""
        scaled = checked_vector("direction", direction, len(self._units)) * self._units
        oracle = self._lifting.oracle()
        point, bounded = oracle(scaled / (np.linalg.norm(scaled) or 1.0)) if oracle else (None, False)
        return point * self._units if bounded and point is not None else None

    def flat_directions(self) -> Array:
        """Orthonormal rows along which every point of the set has the same component."""
        hull = self._lifting.affine_hull()
        return np.eye(len(self._units)) if hull is None else np.linalg.qr((hull.flat / self._units).T)[0].T

    def polytope(self) -> Polytope:
        """The vertices and faces. It refuses an unbounded set, and one with more faces than the limit."""
        return enumerate_polytope(self._lifting, self._units)

    def _bound_at(self, point: ArrayLike) -> Array:
        bound = self._stacked.bound.copy()
        bound[-len(self._units) :] += checked_vector("point", point, len(self._units)) / self._units
        return bound


def checked_vector(name: str, values: ArrayLike, size: int) -> Array:
    try:
        vector = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        vector = np.zeros(0)
    if vector.shape != (size,) or not math.isfinite(sum(vector.tolist())):
        raise InputError(f"{name} must be {size} finite numbers (got {values!s})")
    return vector
