"""The QP's arrays, laid out once."""

import math
from typing import NamedTuple

from mft_wbc.control._terms import TaskRows
from mft_wbc.kernels import Array, Indices, accumulate, add_square, clear, inner, kernel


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
def assemble(tasks: TaskRows, problem: Problem, places: Indices) -> None:
    """Sum the tasks into the gradient, and into the lower triangle of the Hessian.

    The equalities are added to the cost too. That moves no solution, and makes the Hessian definite
    in the directions, such as forward motion, that only the dynamics decide. ``places`` is room for ``add_square``.
    """
    hessian, gradient = problem.hessian, problem.gradient
    size = gradient.shape[0]
    clear(gradient)
    for i in range(size):
        clear(hessian[i, : i + 1])
    count = tasks.target.shape[0]
    for k in range(count + problem.equalities):
        if k < count:
            row, target, weight = tasks.matrix[k], tasks.target[k], tasks.weight[k]
        else:
            row, target, weight = problem.matrix[k - count], problem.upper[k - count], 1.0
        if add_square(hessian, row, weight, places):
            accumulate(gradient, row, -weight * target)


@kernel
def complete(problem: Problem) -> bool:
    """Fill the Hessian's upper triangle, for a general solver. Returns whether the problem is free of NaN."""
    hessian, total = problem.hessian, inner(problem.gradient, problem.gradient)
    for i in range(hessian.shape[0]):
        total += hessian[i, i]
        for j in range(i):
            hessian[j, i] = hessian[i, j]
    for k in range(problem.equalities, problem.upper.shape[0]):
        total += inner(problem.matrix[k], problem.matrix[k])
        if math.isnan(problem.lower[k]) or math.isnan(problem.upper[k]):
            return False
    return math.isfinite(total)
