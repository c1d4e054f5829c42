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
    solve_lower_transposed,
)

_ATTEMPTS = 6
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
    for _ in range(_ATTEMPTS):
        count = _hold(problem, sides, work, x)
        verdict = _amend(problem, sides, work, x, count) if count >= 0 else _HOPELESS
        if verdict < 0:
            return verdict == _OPTIMAL
    return False


@kernel
def _hold(problem: Problem, sides: Array, work: _Work, x: Array) -> int:
    """Find x and the multipliers with the held rows at their bounds. Returns their count, or -1 if they depend."""
    count = 0
    for row in range(sides.shape[0]):
        if row < problem.equalities or sides[row] != 0.0:
            if count == work.held.shape[0]:
                return -1
            whitened = work.whitened[count]
            copy(whitened, problem.matrix[row])
            solve_lower(work.factor, whitened)
            for k in range(count + 1):
                work.system[count, k] = inner(whitened, work.whitened[k])
            work.system[count, count] += problem.softness[row]
            bound = problem.lower[row] if sides[row] < 0.0 else problem.upper[row]
            work.held[count], work.multipliers[count] = row, inner(whitened, work.free) - bound
            count += 1
    if not cholesky(work.system, count):
        return -1
    solve_lower(work.system, work.multipliers[:count])
    solve_lower_transposed(work.system, work.multipliers[:count])
    copy(x, work.free)
    for k in range(count):
        accumulate(x, work.whitened[k], -work.multipliers[k])
    solve_lower_transposed(work.factor, x)
    return count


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
            if problem.lower[row] > problem.upper[row]:
                return _HOPELESS
            if sides[row] == 0.0:
                value = inner(x, problem.matrix[row])
                above, below = value - problem.upper[row], problem.lower[row] - value
                excess = max(above, below)
                if excess > worst and excess > _SLACK * (1.0 + abs(value)):
                    changed, side, worst = row, math.copysign(1.0, above - below), excess
    if changed != _OPTIMAL:
        sides[changed] = side
    return changed
