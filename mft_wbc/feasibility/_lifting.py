"""A set as the image of a polyhedron in standard form."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import block_diag

from mft_wbc.feasibility._queries import support
from mft_wbc.feasibility._simplex import start
from mft_wbc.kernels import Array, Indices

_FLAT = 1e-7
"""A set thinner than this along some direction is flat."""

Oracle = Callable[[Array], tuple[Array, bool]]
"""From a direction to the farthest point and True, or to a ray and False."""


class AffineHull(NamedTuple):
    points: Array
    """Points of the set whose mean is in its relative interior."""
    axes: Array
    flat: Array
    """Rows that with those of ``axes`` make an orthonormal basis."""
    bounded: bool


class Lifting(NamedTuple):
    """{output x + offset: matrix x = bound, x ≥ 0}, scaled so that its numbers are of about unit size."""

    matrix: Array
    bound: Array
    output: Array
    offset: Array

    @classmethod
    def box(cls, lower: Array, upper: Array) -> Self:
        """Each bound may be infinite."""
        parts = []
        for low, high in zip(lower.tolist(), upper.tolist(), strict=True):
            if np.isfinite(low) and np.isfinite(high):
                size = max(high - low, 1.0)
                parts.append(
                    cls(np.ones((1, 2)), np.array([(high - low) / size]), np.array([[size, 0.0]]), np.array([low]))
                )
            elif np.isfinite(low) or np.isfinite(high):
                sign, end = (1.0, low) if np.isfinite(low) else (-1.0, high)
                parts.append(cls(np.zeros((0, 1)), np.zeros(0), np.array([[sign]]), np.array([end])))
            else:
                parts.append(cls(np.zeros((0, 2)), np.zeros(0), np.array([[1.0, -1.0]]), np.zeros(1)))
        return cls.product(*parts)

    @classmethod
    def cone(cls, generators: Array) -> Self:
        """Of the columns of ``generators``."""
        return cls(np.zeros((0, generators.shape[1])), np.zeros(0), generators, np.zeros(len(generators)))

    @classmethod
    def product(cls, *parts: "Lifting") -> Self:
        """Independent sets, with their outputs one after another."""
        matrix, bound, output, offset = zip(cls.cone(np.zeros((0, 0))), *parts, strict=True)
        return cls(block_diag(*matrix), np.concatenate(bound), block_diag(*output), np.concatenate(offset))

    def chosen(self, axes: Indices) -> "Lifting":
        """The image in some of its components."""
        return Lifting(self.matrix, self.bound, self.output.take(axes, 0), self.offset.take(axes))

    def mapped(self, matrix: Array, offset: Array | float = 0.0) -> "Lifting":
        """The image under y → matrix y + offset."""
        return Lifting(self.matrix, self.bound, matrix @ self.output, matrix @ self.offset + offset)

    def where(self, rows: Array, values: Array) -> "Lifting":
        """The part in which rows y = values."""
        matrix = np.concatenate((self.matrix, rows @ self.output))
        return Lifting(matrix, np.concatenate((self.bound, values - rows @ self.offset)), self.output, self.offset)

    def within(self, rows: Array, other: "Lifting") -> "Lifting":
        """The part in which rows y lies in ``other``."""
        size, count = len(self.offset), len(other.offset)
        both = Lifting.product(self, other).where(np.c_[rows, -np.eye(count)], np.zeros(count))
        return both.mapped(np.eye(size, size + count))

    def through(self, point: Array) -> tuple[Array, Array]:
        """The system whose solutions give ``point``."""
        return np.concatenate((self.matrix, self.output)), np.concatenate((self.bound, point - self.offset))

    def oracle(self) -> Oracle | None:
        """None if the set is empty. Each call starts from where the last one ended."""
        matrix, output = np.ascontiguousarray(self.matrix), np.ascontiguousarray(self.output)
        tableau, basis, feasible = start(matrix, self.bound)

        def farthest(direction: Array) -> tuple[Array, bool]:
            result = np.zeros(len(direction))
            bounded = support(tableau, basis, matrix, self.bound, output, np.array(direction, dtype=float), result)
            return (result + self.offset if bounded else result), bounded

        return farthest if feasible else None

    def affine_hull(self) -> AffineHull | None:
        """None if the set is empty."""
        if (farthest := self.oracle()) is None:
            return None
        size, random = len(self.offset), np.random.default_rng(0)
        points, axes, flat, bounded = [farthest(np.zeros(size))[0]], np.zeros((0, size)), np.zeros((0, size)), True
        while len(known := np.r_[axes, flat]) < size:
            direction = _orthogonal(random.normal(size=size), known)
            ends = [farthest(sign * direction) for sign in (1, -1)]
            bounded &= ends[0][1] and ends[1][1]
            high, low = (point if finite else points[0] + point / np.linalg.norm(point) for point, finite in ends)
            if direction @ (high - low) < _FLAT:
                flat = np.r_[flat, [direction]]
                continue
            points += [high, low]
            longer = max(high - points[0], low - points[0], key=lambda step: abs(step @ direction))
            axes = np.r_[axes, [_orthogonal(longer, known)]]
        return AffineHull(np.array(points), axes, flat, bounded)


def _orthogonal(vector: Array, rows: Array) -> Array:
    for _ in range(2):
        vector = vector - rows.T @ (rows @ vector)
    return vector / np.linalg.norm(vector)
