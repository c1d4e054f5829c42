"""Small dense linear algebra for kernels. LAPACK's call overhead exceeds the work at these sizes."""

import math
from typing import Any

from mft_wbc.kernels._compile import Array, Indices, kernel, summing_kernel

Vector = tuple[float, float, float]


@kernel
def vector(array: Any, start: int = 0) -> Vector:
    """Three entries of an array as a tuple, which lives in registers."""
    return array[start], array[start + 1], array[start + 2]


@kernel
def column(matrix: Array, index: int, start: int = 0) -> Vector:
    return matrix[start, index], matrix[start + 1, index], matrix[start + 2, index]


@kernel
def store(array: Array, value: Vector, start: int = 0) -> None:
    array[start], array[start + 1], array[start + 2] = value


@kernel
def add(a: Vector, b: Vector, scale: float = 1.0) -> Vector:
    """a + scale b."""
    return a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2]


@kernel
def scaled(a: Vector, scale: float) -> Vector:
    return scale * a[0], scale * a[1], scale * a[2]


@kernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def rotate(rotation: Array, a: Vector) -> Vector:
    """R a."""
    return dot(vector(rotation[0]), a), dot(vector(rotation[1]), a), dot(vector(rotation[2]), a)


@kernel
def unrotate(rotation: Array, a: Vector) -> Vector:
    """Rᵀ a."""
    return dot(column(rotation, 0), a), dot(column(rotation, 1), a), dot(column(rotation, 2), a)


@kernel
def rotation_between(start: Array, end: Array) -> Vector:
    """The rotation vector, in the world, that turns ``start`` into ``end``: log(end startᵀ)."""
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
    """The dot product over the length of ``a``."""
    total = 0.0
    for i in range(a.shape[0]):
        total += a[i] * b[i]
    return total


@kernel
def accumulate(target: Array, source: Array, scale: float) -> None:
    """target += scale source, over the length of ``source``."""
    for i in range(source.shape[0]):
        target[i] += scale * source[i]


@kernel
def copy(target: Array, source: Array) -> None:
    """target = source, over the length of ``source``."""
    for i in range(source.shape[0]):
        target[i] = source[i]


@kernel
def clear(target: Array) -> None:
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
def row_reduce(system: Array, columns: int, pivot_rows: Indices, pivot_columns: Indices) -> None:
    """Gauss-Jordan elimination of [A | B] in place, with full pivoting in A's ``columns`` columns.

    It takes as many pivots as ``pivot_columns`` is long: the known rank of A. Afterwards row k has
    a 1 in column ``pivot_columns[k]`` and began as row ``pivot_rows[k]``, so the first rows name
    independent rows of A, and their B part solves A x = B. ``pivot_rows`` has an entry per row.
    """
    height, width = system.shape
    for i in range(height):
        pivot_rows[i] = i
    for k in range(pivot_columns.shape[0]):
        best, row, pivot = -1.0, k, 0
        for i in range(k, height):
            for j in range(columns):
                if abs(system[i, j]) > best:
                    best, row, pivot = abs(system[i, j]), i, j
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
