"""The n-moment point and its support volume (Caron et al., Appendix A)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mft_wbc.feasibility._caron import NO_PRESSURE, UP, split_wrench, unit_normal
from mft_wbc.feasibility._convex_set import ConvexSet, checked_vector
from mft_wbc.feasibility._lifting import Lifting
from mft_wbc.feasibility._stance import Stance, generators
from mft_wbc.kernels import Array


@dataclass(frozen=True)
class MomentVolume:
    """Where the n-moment point may be.

    Attributes:
        parts: One polytope if all pressures have one sign, and otherwise two cones, the positive one first.
        bounded: Whether it is a polytope.
    """

    parts: tuple[ConvexSet, ...]
    bounded: bool

    def contains(self, point: ArrayLike) -> bool:
        return any(part.contains(point) for part in self.parts)

    def volume(self) -> float:
        """In m³."""
        if self.bounded:
            return sum(part.polytope().volume() for part in self.parts)
        return 0.0 if all(len(part.flat_directions()) for part in self.parts) else math.inf


def moment_point(wrench: ArrayLike, normal: ArrayLike = UP, about: ArrayLike = (0, 0, 0)) -> Array:
    """(78): the ZMP in the plane through ``about``, raised along the normal by the twisting moment per pressure.

    ``wrench`` is the force, then the moment about ``about``. Unlike the ZMP, it depends on that point.
    """
    _, moment, normal, pressure = split_wrench(wrench, normal)
    return checked_vector("about", about, 3) + _on_moment(normal) @ moment / pressure


def moment_volume(stance: Stance, normal: ArrayLike = UP, about: ArrayLike = (0, 0, 0)) -> MomentVolume:
    """The n-moment points of all valid contact forces (79)."""
    normal, about = unit_normal(normal), checked_vector("about", about, 3)
    x, y, z = about.tolist()
    wrenches = generators(stance, (x, y, z))[0]
    pressures, weighted = normal @ wrenches[:3], _on_moment(normal) @ wrenches[3:]
    pressures[np.abs(pressures) <= NO_PRESSURE] = 0.0
    parts = tuple(
        ConvexSet(Lifting(sign * pressures[None], np.ones(1), sign * weighted, about), np.ones(3))
        for sign in (1, -1)
        if (sign * pressures > 0).any()
    )
    sideways = np.abs(weighted[:, pressures == 0]).max(initial=0.0) > NO_PRESSURE
    return MomentVolume(parts, len(parts) == 0 or (len(parts) == 1 and not sideways))


def _on_moment(normal: Array) -> Array:
    """The matrix of m → n × m + (n·m) n."""
    return np.cross(normal, np.eye(3)).T + np.outer(normal, normal)
