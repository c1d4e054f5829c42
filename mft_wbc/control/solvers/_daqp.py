"""DAQP, with the soft rows as its native soft constraints, for the ticks on which the last active set fails."""

import daqp
import numpy as np

from mft_wbc.control._problem import Problem, complete
from mft_wbc.control.solvers._active_set import ActiveSet
from mft_wbc.kernels import Array, Flags, bind

# DAQP's flags for the kind of a row. Its Python package does not name them, so test_daqp.py checks them.
EQUALITY, _SOFT = 5, 8
_SETTINGS = {"iter_limit": 200, "primal_tol": 1e-9}


def is_feasible(problem: Problem, rows: Flags) -> bool:
    """Whether some x meets all of the chosen rows."""
    if not rows.any():
        return True
    size = len(problem.gradient)
    sense = np.where(np.flatnonzero(rows) < problem.equalities, EQUALITY, 0).astype(np.int32)
    upper, lower = problem.upper[rows], problem.lower[rows]
    _, _, status, _ = daqp.solve(np.eye(size), np.zeros(size), problem.matrix[rows], upper, lower, sense)
    return status > 0


class DaqpSolver:
    """Tries the last tick's active set, and calls DAQP if that is no longer optimal."""

    def __init__(self, problem: Problem) -> None:
        self._arrays = problem.hessian, problem.gradient, problem.matrix, problem.upper, problem.lower
        self._cold = np.where(problem.softness > 0, _SOFT, 0).astype(np.int32)
        self._cold[: problem.equalities] = EQUALITY
        self._sense = self._cold.copy()
        self._last, self._complete = ActiveSet(problem), bind(complete, problem)
        self._model = daqp.Model()
        size, rows = len(problem.gradient), len(problem.upper)
        stand_in = np.random.default_rng(0).normal(size=(rows, size))  # setup refuses an infeasible problem
        self._model.setup(np.eye(size), np.zeros(size), stand_in, np.ones(rows), -np.ones(rows), self._sense)
        self._model.settings = _SETTINGS
        # Unlike the setting rho_soft, these weights do not depend on how DAQP scales the rows.
        self._model.soft_weights(rho_l=problem.softness, rho_u=problem.softness)

    def reset(self) -> None:
        self._last.sides[:] = 0.0

    def solve(self) -> Array | None:
        shortcut = self._last.solve
        return self._last.x if shortcut() else self.solve_afresh()

    def solve_afresh(self) -> Array | None:
        self.reset()
        self._sense[:] = self._cold
        if not self._complete() or self._model.update(*self._arrays, self._sense) < 0:
            return None
        x, _, status, details = self._model.solve()
        if status <= 0:
            return None
        np.sign(details["lam"], out=self._last.sides)
        return x
