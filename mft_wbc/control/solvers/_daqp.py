"""DAQP, with the soft rows as its native soft constraints, for the ticks on which the last active set fails."""

import daqp
import numpy as np

from mft_wbc.control._problem import Problem
from mft_wbc.control.solvers._active_set import ActiveSet
from mft_wbc.kernels import Array

EQUALITY, _SOFT = 5, 8
_SETTINGS = {"iter_limit": 200, "primal_tol": 1e-9}


class DaqpSolver:
    def __init__(self, problem: Problem) -> None:
        self._arrays = problem.hessian, problem.gradient, problem.matrix, problem.upper, problem.lower
        self._cold = np.where(problem.softness > 0, _SOFT, 0).astype(np.int32)
        self._cold[: problem.equalities] = EQUALITY
        self._sense = self._cold.copy()
        self._last = ActiveSet(problem)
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
        return self._last.x if self._last.solve() else self.solve_afresh()

    def solve_afresh(self) -> Array | None:
        self.reset()
        self._sense[:] = self._cold
        if self._model.update(*self._arrays, self._sense) < 0:
            return None
        x, _, status, details = self._model.solve()
        if status <= 0:
            return None
        np.sign(details["lam"], out=self._last.sides)
        return x
