"""Small dense linear algebra for kernels. At these sizes a call to LAPACK costs more than the work.

Nothing here checks a shape or an index.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from mft_wbc.kernels._compile import Array, Indices, bind, kernel, summing_kernel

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


def copier(targets: Sequence[Any], sources: Sequence[Any]) -> Callable[[], None]:
    """A function that copies each source into its target, in one call. Each pair is contiguous and of one type."""
    pairs = list(zip(targets, sources, strict=True))
    for target, source in pairs:
        if (target.shape, target.dtype) != (
            source.shape,
            source.dtype,
        ) or not target.flags.c_contiguous & source.flags.c_contiguous:
            raise ValueError("only contiguous arrays of the same shape and type can be copied")
    return bind(_copy_each, tuple(tuple(array.reshape(-1).view("u1") for array in pair) for pair in pairs))


@kernel
def _copy_each(pairs: tuple[tuple[Array, Array], ...]) -> None:
    for target, source in pairs:
        copy(target, source)


@kernel
def clear(target: Array) -> None:
    """Set an array to zero.

    Args:
        target: A one-dimensional array.
    """
    for i in range(target.shape[0]):
        target[i] = 0.0


@kernel
def solve_definite(system: Array) -> None:
    """Turn [A | B] into [· | A⁻¹B] in place, for a symmetric positive definite A."""
    size, width = system.shape
    for k in range(size):
        inverse = 1.0 / system[k, k]
        for i in range(k + 1, size):
            factor = system[k, i] * inverse
            if factor != 0.0:
                accumulate(system[i, i:], system[k, i:], -factor)
    for k in range(size - 1, -1, -1):
        inverse = 1.0 / system[k, k]
        for j in range(size, width):
            system[k, j] *= inverse
        for i in range(k):
            factor = system[i, k]
            if factor != 0.0:
                accumulate(system[i, size:], system[k, size:], -factor)


@kernel
def cholesky(matrix: Array, size: int) -> bool:
    """Turn the lower triangle of the first ``size`` rows into L, with L Lᵀ = A. False if A is nearly singular.

    The diagonal holds the reciprocals of L's.
    """
    for i in range(size):
        for j in range(i):
            matrix[i, j] = (matrix[i, j] - inner(matrix[j, :j], matrix[i])) * matrix[j, j]
        pivot = matrix[i, i] - inner(matrix[i, :i], matrix[i])
        if not pivot > 1e-11 * matrix[i, i]:
            return False
        matrix[i, i] = 1.0 / math.sqrt(pivot)
    return True


@kernel
def solve_lower(factor: Array, values: Array) -> None:
    """values = L⁻¹ values, for L as ``cholesky`` leaves it."""
    for i in range(values.shape[0]):
        values[i] = (values[i] - inner(factor[i, :i], values)) * factor[i, i]


@kernel
def solve_lower_transposed(factor: Array, values: Array) -> None:
    """values = L⁻ᵀ values."""
    for i in range(values.shape[0] - 1, -1, -1):
        values[i] *= factor[i, i]
        accumulate(values, factor[i, :i], -values[i])


@kernel
def row_reduce(system: Array, columns: int, pivot_rows: Indices, pivot_columns: Indices, largest: Array) -> None:
    """Gauss-Jordan elimination of [A | B] in place, with full pivoting in A's ``columns`` columns.

    It takes as many pivots as ``pivot_columns`` is long: the known rank of A. Afterwards row k has
    a 1 in column ``pivot_columns[k]`` and began as row ``pivot_rows[k]``, so the first rows name
    independent rows of A, and their B part solves A x = B. ``pivot_rows`` has an entry per row.
    So has ``largest``, which keeps each row's largest entry, so that a row that has not changed is not searched again.
    """
    height, width = system.shape
    for i in range(height):
        pivot_rows[i], largest[i] = i, _largest(system[i, :columns])
    for k in range(pivot_columns.shape[0]):
        row, pivot = k, 0
        for i in range(k + 1, height):
            if largest[i] > largest[row]:
                row = i
        while pivot < columns - 1 and abs(system[row, pivot]) != largest[row]:
            pivot += 1
        largest[row] = largest[k]
        pivot_rows[k], pivot_rows[row] = pivot_rows[row], pivot_rows[k]
        pivot_columns[k] = pivot
        inverse = 1.0 / system[row, pivot]
        for j in range(width):
            entry = system[row, j] * inverse
            system[row, j] = system[k, j]
            system[k, j] = entry
        for i in range(height):
            factor = system[i, pivot]
            if i != k and factor != 0.0:
                accumulate(system[i], system[k], -factor)
                system[i, pivot] = 0.0
                if i > k:
                    largest[i] = _largest(system[i, :columns])


@kernel
def _largest(values: Array) -> float:
    largest = 0.0
    for i in range(values.shape[0]):
        largest = max(largest, abs(values[i]))
    return largest
