"""A convex set of contact wrenches about the CoM, and the support areas that are slices of it."""

import math
from typing import Literal, get_args

import numpy as np

from mft_wbc.errors import InputError, unknown_name
from mft_wbc.feasibility import _queries
from mft_wbc.feasibility._area import ConvexRegion, SupportArea
from mft_wbc.feasibility._convex_set import ConvexSet
from mft_wbc.feasibility._lifting import Lifting
from mft_wbc.kernels import Array, Indices

Kind = Literal["full", "pendular", "static"]
SPATIAL = np.arange(6)
PLANAR = np.array([0, 2, 4])
_NAMES = ("f_x", "f_y", "f_z", "m_x", "m_y", "m_z")
_ROWS = np.eye(6)
_PENDULUM = _ROWS[[2, 3, 4, 5]]
"""The components that the pendulum mode fixes: f_z, m_x, m_y and m_z."""
_AT_REST = _ROWS[[2, 0, 1, 5]]
"""The components that rest fixes: f_z, f_x, f_y and m_z."""
_CARRIED = np.array([1.0, 0.0, 0.0, 0.0])
"""Their values in both cases: f_z is one weight, and the others are zero."""
_TILTING = np.array([-_ROWS[4], _ROWS[3]])
"""z × m, on the wrench."""


class WrenchSet(ConvexSet):
    """Wrenches that the contacts can put on the robot, about its CoM and in the world's axes.

    A wrench is (f_x, f_y, f_z, m_x, m_y, m_z), or (f_x, f_z, m_y) for a planar robot, in N and N·m. ``RobotStance``
    makes these sets.

    Attributes:
        axes: The names of a wrench's components.
        at_rest: The wrench that just carries the robot's weight.
    """

    def __init__(self, spatial: Lifting, weight: float, length: float, com: Array, axes: Indices = SPATIAL) -> None:
        """Internal: ``spatial`` has all six components, in units of ``weight`` and of ``weight * length``."""
        units = np.array([weight] * 3 + [weight * length] * 3)
        super().__init__(spatial.chosen(axes), units.take(axes))
        self._spatial, self._length, self._com = spatial, length, com
        self.axes = tuple(_NAMES[axis] for axis in axes.tolist())
        self.at_rest: Array = weight * _ROWS[2].take(axes)

    def support_area(self, kind: Kind = "pendular", plane_height: float = 0.0) -> SupportArea:
        """Compute the support area that these wrenches allow, in a level plane.

        Args:
            kind: ``full``, ``pendular`` or ``static``, as for the function ``support_area``.
            plane_height: The world z of the plane (m).

        Returns:
            The area, in the world's x and y.

        Raises:
            InputError: The kind is unknown, or the height is not finite and within 1000 km.
        """
        check_plane(kind, plane_height)
        rise = plane_height - self._com.item(2)
        if kind == "pendular":
            parts = [self._spatial.where(_PENDULUM, _CARRIED).mapped(rise * _ROWS[:2])]
        elif kind == "static":
            parts = [self._spatial.where(_AT_REST, _CARRIED).mapped(self._length * _TILTING)]
        else:  # the ZMP is a ratio, so scale every wrench to unit pressure
            matrix, bound, output, offset = self._spatial
            cone = Lifting(np.c_[matrix, -bound], np.zeros(len(bound)), np.c_[output, offset], np.zeros(6))
            to_zmp = self._length * _TILTING + rise * _ROWS[:2]
            parts = [cone.where(_ROWS[2:3], np.array([sign])).mapped(sign * to_zmp) for sign in (1.0, -1.0)]
        regions = [region for part in parts if (region := _project(part, self._com[:2])) is not None]
        return joined(regions, np.array([0.0, 0.0, plane_height]), _ROWS[:2, :3])


def check_plane(kind: str, plane_height: float) -> None:
    if kind not in ("full", "pendular", "static"):
        raise unknown_name("kind", kind, get_args(Kind))
    if not (math.isfinite(plane_height) and abs(plane_height) <= 1e6):
        raise InputError(f"the plane's height must be finite and within 1000 km (got {plane_height})")


def joined(regions: list[ConvexRegion], origin: Array, axes: Array) -> SupportArea:
    """Two regions that between them leave nothing out are the whole plane."""
    if len(regions) == 2 and len(regions[0].rays) > 2:
        first, second = regions
        if first.margin(second.vertices[0]) > -1e-9:
            regions = [ConvexRegion.spanned_by(first.vertices, np.r_[first.rays, second.rays])]
    return SupportArea(tuple(regions), origin, axes)


def _project(lifting: Lifting, shift: Array) -> ConvexRegion | None:
    outcome, points, rays = _queries.polygon(lifting.matrix, lifting.bound, lifting.output)
    if outcome != _queries.WIDE:
        return ConvexRegion.spanned_by(points + (lifting.offset + shift), rays) if outcome == _queries.FOUND else None
    farthest = lifting.oracle()
    assert farthest is not None
    points, rays = farthest(np.zeros(2))[0][None], np.zeros((0, 2))
    for _ in range(10_000):  # push on every edge of what is known, until none gives
        region, known = ConvexRegion.spanned_by(points, rays), len(points) + len(rays)
        for normal, offset in zip(*region.halfplanes(), strict=True):
            found, bounded = farthest(normal)
            if bounded and normal @ found > offset + 4e-9 * (1 + np.abs(found).max()):
                points = np.r_[points, [found]]
            elif not bounded and normal @ found > 4e-9 * np.linalg.norm(found):
                rays = np.r_[rays, [found / np.linalg.norm(found)]]
        if len(points) + len(rays) == known:
            return ConvexRegion(region.vertices + shift, region.rays)
    raise ArithmeticError("the projection did not converge")
