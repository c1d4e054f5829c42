"""The QP's arrays, laid out once."""

import math
from typing import NamedTuple

from mft_wbc.control._terms import TaskRows
from mft_wbc.kernels import Array, accumulate, clear, inner, kernel


class Problem(NamedTuple):
    """Minimise ½ xᵀ hessian x + gradientᵀ x + ½ Σ ε²/softness, with lower − ε ≤ matrix x ≤ upper + ε.

    A row with zero softness is hard. The first ``equalities`` rows have lower = upper.
    """

    hessian: Array
    gradient: Array
    matrix: Array
    lower: Array
    upper: Array
    softness: Array
    equalities: int


@kernel
def assemble(tasks: TaskRows, problem: Problem) -> bool:
    """Sum the tasks into the Hessian and gradient. Returns whether the problem is free of NaN.

    The equalities are added to the cost too. That moves no solution, and makes the Hessian definite
    in the directions, such as forward motion, that only the dynamics decide.
    """
    hessian, gradient = problem.hessian, problem.gradient
    size = gradient.shape[0]
    clear(gradient)
    for i in range(size):
        clear(hessian[i])
    for row in range(tasks.target.shape[0]):
        _add_square(hessian, gradient, tasks.matrix[row], tasks.target[row], tasks.weight[row])
    for row in range(problem.equalities):
        _add_square(hessian, gradient, problem.matrix[row], problem.upper[row], 1.0)
    total = inner(gradient, gradient)
    for i in range(size):
        total += hessian[i, i]
        for j in range(i):
            hessian[j, i] = hessian[i, j]
    for row in range(problem.equalities, problem.upper.shape[0]):
        total += inner(problem.matrix[row], problem.matrix[row])
        if math.isnan(problem.lower[row]) or math.isnan(problem.upper[row]):
            return False
    return math.isfinite(total)


@kernel
def _add_square(hessian: Array, gradient: Array, row: Array, target: float, weight: float) -> None:
    for i in range(gradient.shape[0]):
        if row[i] != 0.0:
            weighted = weight * row[i]
            gradient[i] -= weighted * target
            accumulate(hessian[i], row[: i + 1], weighted)
