"""Which constraints make a QP infeasible."""

import daqp
import numpy as np

from mft_wbc._kernels import Flags
from mft_wbc.control._problem import Problem
from mft_wbc.control.solvers._daqp import EQUALITY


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
