"""The contact wrench cone, in span and in face form.

It calls LAPACK directly. For one contact, the checks of ``numpy.linalg`` would take longer than the arithmetic.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dgeqp3, dgesv, dgesvd
from scipy.spatial import ConvexHull, QhullError

from mft_wbc.errors import InputError
from mft_wbc.feasibility._convex_set import ConvexSet, checked_vector
from mft_wbc.feasibility._double_description import cone_faces
from mft_wbc.feasibility._lifting import Lifting
from mft_wbc.feasibility._simplex import start
from mft_wbc.feasibility._stance import Stance, generators
from mft_wbc.kernels import Array, allocating_kernel, inner

MAX_EXTREME_RAYS = 200


class WrenchCone(ConvexSet):
    """Every wrench that some contacts can give within their friction pyramids. ``contact_wrench_cone`` makes it.

    A wrench is a force (N) followed by a moment (N·m), in the world's axes.

    Attributes:
        rays: (n, 6) the span form. The cone holds every sum of these rows with coefficients that are not negative.
    """

    def __init__(self, stance: Stance, about: Array) -> None:
        """Internal: use ``contact_wrench_cone``."""
        places = [contact.position for contact in stance.contacts] or [about.tolist()]
        x, y, z = (sum(values) / len(places) for values in zip(*places, strict=True))
        local, corners, _ = generators(stance, (x, y, z))
        length = max(float(np.abs(corners).max(initial=0.0)), 1e-3)
        x, y, z = ((x, y, z) - about).tolist()
        shift = np.eye(6)
        shift[3:, :3] = (0.0, -z, y), (z, 0.0, -x), (-y, x, 0.0)
        self.rays: Array = (shift @ local).T
        scales = np.array([[1.0]] * 3 + [[length]] * 3)
        self._local, self._to_local = local / scales, (2 * np.eye(6) - shift) / scales
        units = np.array([1.0] * 3 + [max(length, abs(x), abs(y), abs(z))] * 3)
        super().__init__(Lifting.cone(self.rays.T / units[:, None]), units)

    def faces(self) -> Array:
        """Compute the face form: the cone holds the wrenches w with F w ≤ 0.

        Returns:
            F, (m, 6) with rows of unit length. An equality gives two opposite rows. A stance in force closure gives
                none.

        Raises:
            InputError: The cone has more than 200 extreme rays.
        """
        rays = _unit_rows(self._local.T)
        _, spectrum, basis, _ = dgesvd(np.concatenate((rays, np.zeros((6, 6)))), full_matrices=False)
        rank = int((spectrum > 1e-9 * spectrum[0]).sum())
        whiten = basis[:rank] / spectrum[:rank, None]
        inequalities, equalities = _solid_faces(rays @ whiten.T) @ whiten, basis[rank:]
        faces = np.concatenate((inequalities, equalities, -equalities)) @ self._to_local
        return _unit_rows(faces)


def contact_wrench_cone(stance: Stance, about: ArrayLike = (0.0, 0.0, 0.0)) -> WrenchCone:
    """Build the contact wrench cone (10) of a stance. The contacts' ``force_limits`` are not used.

    Args:
        stance: The contacts.
        about: The point of the world about which moments are taken (m).

    Returns:
        The cone.

    Raises:
        InputError: ``about`` is not three finite numbers.
    """
    return WrenchCone(stance, checked_vector("about", about, 3))


def _solid_faces(rays: Array) -> Array:
    """Of a cone that spans its space."""
    size = rays.shape[1]
    if size == 0:
        return np.zeros((0, 0))
    rays = _unit_rows(rays)
    if len(rays) > MAX_EXTREME_RAYS:
        if _fills_its_space(rays):
            return np.zeros((0, size))
        rays = _extreme(rays)
    first = dgeqp3(rays.T)[1][:size].astype(np.int64) - 1  # the rays that are farthest from depending on each other
    inverse = dgesv(rays[first], np.eye(size))[2]
    faces, are_sure = cone_faces(rays, first, _unit_rows(-inverse.T))
    if are_sure:
        return faces
    return np.zeros((0, size)) if _fills_its_space(rays) else _hull_faces(_extreme(rays))


def _unit_rows(rows: Array) -> Array:
    return _scaled_to_unit(np.ascontiguousarray(rows))


@allocating_kernel
def _scaled_to_unit(rows: Array) -> Array:
    units = np.zeros(rows.shape)
    for i in range(rows.shape[0]):
        length = math.sqrt(inner(rows[i], rows[i]))
        for j in range(rows.shape[1]):
            units[i, j] = rows[i, j] / length
    return units


def _fills_its_space(rays: Array) -> bool:
    return start(np.ascontiguousarray(rays.T), -rays.mean(axis=0))[2]


def _extreme(rays: Array) -> Array:
    needed = np.ones(len(rays), dtype=bool)
    for index, ray in enumerate(rays):
        needed[index] = False
        needed[index] = not start(np.ascontiguousarray(rays[needed].T), ray.copy())[2]
        if needed[: index + 1].sum() > MAX_EXTREME_RAYS:
            raise InputError(f"the cone has over {MAX_EXTREME_RAYS} extreme rays, the limit for its face form")
    return rays[needed]


def _hull_faces(rays: Array) -> Array:
    """The faces through the origin of the hull of the origin and the rays. Qhull is slow, but bears rounding."""
    points = np.r_[np.zeros((1, rays.shape[1])), rays]
    try:
        hull = ConvexHull(points)
    except QhullError:
        hull = ConvexHull(points, qhull_options="QJ")
    faces = hull.equations[np.abs(hull.equations[:, -1]) < 1e-8, :-1]
    # Qhull gives a face once for each simplex of it; a face is known by the rays that it holds.
    held = np.packbits(np.abs(faces @ rays.T) < 1e-8, axis=1)
    return faces[np.unique(held.view(f"V{held.shape[1]}"), return_index=True)[1]]
