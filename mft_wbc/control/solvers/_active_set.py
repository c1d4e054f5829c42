"""The shortcut that most ticks take: the rows that bound the last solution bound this one too.

With those rows held as equalities the QP is one linear system. Its answer counts only if it meets every optimality
condition of the whole QP, so it is the solver's own answer, without the solver's work on the rows that do not bind.
"""

import math
from typing import NamedTuple

import numpy as np

from mft_wbc.control._problem import Problem
from mft_wbc.kernels import (
    Array,
    Indices,
    accumulate,
    bind,
    cholesky,
    copy,
    inner,
    kernel,
    solve_lower,
    solve_lower_rows,
    solve_lower_transposed,
)

_ATTEMPTS = 16
"""After each one but the last, one row is taken in or let go."""
_SLACK, _RESIDUAL = 1e-9, 1e-7
"""How far a free row may be exceeded, and a held one missed, relative to its bound."""
_OPTIMAL, _HOPELESS = -1, -2


class _Work(NamedTuple):
    factor: Array  # L, with hessian = L Lᵀ
    free: Array  # −L⁻¹ gradient
    held: Indices
    whitened: Array  # L⁻¹ times each held row
    system: Array
    multipliers: Array


class ActiveSet:
    """``solve`` returns whether it found the optimum, which is then in ``x``.

    Attributes:
        sides: For each inequality, 1 if it is held at its upper bound, -1 at its lower, and 0 if it is free.
    """

    def __init__(self, problem: Problem) -> None:
        size, most = len(problem.gradient), len(problem.gradient) + np.count_nonzero(problem.softness)
        self.x, self.sides = np.zeros(size), np.zeros(len(problem.upper))
        work = _Work(
            np.zeros((size, size)),
            np.zeros(size),
            np.zeros(most, dtype=np.int64),
            np.zeros((most, size)),
            np.zeros((most, most)),
            np.zeros(most),
        )
        self.solve = bind(_solve, problem, self.sides, work, self.x)


@kernel
def _solve(problem: Problem, sides: Array, work: _Work, x: Array) -> bool:
    for i in range(x.shape[0]):
        copy(work.factor[i], problem.hessian[i, : i + 1])
        work.free[i] = -problem.gradient[i]
    if not cholesky(work.factor, x.shape[0]):
        return False
    solve_lower(work.factor, work.free)
    count = whitened = 0
    for row in range(sides.shape[0]):
        if row < problem.equalities or sides[row] != 0.0:
            if count == work.held.shape[0]:
                return False
            work.held[count] = row
            count += 1
    for _ in range(_ATTEMPTS):
        for k in range(whitened, count):
            copy(work.whitened[k], problem.matrix[work.held[k]])
        solve_lower_rows(work.factor, x.shape[0], work.whitened[whitened:count])
        changed = _amend(problem, sides, work, x, count) if _hold(problem, sides, work, x, count) else _HOPELESS
        if changed < 0:
            return changed == _OPTIMAL
        if sides[changed] == 0.0:
            count = whitened = _let_go(work, changed, count)
        elif count < work.held.shape[0]:
            work.held[count], whitened = changed, count
            count += 1
        else:
            return False
    return False


@kernel
def _let_go(work: _Work, row: int, count: int) -> int:
    """The last held row takes its place. Returns the new count."""
    for k in range(count - 1):
        if work.held[k] == row:
            work.held[k] = work.held[count - 1]
            copy(work.whitened[k], work.whitened[count - 1])
    return count - 1


@kernel
def _hold(problem: Problem, sides: Array, work: _Work, x: Array, count: int) -> bool:
    """Find x and the multipliers with the held rows at their bounds. False if the rows depend on each other."""
    for i in range(count):
        row, whitened = work.held[i], work.whitened[i]
        for k in range(i + 1):
            work.system[i, k] = inner(whitened, work.whitened[k])
        work.system[i, i] += problem.softness[row]
        bound = problem.lower[row] if sides[row] < 0.0 else problem.upper[row]
        work.multipliers[i] = inner(whitened, work.free) - bound
    if not cholesky(work.system, count):
        return False
    solve_lower(work.system, work.multipliers[:count])
    solve_lower_transposed(work.system, work.multipliers[:count])
    copy(x, work.free)
    for k in range(count):
        accumulate(x, work.whitened[k], -work.multipliers[k])
    solve_lower_transposed(work.factor, x)
    return True


@kernel
def _amend(problem: Problem, sides: Array, work: _Work, x: Array, count: int) -> int:
    """Let go of the row that pulls hardest, or else take in the one that is exceeded most. Returns that row."""
    changed, side, worst = _OPTIMAL, 0.0, 0.0
    for k in range(count):
        row, multiplier = work.held[k], work.multipliers[k]
        bound = problem.lower[row] if sides[row] < 0.0 else problem.upper[row]
        missed = inner(x, problem.matrix[row]) - problem.softness[row] * multiplier - bound
        if not (math.isfinite(bound) and abs(missed) <= _RESIDUAL * (1.0 + abs(bound))):
            return _HOPELESS
        if row >= problem.equalities and -sides[row] * multiplier > worst:
            changed, worst = row, -sides[row] * multiplier
    if changed == _OPTIMAL:
        for row in range(problem.equalities, sides.shape[0]):
            if not problem.lower[row] <= problem.upper[row]:
                return _HOPELESS
            if sides[row] == 0.0:
                value = inner(x, problem.matrix[row])
                if not math.isfinite(value):
                    return _HOPELESS
                above, below = value - problem.upper[row], problem.lower[row] - value
                excess = max(above, below)
                if excess > worst and excess > _SLACK * (1.0 + abs(value)):
                    changed, side, worst = row, math.copysign(1.0, above - below), excess
    if changed != _OPTIMAL:
        sides[changed] = side
    return changed
