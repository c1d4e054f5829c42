"""The vertices and faces of a bounded set, by cutting planes.

A box around the set is cut down until each of its corners is inside. A ray from the centre toward a
corner that is not meets a face of the set, and the LP's multipliers give that face. Qhull then only
ever sees one point per face, which is far fewer than there are vertices.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from mft_wbc.errors import InputError
from mft_wbc.feasibility._lifting import Lifting
from mft_wbc.feasibility._queries import cast
from mft_wbc.feasibility._simplex import start
from mft_wbc.kernels import Array, Flags, Indices, allocating_kernel

MAX_FACES = 2000
MAX_CORNERS = 100_000
_ON_FACE = 1e-7
_JITTER = 1e-11
"""Each face is moved by about this, once, so that no more faces meet in a corner than it has coordinates."""


@dataclass(frozen=True)
class Polytope:
    """The points y with ``A @ y <= b`` and ``equalities @ y == values``, in the units of the set that it came from.

    Attributes:
        vertices: One per row. An empty polytope has none.
        A: The faces' outward normals, as rows of unit length.
        b: The faces' offsets.
        equalities: Rows of unit length along which the polytope is flat.
        values: The component of every point along each of those rows.
        dimension: The dimension of its affine hull, or −1 if it is empty.
    """

    vertices: Array
    A: Array
    b: Array
    equalities: Array
    values: Array
    dimension: int

    def volume(self) -> float:
        """Compute the volume. This is slow in more than four dimensions.

        Returns:
            The volume, in the product of the components' units. Zero for a flat or empty polytope.
        """
        if self.dimension < self.vertices.shape[1]:
            return 0.0
        return float(
            np.ptp(self.vertices) if self.dimension == 1 else ConvexHull(self.vertices, qhull_options="QJ").volume
        )


def enumerate_polytope(lifting: Lifting, units: Array) -> Polytope:
    size = len(units)
    if (hull := lifting.affine_hull()) is None:
        return Polytope(np.zeros((0, size)), np.zeros((1, size)), -np.ones(1), np.zeros((0, size)), np.zeros(0), -1)
    farthest = lifting.oracle()
    assert farthest is not None
    ends = [farthest(sign * axis) for sign in (1, -1) for axis in hull.axes]
    if not (hull.bounded and all(finite for _, finite in ends)):
        raise InputError("the set is unbounded, so it has no list of vertices; ask it for a margin or an extent")
    random, dimension = np.random.default_rng(0), len(hull.axes)
    points = np.array([*hull.points, *(point for point, _ in ends)])
    centre = np.average(points, axis=0, weights=random.uniform(1, 2, len(points)))
    widths = np.ptp(points @ hull.axes.T, axis=0)
    if dimension:  # in these coordinates the set is round, and its faces are rows z ≤ 1
        corners, faces = _cut_box(lifting, centre, hull.axes * widths[:, None], random)
    else:
        corners, faces = np.zeros((1, 0)), np.zeros((0, 0))
    normals = faces @ (hull.axes / widths[:, None])
    vertices = (centre + corners @ (hull.axes * widths[:, None])) * units
    lengths = np.linalg.norm(normals / units, axis=1)
    equalities = np.linalg.qr((hull.flat / units).T)[0].T
    offsets = (1 + normals @ centre) / lengths
    return Polytope(
        vertices, normals / units / lengths[:, None], offsets, equalities, equalities @ (centre * units), dimension
    )


def _cut_box(lifting: Lifting, centre: Array, axes: Array, random: np.random.Generator) -> tuple[Array, Array]:
    matrix, bound = lifting.through(centre)
    tableau, basis, _ = start(matrix, bound)
    dimension = len(axes)
    faces, count = np.zeros((MAX_FACES + 2 * dimension, dimension)), 2 * dimension
    faces[:count] = np.r_[np.eye(dimension), -np.eye(dimension)] / 2
    jitter, tags = _JITTER * random.normal(size=faces.shape), random.integers(2**60, size=len(faces))
    settled = np.zeros(0, dtype=np.int64)
    while True:
        corners, meeting = _corners(faces[:count] + jitter[:count])
        keys = tags[meeting].sum(axis=1)
        fresh = random.permutation(np.flatnonzero(~np.isin(keys, settled)))
        before, inside = count, np.zeros(len(fresh), dtype=bool)
        count = _cut(tableau, basis, bound, axes, corners[fresh], faces, count, inside)
        if count == len(faces) or len(corners) > MAX_CORNERS:
            raise InputError(
                f"the set has over {MAX_FACES} faces or {MAX_CORNERS} corners, the limits for enumeration; "
                "ask it for a margin or an extent"
            )
        if count == before:
            return _true_vertices(corners, faces[2 * dimension : count]), faces[2 * dimension : count]
        settled = np.r_[settled, keys[fresh[inside]]]


def _corners(faces: Array) -> tuple[Array, Indices]:
    """The corners of {z: faces z ≤ 1}, and the faces that meet in each."""
    if faces.shape[1] == 1:
        meeting = np.array([[faces.argmax()], [faces.argmin()]])
        return 1 / faces[meeting[:, 0]], meeting
    try:
        hull = ConvexHull(faces, qhull_options="Qt Q5")
    except QhullError:
        hull = ConvexHull(faces, qhull_options="QJ")
    return -hull.equations[:, :-1] / hull.equations[:, -1:], hull.simplices


@allocating_kernel
def _cut(
    tableau: Array, basis: Indices, bound: Array, axes: Array, corners: Array, faces: Array, count: int, inside: Flags
) -> int:
    """Add a face for each corner that is outside and not cut off yet. Returns the new count of faces."""
    first, dimension, size = count, axes.shape[0], axes.shape[1]
    direction, normal = np.zeros(size), np.zeros(size)
    for c in range(corners.shape[0]):
        worst = 0.0
        for face in range(first, count):
            value = 0.0
            for k in range(dimension):
                value += faces[face, k] * corners[c, k]
            worst = max(worst, value)
            if worst > 1 + _ON_FACE:
                break
        if worst > 1 + _ON_FACE:
            continue
        length = 0.0
        for j in range(size):
            direction[j] = 0.0
            for k in range(dimension):
                direction[j] += corners[c, k] * axes[k, j]
            length += direction[j] ** 2
        for j in range(size):
            direction[j] /= math.sqrt(length)
        reach = cast(tableau, basis, bound, direction, normal)
        inside[c] = reach >= math.sqrt(length) * (1 - 2 * _ON_FACE)
        if inside[c]:
            continue
        if not reach > 0.0:
            raise ArithmeticError("the set is too thin to enumerate")
        for k in range(dimension):
            faces[count, k] = 0.0
            for j in range(size):
                faces[count, k] += axes[k, j] * normal[j] / reach
        count += 1
        if count == faces.shape[0]:
            break
    return count


def _true_vertices(corners: Array, faces: Array) -> Array:
    """Jitter splits a vertex into many, and adds corners along edges. A true one lies on enough faces to fix it."""
    blocks = np.array_split(corners, len(corners) // 2000 + 1)
    packed = np.concatenate([np.packbits(block @ faces.T > 1 - _ON_FACE, axis=1) for block in blocks])
    _, first = np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True)
    outer, vertices = (faces[:, :, None] * faces[:, None]).reshape(len(faces), -1), []
    for block in np.array_split(first, len(first) // 2000 + 1):
        tight = np.unpackbits(packed[block], axis=1, count=len(faces)).astype(float)
        spectrum = np.linalg.eigvalsh((tight @ outer).reshape(-1, faces.shape[1], faces.shape[1]))
        vertices.append(corners[block[spectrum[:, 0] > 1e-15 * spectrum[:, -1]]])
    return np.concatenate(vertices)
