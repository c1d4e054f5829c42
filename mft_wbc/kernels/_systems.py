"""Small linear systems, for kernels. At these sizes a call to LAPACK costs more than the work.

A loop ties only a few joints together, so most rows are mostly zero. These kernels pass over the zeros.
An argument ``places`` is room for as many indices as a row is long. Nothing here checks a shape or an index.
"""

import math

from mft_wbc.kernels._compile import Array, Indices, kernel, summing_kernel
from mft_wbc.kernels._linalg import accumulate, inner

_VECTOR_GAIN = 4
"""A whole row is added about this many times as fast, for each entry, as chosen entries are."""


@kernel
def add_square(matrix: Array, row: Array, weight: float, places: Indices) -> bool:
    """Add weight row rowᵀ to the lower triangle of the matrix. Returns False if the row is all zero."""
    count = _find_nonzero(row, places)
    for k in range(count):
        _accumulate_at(matrix[places[k]], row, weight * row[places[k]], places, k + 1)
    return count > 0


@kernel
def solve_definite(system: Array) -> None:
    """Turn [A | B] into [· | A⁻¹B] in place, for a symmetric positive definite A. It reads A's upper triangle."""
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
    for first in range(0, size, 4):
        end = min(first + 4, size)
        solve_lower_rows(matrix, first, matrix[first:end])
        for i in range(first, end):
            for j in range(first, i):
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


@summing_kernel
def solve_lower_rows(factor: Array, size: int, rows: Array) -> None:
    """``solve_lower`` on the first ``size`` entries of each row. Four rows at a time take little longer than one."""
    last = rows.shape[0] - 1
    for i in range(0, last + 1, 4):
        a, b, c, d = rows[i], rows[min(i + 1, last)], rows[min(i + 2, last)], rows[min(i + 3, last)]
        start = 0
        while start < size and abs(a[start]) + abs(b[start]) + abs(c[start]) + abs(d[start]) == 0.0:
            start += 1
        a, b, c, d = a[start:], b[start:], c[start:], d[start:]
        for j in range(size - start):
            own = factor[start + j, start:]
            sum_a = sum_b = sum_c = sum_d = 0.0
            for k in range(j):
                sum_a += own[k] * a[k]
                sum_b += own[k] * b[k]
                sum_c += own[k] * c[k]
                sum_d += own[k] * d[k]
            left = a[j] - sum_a, b[j] - sum_b, c[j] - sum_c, d[j] - sum_d  # first, since the last rows may be one
            a[j], b[j], c[j], d[j] = left[0] * own[j], left[1] * own[j], left[2] * own[j], left[3] * own[j]


@kernel
def solve_lower_transposed(factor: Array, values: Array) -> None:
    """values = L⁻ᵀ values."""
    for i in range(values.shape[0] - 1, -1, -1):
        values[i] *= factor[i, i]
        accumulate(values, factor[i, :i], -values[i])


@kernel
def row_reduce(
    system: Array, size: tuple[int, int], columns: int, pivot_rows: Indices, pivot_columns: Indices, places: Indices
) -> None:
    """Gauss-Jordan elimination of [A | B] in place. It has this ``size`` within ``system``, and A has ``columns``.

    It takes as many pivots as ``pivot_columns`` is long: the known rank of A. Afterwards row k has
    a 1 in column ``pivot_columns[k]`` and began as row ``pivot_rows[k]``, so the first rows name
    independent rows of A, and their B part solves A x = B. ``pivot_rows`` has an entry per row.
    """
    height, width = size
    rank = pivot_columns.shape[0]
    for i in range(height):
        pivot_rows[i] = i
    for k in range(rank):
        first, end = (k, k + 1) if rank == columns else (0, columns)  # with full rank, each column has a pivot
        row, pivot, largest = k, first, 0.0
        for j in range(first, end):
            for i in range(k, height):
                if abs(system[i, j]) > largest:
                    row, pivot, largest = i, j, abs(system[i, j])
        pivot_rows[k], pivot_rows[row] = pivot_rows[row], pivot_rows[k]
        pivot_columns[k] = pivot
        inverse, chosen, own = 1.0 / system[row, pivot], system[row, first:], system[k, first:width]
        for j in range(width - first):
            chosen[j], own[j] = own[j], chosen[j] * inverse
        count = _find_nonzero(own, places)
        for i in range(height):
            factor = system[i, pivot]
            if i != k and factor != 0.0:
                _accumulate_at(system[i, first:], own, -factor, places, count)
                system[i, pivot] = 0.0


@kernel
def _find_nonzero(row: Array, places: Indices) -> int:
    count = 0
    for j in range(row.shape[0]):
        places[count] = j
        count += row[j] != 0.0
    return count


@kernel
def _accumulate_at(target: Array, source: Array, scale: float, places: Indices, count: int) -> None:
    """``accumulate``, up to the last of ``count`` places. The source is zero between them."""
    end = places[count - 1] + 1 if count else 0
    if count * _VECTOR_GAIN > end:
        accumulate(target, source[:end], scale)
    else:
        for k in range(count):
            target[places[k]] += scale * source[places[k]]
