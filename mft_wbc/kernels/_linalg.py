"""Vectors and rows, for kernels. Nothing here checks a shape or an index."""

import math
from typing import Any

from mft_wbc.kernels._compile import Array, kernel, summing_kernel

Vector = tuple[float, float, float]
"""Three numbers as a tuple. A kernel can make these freely, since they need no memory."""


@kernel
def vector(array: Any, start: int = 0) -> Vector:
    """Read three entries of an array.

    Args:
        array: A one-dimensional array.
        start: The index of the first.

    Returns:
        The entries, as a ``Vector``.
    """
    return array[start], array[start + 1], array[start + 2]


@kernel
def column(matrix: Array, index: int, start: int = 0) -> Vector:
    """Read three entries of a matrix's column.

    Args:
        matrix: A two-dimensional array.
        index: The column.
        start: The row of the first entry.

    Returns:
        The entries, as a ``Vector``.
    """
    return matrix[start, index], matrix[start + 1, index], matrix[start + 2, index]


@kernel
def store(array: Array, value: Vector, start: int = 0) -> None:
    """Write a vector into an array.

    Args:
        array: A one-dimensional array.
        value: The vector.
        start: Where its first entry goes.
    """
    array[start], array[start + 1], array[start + 2] = value


@kernel
def add(a: Vector, b: Vector, scale: float = 1.0) -> Vector:
    """Add a multiple of one vector to another.

    Args:
        a: A vector.
        b: Another.
        scale: The factor on ``b``.

    Returns:
        a + scale b.
    """
    return a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2]


@kernel
def subtract(a: Vector, b: Vector) -> Vector:
    """Subtract one vector from another.

    Args:
        a: A vector.
        b: Another.

    Returns:
        a − b.
    """
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@kernel
def scaled(a: Vector, scale: float) -> Vector:
    """Multiply a vector by a number.

    Args:
        a: The vector.
        scale: The number.

    Returns:
        scale a.
    """
    return scale * a[0], scale * a[1], scale * a[2]


@kernel
def dot(a: Vector, b: Vector) -> float:
    """Take the dot product of two vectors. For arrays, use ``inner``.

    Args:
        a: A vector.
        b: Another.

    Returns:
        a · b.
    """
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    """Take the cross product of two vectors.

    Args:
        a: A vector.
        b: Another.

    Returns:
        a × b.
    """
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def rotate(rotation: Array, a: Vector) -> Vector:
    """Turn a vector from a frame's axes into the world's.

    Args:
        rotation: R, the frame's 3 × 3 rotation matrix.
        a: The vector.

    Returns:
        R a.
    """
    return dot(vector(rotation[0]), a), dot(vector(rotation[1]), a), dot(vector(rotation[2]), a)


@kernel
def unrotate(rotation: Array, a: Vector) -> Vector:
    """Turn a vector from the world's axes into a frame's.

    Args:
        rotation: R, the frame's 3 × 3 rotation matrix.
        a: The vector.

    Returns:
        Rᵀ a.
    """
    return dot(column(rotation, 0), a), dot(column(rotation, 1), a), dot(column(rotation, 2), a)


@kernel
def rotation_between(start: Array, end: Array) -> Vector:
    """Find the shortest turn from one orientation to another.

    Args:
        start: A 3 × 3 rotation matrix.
        end: Another.

    Returns:
        log(end startᵀ): the turn's axis in the world, times its angle (rad).
    """
    axis = (0.0, 0.0, 0.0)
    trace = 0.0
    for k in range(3):
        axis = add(axis, cross(column(start, k), column(end, k)), 0.5)
        trace += dot(column(start, k), column(end, k))
    sine = math.sqrt(dot(axis, axis))
    if sine < 1e-9 and trace < 0.0:  # half a turn: the axis is the mean of any vector and its image
        for k in range(3):
            mean = add(column(start, k), column(end, k))
            if dot(mean, mean) > 1.0:
                return scaled(mean, math.pi / math.sqrt(dot(mean, mean)))
    return axis if sine < 1e-12 else scaled(axis, math.atan2(sine, 0.5 * (trace - 1.0)) / sine)


@summing_kernel
def inner(a: Array, b: Array) -> float:
    """Take the dot product of two arrays.

    Args:
        a: A one-dimensional array.
        b: Another, at least as long. Further entries are left out.

    Returns:
        The sum of a[i] b[i].
    """
    total = 0.0
    for i in range(a.shape[0]):
        total += a[i] * b[i]
    return total


@kernel
def accumulate(target: Array, source: Array, scale: float) -> None:
    """Add a multiple of one array to another, in place.

    Args:
        target: A one-dimensional array, at least as long as ``source``. Further entries stay as they are.
        source: What is added.
        scale: The factor on ``source``.
    """
    for i in range(source.shape[0]):
        target[i] += scale * source[i]


@kernel
def copy(target: Array, source: Array) -> None:
    """Copy one array into the start of another.

    Args:
        target: A one-dimensional array, at least as long as ``source``. Further entries stay as they are.
        source: What is copied.
    """
    for i in range(source.shape[0]):
        target[i] = source[i]


@kernel
def clear(target: Array) -> None:
    """Set an array to zero.

    Args:
        target: A one-dimensional array.
    """
    for i in range(target.shape[0]):
        target[i] = 0.0
