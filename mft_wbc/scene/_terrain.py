"""The ground, as a height profile along x."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array

MAX_POINTS = 2000


class Terrain:
    """Straight pieces between points (x, z), level beyond the ends. Two points at one x make a step."""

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
        """A 3 cm board, a 6° slope up and down, and 2 m of rubble up to 2 cm high. It ends at x = 7 m."""
        crest = math.tan(math.radians(6.0))
        points = [(1.0, 0.0), (1.0, 0.03), (1.8, 0.03), (1.8, 0.0), (2.5, 0.0), (3.5, crest), (4.5, 0.0), (5.0, 0.0)]
        random, x = np.random.default_rng(seed), 5.0
        while x < 7.0:
            end, height = min(x + random.uniform(0.05, 0.15), 7.0), random.uniform(0.0, 0.02)
            points += [(x, height), (end, height)]
            x = end
        return cls([*points, (7.0, 0.0)])

    def height(self, x: float) -> float:
        """The ground's z at x."""
        return self._z.item(0) if self.is_level else float(np.interp(x, self._x, self._z))

    def clearance(self, x: float, z: float) -> float:
        """How far a point is from the ground; negative if it is under it."""
        above = z - self.height(x)
        if self.is_level or above <= 0.0:
            return above
        starts, runs = self.points[:-1] - (x, z), np.diff(self.points, axis=0)
        shares = np.clip(-(starts * runs).sum(axis=1) / np.maximum((runs * runs).sum(axis=1), 1e-18), 0.0, 1.0)
        return min(above, float(np.hypot(*(starts + shares[:, None] * runs).T).min()))
