"""Which constraints bound a solution, or kept the QP from having one."""

import numpy as np

from mft_wbc.control._problem import Problem
from mft_wbc.control.solvers._daqp import is_feasible
from mft_wbc.kernels import Array


def binding_rows(problem: Problem, x: Array, first_force: int) -> list[int]:
    """Inequalities that x meets or exceeds, leaving out those on forces that are zero anyway."""
    values = problem.matrix @ x
    binding = np.minimum(problem.upper - values, values - problem.lower) < 1e-6
    is_on_forces = problem.matrix[:, first_force:].any(axis=1)
    is_all_zero = np.abs(problem.matrix) @ np.abs(x) <= 1e-9
    binding[is_on_forces & is_all_zero] = False
    binding[: problem.equalities] = False
    return np.flatnonzero(binding).tolist()


def broken_rows(problem: Problem) -> list[int]:
    broken = ~np.isfinite(problem.matrix).all(axis=1) | np.isnan(problem.lower) | np.isnan(problem.upper)
    return np.flatnonzero(broken).tolist()


def conflicting_rows(problem: Problem) -> list[int]:
    """Hard rows that cannot hold together, none of which can be spared. Empty if all can hold."""
    kept = problem.softness == 0
    if is_feasible(problem, kept):
        return []
    for row in np.flatnonzero(kept):
        kept[row] = False
        if is_feasible(problem, kept):  # so the row is part of the conflict
            kept[row] = True
    return np.flatnonzero(kept).tolist()
