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
    """A convex set of forces (N), wrenches (N and N·m) or points (m). This package's functions make it.

    Only ``polytope`` lists vertices, which can be slow. Every other query solves a few small linear programs.
    """

    def __init__(self, lifting: Lifting, units: Array) -> None:
        """Internal: a point of the set is ``units`` times the lifting's output."""
        self._lifting, self._units = lifting, units

    @functools.cached_property
    def _stacked(self) -> _Stacked:
        return _Stacked(*self._lifting.through(np.zeros(len(self._units))))

    @property
    def is_empty(self) -> bool:
        """Whether the set holds no point."""
        return not start(self._lifting.matrix, self._lifting.bound)[2]

    def contains(self, point: ArrayLike) -> bool:
        """Test a point.

        Args:
            point: In the set's own components and units.

        Returns:
            Whether it is inside or on the boundary.

        Raises:
            InputError: ``point`` has the wrong size or is not finite.
        """
        return start(self._stacked.matrix, self._bound_at(point))[2]

    def margin(self, point: ArrayLike) -> float:
        """Measure how far inside a point is, in the 1-norm.

        The point stays inside under any change whose components' magnitudes sum to less than the margin.

        Args:
            point: In the set's own components and units.

        Returns:
            The distance to the boundary, positive inside and negative outside. It is zero everywhere in a flat set, and
                −inf for an empty one.

        Raises:
            InputError: ``point`` has the wrong size or is not finite.
        """
        return _queries.margin(self._stacked.matrix, self._bound_at(point), self._units)

    def extent(self, point: ArrayLike, direction: ArrayLike) -> float:
        """Measure how far the set reaches from a point in one direction.

        Args:
            point: Where to start, in the set's own components and units.
            direction: The step, in the same units.

        Returns:
            The largest t for which ``point + t * direction`` is inside. It is inf if there is no largest, and NaN if
                ``point`` is outside.

        Raises:
            InputError: A vector has the wrong size or is not finite.
        """
        bound, step = self._bound_at(point), checked_vector("direction", direction, len(self._units)) / self._units
        tableau, basis, inside = start(self._stacked.matrix, bound)
        if not inside or not step.any():
            return math.inf if inside else math.nan
        length = float(np.linalg.norm(step))
        return _queries.cast(tableau, basis, bound, step / length, np.zeros(len(step))) / length

    def farthest(self, direction: ArrayLike) -> Array | None:
        """Find the point of the set that is farthest in one direction.

        Args:
            direction: One weight for each of the set's components.

        Returns:
            A point that maximises ``direction @ point``. None if the set is empty, or unbounded in that direction.

        Raises:
            InputError: ``direction`` has the wrong size or is not finite.
        """
        scaled = checked_vector("direction", direction, len(self._units)) * self._units
        oracle = self._lifting.oracle()
        point, bounded = oracle(scaled / (np.linalg.norm(scaled) or 1.0)) if oracle else (None, False)
        return point * self._units if bounded and point is not None else None

    def flat_directions(self) -> Array:
        """Find the directions in which the set has no width.

        Returns:
            Orthonormal rows. Along each, all points of the set have the same component. An empty set gives the
                identity.
        """
        hull = self._lifting.affine_hull()
        return np.eye(len(self._units)) if hull is None else np.linalg.qr((hull.flat / self._units).T)[0].T

    def polytope(self) -> Polytope:
        """List the vertices and faces.

        Returns:
            The same set as a polytope.

        Raises:
            InputError: The set is unbounded, or has too many faces or vertices to list.
            ArithmeticError: The set is nearly flat, and rounding hides its faces.
        """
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
