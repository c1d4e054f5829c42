"""Which constraints bound a solution, or kept the QP from having one."""

import daqp
import numpy as np

from mft_wbc.control._problem import Problem
from mft_wbc.control.solvers._daqp import EQUALITY
from mft_wbc.kernels import Array, Flags


def binding_rows(problem: Problem, x: Array, first_force: int) -> list[int]:
    """Inequalities that x meets or exceeds, leaving out those on forces that are zero anyway."""
    values = problem.matrix @ x
    binding = np.minimum(problem.upper - values, values - problem.lower) < 1e-6
    binding &= ~problem.matrix[:, first_force:].any(axis=1) | (np.abs(problem.matrix) @ np.abs(x) > 1e-9)
    binding[: problem.equalities] = False
    return np.flatnonzero(binding).tolist()


def broken_rows(problem: Problem) -> list[int]:
    broken = ~np.isfinite(problem.matrix).all(axis=1) | np.isnan(problem.lower) | np.isnan(problem.upper)
    return np.flatnonzero(broken).tolist()


def conflicting_rows(problem: Problem) -> list[int]:
    """Hard rows that cannot hold together, none of which can be spared. Empty if all can hold."""
    kept = problem.softness == 0
    if _feasible(problem, kept):
        return []
    for row in np.flatnonzero(kept):
        kept[row] = False
        kept[row] = _feasible(problem, kept)
    return np.flatnonzero(kept).tolist()


def _feasible(problem: Problem, rows: Flags) -> bool:
    if not rows.any():
        return True
    size = len(problem.gradient)
    sense = np.where(np.flatnonzero(rows) < problem.equalities, EQUALITY, 0).astype(np.int32)
    bounds = problem.upper[rows], problem.lower[rows]
    return daqp.solve(np.eye(size), np.zeros(size), problem.matrix[rows], *bounds, sense)[2] > 0
