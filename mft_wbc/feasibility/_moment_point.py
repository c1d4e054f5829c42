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
    """Where the n-moment point may be, in the world (m).

    Attributes:
        parts: One set if all pressures have the same sign. Otherwise two cones, that of positive pressure first.
        bounded: Whether it is a polytope.
    """

    parts: tuple[ConvexSet, ...]
    bounded: bool

    def contains(self, point: ArrayLike) -> bool:
        """Test a point.

        Args:
            point: Its x, y and z in the world (m).

        Returns:
            Whether any part holds it.

        Raises:
            InputError: ``point`` is not three finite numbers, and the volume is not empty.
        """
        return any(part.contains(point) for part in self.parts)

    def volume(self) -> float:
        """Compute the volume.

        Returns:
            Its size (m³). It is zero if flat, and otherwise inf if unbounded.

        Raises:
            InputError: It has too many faces or vertices to list.
        """
        if self.bounded:
            return sum(part.polytope().volume() for part in self.parts)
        return 0.0 if all(len(part.flat_directions()) for part in self.parts) else math.inf


def moment_point(wrench: ArrayLike, normal: ArrayLike = UP, about: ArrayLike = (0, 0, 0)) -> Array:
    """Compute the n-moment point (78) of a wrench.

    This is the ZMP in the plane through ``about``, raised along the normal by the twisting moment divided by the
    pressure. Unlike the ZMP, it depends on ``about``.

    Args:
        wrench: The force (N), then the moment about ``about`` (N·m), in the world's axes.
        normal: The plane's normal in the world, of any length.
        about: The point about which the moment is given (m).

    Returns:
        (3,) the point in the world (m).

    Raises:
        InputError: A vector has the wrong size or is not finite, the normal is zero, or the force is parallel to the
            plane.
    """
    _, moment, normal, pressure = split_wrench(wrench, normal)
    return checked_vector("about", about, 3) + _on_moment(normal) @ moment / pressure


def moment_volume(stance: Stance, normal: ArrayLike = UP, about: ArrayLike = (0, 0, 0)) -> MomentVolume:
    """Compute the n-moment points of all valid contact forces (79).

    Args:
        stance: The contacts. Their ``force_limits`` are not used.
        normal: The plane's normal in the world, of any length.
        about: The point about which moments are taken (m).

    Returns:
        The support volume.

    Raises:
        InputError: A vector is not three finite numbers, or the normal is zero.
    """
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
