"""The ground, as a height profile along x."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array

MAX_POINTS = 2000


class Terrain:
    """The ground, as a height profile along x. It is straight between its points, and level beyond the ends.

    Args:
        points: From 1 to 2000 pairs (x, z), with x never decreasing (m). Two points at one x make a step. The default
            is level ground at z = 0.

    Attributes:
        points: (n, 2) those points (m).
        is_level: Whether they all have the same height.

    Raises:
        InputError: The points are not such pairs, or are not finite and within 10 km of the origin.
    """

    def __init__(self, points: ArrayLike = ((0.0, 0.0),)) -> None:
        try:
            self.points: Array = np.array(points, dtype=float)
        except (TypeError, ValueError):
            raise InputError("a terrain is a list of points (x, z)") from None
        if self.points.ndim != 2 or self.points.shape[1] != 2 or not 1 <= len(self.points) <= MAX_POINTS:
            raise InputError(f"a terrain is a list of 1 to {MAX_POINTS} points (x, z); got shape {self.points.shape}")
        if not (np.abs(self.points) <= 1e4).all():
            raise InputError("a terrain's points must be finite and within 10 km of the origin")
        if len(back := np.flatnonzero(np.diff(self.points[:, 0]) < 0)):
            raise InputError(f"a terrain's x must not decrease, but does at point {back[0] + 2}")
        self._x, self._z = self.points.T.copy()
        self.is_level = bool((self._z == self._z[0]).all())

    @classmethod
    def rough(cls, seed: int = 0) -> Self:
        """Build the test course: a 3 cm board, a 6° slope up and down, and 2 m of rubble up to 2 cm high.

        Args:
            seed: Chooses the rubble. It must not be negative.

        Returns:
            The course, from x = 1 m to x = 7 m.
        """
        crest = math.tan(math.radians(6.0))
        points = [(1.0, 0.0), (1.0, 0.03), (1.8, 0.03), (1.8, 0.0), (2.5, 0.0), (3.5, crest), (4.5, 0.0), (5.0, 0.0)]
        random, x = np.random.default_rng(seed), 5.0
        while x < 7.0:
            end, height = min(x + random.uniform(0.05, 0.15), 7.0), random.uniform(0.0, 0.02)
            points += [(x, height), (end, height)]
            x = end
        return cls([*points, (7.0, 0.0)])

    def height(self, x: float) -> float:
        """Look up the ground's height.

        Args:
            x: The place along the world's x (m).

        Returns:
            The ground's z there (m).
        """
        return self._z.item(0) if self.is_level else float(np.interp(x, self._x, self._z))

    def clearance(self, x: float, z: float) -> float:
        """Measure how far a point is from the ground.

        Args:
            x: The point's x in the world (m).
            z: The point's z in the world (m).

        Returns:
            The distance to the nearest ground (m). Under the ground, minus the point's vertical depth.
        """
        above = z - self.height(x)
        if self.is_level or above <= 0.0:
            return above
        starts, runs = self.points[:-1] - (x, z), np.diff(self.points, axis=0)
        shares = np.clip(-(starts * runs).sum(axis=1) / np.maximum((runs * runs).sum(axis=1), 1e-18), 0.0, 1.0)
        return min(above, float(np.hypot(*(starts + shares[:, None] * runs).T).min()))
