"""The simplex method on a dense tableau, for {x ≥ 0: A x = b} with entries of about unit size.

An area takes dozens of LPs of four rows, each a pivot or two from the last. A library solver spends
longer on one call than this spends on all of them.

The tableau's columns are A's, then one artificial per row, a spare for a ray, and the right-hand
side. Its last row holds the reduced costs. An artificial stays basic only in a redundant row.
"""

import numpy as np

from mft_wbc.kernels import Array, Indices, allocating_kernel

OPTIMAL = -1
FEASIBILITY = 1e-9
PIVOT = 1e-9
_OPTIMALITY = 1e-11
_SLACK = 1e-12
"""How far a variable may go negative so that a larger pivot can be taken (Harris's rule)."""


@allocating_kernel
def start(matrix: Array, bound: Array) -> tuple[Array, Indices, bool]:
    """The tableau and basis of a vertex, and whether there is one."""
    rows, columns = matrix.shape
    tableau = np.zeros((rows + 1, columns + rows + 2))
    _load(tableau, matrix, bound)
    basis, cost = np.arange(columns, columns + rows), np.zeros(columns + rows + 1)
    size = 1.0
    for i in range(rows):
        cost[columns + i] = -1.0
        size = max(size, abs(bound[i]))
    maximise(tableau, basis, cost, columns)
    if refresh(tableau, basis, matrix, bound):
        maximise(tableau, basis, cost, columns)
    for i in range(rows):
        if basis[i] >= columns and tableau[i, -1] > FEASIBILITY * size:
            return tableau, basis, False
    for i in range(rows):
        if basis[i] >= columns:
            tableau[i, -1] = 0.0
            best, largest = -1, PIVOT
            for j in range(columns):
                if abs(tableau[i, j]) > largest:
                    best, largest = j, abs(tableau[i, j])
            if best >= 0:
                _pivot(tableau, basis, i, best)
            else:
                for j in range(columns):
                    tableau[i, j] = 0.0
    return tableau, basis, True


@allocating_kernel
def maximise(tableau: Array, basis: Indices, cost: Array, columns: int) -> int:
    """Maximise cost·x from the present vertex. Returns OPTIMAL, or the column along which it is unbounded.

    ``cost`` has an entry per column but the last. A's columns may enter, and the spare if it has a cost.
    """
    rows, spare = basis.shape[0], tableau.shape[1] - 2
    reduced = tableau[rows]
    for j in range(spare + 1):
        reduced[j] = cost[j]
    for i in range(rows):
        if cost[basis[i]] != 0.0:
            for j in range(spare + 1):
                reduced[j] -= cost[basis[i]] * tableau[i, j]
    stalled = 0
    for _ in range(200 * (rows + 10) + 10 * columns):
        careful = stalled > 2 * rows + 20  # Bland's rule cannot cycle
        entering, gain = -1, _OPTIMALITY
        for j in range(columns):
            if reduced[j] > gain:
                entering, gain = j, reduced[j]
                if careful:
                    break
        if cost[spare] != 0.0 and reduced[spare] > gain:
            entering, gain = spare, reduced[spare]
        if entering < 0:
            return OPTIMAL
        leaving = _leaving_row(tableau, basis, entering, careful)
        if leaving < 0:
            if gain > 100 * PIVOT:
                return entering
            reduced[entering] = 0.0  # rounding, on a ray that the cost does not see
            continue
        stalled = stalled + 1 if tableau[leaving, -1] * gain < 1e-13 * tableau[leaving, entering] else 0
        _pivot(tableau, basis, leaving, entering)
    raise ArithmeticError("the simplex method did not converge")


@allocating_kernel
def refresh(tableau: Array, basis: Indices, matrix: Array, bound: Array) -> bool:
    """If rounding has built up, compute the tableau again for the same basis. Returns whether it did."""
    rows, columns = matrix.shape
    error = 0.0
    for i in range(rows):
        residual, check = -bound[i], 0.0
        for k in range(rows):
            if basis[k] < columns:
                residual += matrix[i, basis[k]] * tableau[k, -1]
                check += matrix[i, basis[k]] * tableau[k, columns + i]
            elif basis[k] == columns + i:
                residual += _sign(bound[i]) * tableau[k, -1]
                check += _sign(bound[i]) * tableau[k, columns + i]
        error = max(error, abs(residual), abs(check - _sign(bound[i])))
    if error < 1e-12:
        return False
    wanted, taken = basis.copy(), np.zeros(rows, dtype=np.bool_)
    _load(tableau, matrix, bound)
    for column in wanted:
        best = -1
        for i in range(rows):
            if not taken[i] and (best < 0 or abs(tableau[i, column]) > abs(tableau[best, column])):
                best = i
        taken[best] = True
        _pivot(tableau, basis, best, column)
    for i in range(rows):
        tableau[i, -1] = max(tableau[i, -1], 0.0)
    return True


@allocating_kernel
def image(tableau: Array, basis: Indices, output: Array, unbounded: int, result: Array) -> None:
    """``output`` times the vertex, or times the ray if ``unbounded`` is a column."""
    for k in range(output.shape[0]):
        result[k] = 0.0 if unbounded == OPTIMAL else output[k, unbounded]
        for i in range(basis.shape[0]):
            if basis[i] < output.shape[1]:
                result[k] += output[k, basis[i]] * (tableau[i, -1] if unbounded == OPTIMAL else -tableau[i, unbounded])


@allocating_kernel
def _sign(value: float) -> float:
    return -1.0 if value < 0.0 else 1.0


@allocating_kernel
def _load(tableau: Array, matrix: Array, bound: Array) -> None:
    """Rows are signed so that the artificials start out feasible."""
    rows, columns = matrix.shape
    for i in range(rows):
        for j in range(tableau.shape[1]):
            tableau[i, j] = _sign(bound[i]) * matrix[i, j] if j < columns else 0.0
        tableau[i, columns + i], tableau[i, -1] = 1.0, abs(bound[i])


@allocating_kernel
def _leaving_row(tableau: Array, basis: Indices, entering: int, careful: bool) -> int:
    limit, largest = np.inf, 1.0
    for i in range(basis.shape[0]):
        largest = max(largest, abs(tableau[i, entering]))
    for i in range(basis.shape[0]):
        if tableau[i, entering] > PIVOT * largest:
            limit = min(limit, (tableau[i, -1] + _SLACK) / tableau[i, entering])
    best = -1
    for i in range(basis.shape[0]):
        entry = tableau[i, entering]
        if entry > PIVOT * largest and tableau[i, -1] / entry <= limit:
            better = best < 0 or (basis[i] < basis[best] if careful else entry > tableau[best, entering])
            best = i if better else best
    return best


@allocating_kernel
def _pivot(tableau: Array, basis: Indices, row: int, column: int) -> None:
    pivot_row, inverse = tableau[row], 1.0 / tableau[row, column]
    for j in range(pivot_row.shape[0]):
        pivot_row[j] *= inverse
    for i in range(tableau.shape[0]):
        other, factor = tableau[i], tableau[i, column]
        if i != row and factor != 0.0:
            for j in range(pivot_row.shape[0]):
                other[j] -= factor * pivot_row[j]
            other[column] = 0.0
            if -100 * _SLACK < other[-1] < 0.0:
                other[-1] = 0.0
    basis[row] = column
