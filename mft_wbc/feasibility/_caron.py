"""The ZMP and the support areas of a stance (Caron, Pham and Nakamura)."""

import daqp
import numpy as np
from numpy.typing import ArrayLike

from mft_wbc.errors import InputError
from mft_wbc.feasibility._area import ConvexRegion, SupportArea
from mft_wbc.feasibility._convex_set import checked_vector
from mft_wbc.feasibility._lifting import Lifting
from mft_wbc.feasibility._stance import Stance, generators
from mft_wbc.feasibility._wrench_set import Kind, WrenchSet, check_plane, joined
from mft_wbc.kernels import Array
from mft_wbc.model import GRAVITY

NO_PRESSURE = 1e-9
UP = (0.0, 0.0, 1.0)


def support_area(stance: Stance, kind: Kind = "pendular", plane_height: float = 0.0) -> SupportArea:
    """Compute a support area of a stance in a level plane. It respects the contacts' ``force_limits``.

    The kinds of area are:

    - ``full``: the ZMP of any valid contact forces.
    - ``pendular``: the ZMP while the CoM keeps its height and the angular momentum is constant.
    - ``static``: the CoM at rest. It does not depend on the plane.

    Args:
        stance: The contacts, and the mass and CoM that they carry.
        kind: One of the three kinds above.
        plane_height: The world z of the plane (m).

    Returns:
        The area, in the world's x and y. It may be empty or unbounded.

    Raises:
        InputError: The kind is unknown, or the height is not finite and within 1000 km.
    """
    check_plane(kind, plane_height)
    if kind == "full" and not any(contact.force_limits for contact in stance.contacts):
        return full_support_area(stance, plane_height)
    return stance_wrenches(stance).support_area(kind, plane_height)


def stance_wrenches(stance: Stance, rows: Array | None = None, bounds: Array | None = None) -> WrenchSet:
    """The contact wrench cone (10), cut by the force limits.

    With ``rows``, it is also cut by rows x ≤ bounds, where x has the force along each ray of ``generators`` (N).
    """
    wrenches, corners, owners = generators(stance, stance.com)
    weight, length = stance.mass * GRAVITY, max(float(np.abs(corners).max(initial=0.0)), 1e-3)
    wrenches[3:] /= length
    lifting = Lifting.cone(wrenches)
    cuts = [] if rows is None or bounds is None else list(zip(rows, bounds, strict=True))
    for index, contact in enumerate(stance.contacts):
        cuts += [((limit[:3] @ wrenches[:3]) * (owners == index), limit[3]) for limit in contact.force_limits]
    if cuts:
        rows, bounds = np.array([row for row, _ in cuts]), np.array([bound for _, bound in cuts]) / weight
        scale = 1 / np.maximum(np.abs(rows).max(axis=1, initial=1e-30), np.abs(bounds))
        matrix = np.hstack([rows * scale[:, None], np.eye(len(cuts))])
        lifting = Lifting(matrix, bounds * scale, np.hstack([wrenches, np.zeros((6, len(cuts)))]), np.zeros(6))
    return WrenchSet(lifting, weight, length, np.array(stance.com))


def full_support_area(stance: Stance, plane_height: float = 0.0, normal: ArrayLike = UP) -> SupportArea:
    """Compute the full support area in any plane, by the geometric construction (Proposition 1).

    Each friction ray meets the plane in a point of positive or of negative pressure, or runs parallel to it. The
    contacts' ``force_limits`` are not used.

    Args:
        stance: The contacts.
        plane_height: The plane holds the points p with n·p = ``plane_height``, where n is the unit normal (m).
        normal: The plane's normal in the world, of any length.

    Returns:
        The ZMPs of all valid contact forces: a polygon, one or two cones, or the whole plane.

    Raises:
        InputError: The normal is zero or not finite, or the height is not finite and within 1000 km.
    """
    check_plane("full", plane_height)
    normal = unit_normal(normal)
    axes = plane_axes(normal)
    wrenches, corners, _ = generators(stance, stance.com)
    forces, pressures = wrenches[:3].T, normal @ wrenches[:3]
    rises = plane_height - normal @ stance.com - corners @ normal
    weighted = (pressures[:, None] * corners + rises[:, None] * forces) @ axes.T  # (38), times the pressure
    positive, negative = (
        [ConvexRegion.spanned_by(weighted[chosen] / pressures[chosen, None]).vertices] if chosen.any() else []
        for chosen in (pressures > NO_PRESSURE, pressures < -NO_PRESSURE)
    )
    rays = weighted[np.abs(pressures) <= NO_PRESSURE]
    if positive and negative:
        rays = np.r_[rays, (positive[0][:, None] - negative[0]).reshape(-1, 2)]
    regions = [
        ConvexRegion.spanned_by(points + axes @ stance.com, sign * rays)
        for sign, polygons in ((1, positive), (-1, negative))
        for points in polygons
    ]
    return joined(regions, plane_height * normal, axes)


def polygonal_normal(stance: Stance) -> Array | None:
    """Find a plane in which the full support area is a polygon.

    Args:
        stance: The contacts.

    Returns:
        The unit normal that is farthest inside the dual of the force cone. None if some contact forces can cancel each
            other, since then no such plane exists (Proposition 5).
    """
    forces = generators(stance, stance.com)[0][:3].T
    if not len(forces):
        return np.array(UP)
    forces = np.ascontiguousarray(forces / np.linalg.norm(forces, axis=1, keepdims=True))
    normal, _, status, _ = daqp.solve(np.eye(3), np.zeros(3), forces, np.full(len(forces), 1e30), np.ones(len(forces)))
    return unit_normal(normal) if status > 0 and (forces @ normal).min() > 1e-7 * np.linalg.norm(normal) else None


def zmp(wrench: ArrayLike, plane_height: float = 0.0, normal: ArrayLike = UP, about: ArrayLike = (0, 0, 0)) -> Array:
    """Compute the ZMP (36): the point of a plane about which a wrench has no tilting moment.

    Args:
        wrench: The force (N), then the moment about ``about`` (N·m), in the world's axes.
        plane_height: The plane holds the points p with n·p = ``plane_height``, where n is the unit normal (m).
        normal: The plane's normal in the world, of any length.
        about: The point about which the moment is given (m).

    Returns:
        (3,) the point in the world (m).

    Raises:
        InputError: A vector has the wrong size or is not finite, the normal is zero, or the force is parallel to the
            plane.
    """
    force, moment, normal, pressure = split_wrench(wrench, normal)
    about = checked_vector("about", about, 3)
    return about + (np.cross(normal, moment) + (plane_height - normal @ about) * force) / pressure


def split_wrench(wrench: ArrayLike, normal: ArrayLike) -> tuple[Array, Array, Array, float]:
    """The force, the moment, the unit normal and the pressure."""
    (force, moment), normal = checked_vector("wrench", wrench, 6).reshape(2, 3), unit_normal(normal)
    if abs(normal @ force) <= NO_PRESSURE * np.linalg.norm(force):
        raise InputError("the wrench's force has no component along the normal, so it defines no point")
    return force, moment, normal, float(normal @ force)


def unit_normal(normal: ArrayLike) -> Array:
    vector = checked_vector("normal", normal, 3)
    if not vector.any():
        raise InputError("the normal must not be zero")
    return vector / np.linalg.norm(vector)


def plane_axes(normal: Array) -> Array:
    """Two rows that make a right-handed frame with the normal: the world's x and y if it is z."""
    first = np.eye(3)[0 if abs(normal[0]) < 0.9 else 1]
    first = unit_normal(first - normal * (first @ normal))
    return np.array([first, np.cross(normal, first)])
