"""ProxQP, OSQP and whatever else qpsolvers finds.

The weights span eight orders of magnitude, and first-order solvers stop far from the answer on such
a problem. So they get it whitened: the least-distance problem min ‖y‖² with rows of unit length.
"""

import warnings
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from mft_wbc.control._problem import Problem, complete
from mft_wbc.kernels import Array, bind

_TOLERANCE = 1e-9
_FAR = 1e20

_Backend = Callable[[Array, Array, Array], Array | None]
"""From (matrix, lower, upper) to the shortest y with lower ≤ matrix y ≤ upper."""


def installed_solvers() -> list[str]:
    with warnings.catch_warnings(action="ignore"):
        import qpsolvers
    return sorted({"daqp", "proxqp", "osqp", *qpsolvers.available_solvers})


class WhitenedSolver:
    def __init__(self, name: str, problem: Problem) -> None:
        self._name, self._problem, self._complete = name, problem, bind(complete, problem)
        self._slack = np.diag(np.sqrt(problem.softness))[:, problem.softness > 0]
        self.reset()

    def reset(self) -> None:
        problem = self._problem
        shape = len(problem.upper), len(problem.gradient) + self._slack.shape[1]
        if self._name == "osqp":
            self._backend = _osqp(*shape)
        elif self._name == "proxqp":
            self._backend = _proxqp(*shape, problem.equalities)
        else:
            self._backend = _qpsolvers(self._name, problem.equalities)

    def solve(self) -> Array | None:
        if not self._complete():
            return None
        problem, size = self._problem, len(self._problem.gradient)
        factor, failed = lapack.dpotrf(problem.hessian, lower=False)
        if failed:  # the tasks leave some motion free: take the smallest
            factor, failed = lapack.dpotrf(problem.hessian + 1e-8 * np.eye(size), lower=False)
            if failed:
                return None
        inverse = lapack.dtrtri(factor)[0]
        free = -inverse @ (problem.gradient @ inverse)
        matrix = np.concatenate([problem.matrix @ inverse, self._slack], axis=1)
        scale = 1 / np.maximum(np.linalg.norm(matrix, axis=1), 1e-12)
        at_free = problem.matrix @ free
        lower, upper = (problem.lower - at_free) * scale, (problem.upper - at_free) * scale
        unit = max(lower.max(), -upper.min(), 1.0)
        y = self._backend(matrix * scale[:, None], np.maximum(lower / unit, -_FAR), np.minimum(upper / unit, _FAR))
        if y is None or not np.isfinite(y).all():
            self.reset()
            return None
        return free + inverse @ (unit * y[:size])


def _osqp(rows: int, size: int) -> _Backend:
    import osqp

    solver = osqp.OSQP()
    solver.setup(
        sparse.csc_matrix(np.eye(size)),
        np.zeros(size),
        sparse.csc_matrix(np.ones((rows, size))),
        -np.ones(rows),
        np.ones(rows),
        eps_prim_inf=1e-9,
        max_iter=20_000,
        polishing=True,
        polish_refine_iter=10,
        delta=1e-9,
        scaling=0,
        check_termination=10,
        adaptive_rho_interval=30,  # by iterations, not by the clock, so that runs repeat
        verbose=False,
    )

    def solve(matrix: Array, lower: Array, upper: Array) -> Array | None:
        solver.update(l=lower, u=upper)
        solver.update(Ax=matrix.ravel(order="F"))
        for tolerance in (1e-4, 1e-6, _TOLERANCE):  # polishing is exact once the active set is right
            solver.update_settings(eps_abs=tolerance, eps_rel=tolerance)
            result = solver.solve(raise_error=False)
            if _optimal(matrix, lower, upper, result.x, result.y):
                return result.x
        return result.x if result.info.status in ("solved", "solved inaccurate") else None

    return solve


def _optimal(matrix: Array, lower: Array, upper: Array, y: Array, multipliers: Array) -> bool:
    values = matrix @ y
    complementarity = values - np.clip(values + multipliers, lower, upper)
    return bool(max(np.abs(complementarity).max(), np.abs(y + multipliers @ matrix).max()) < _TOLERANCE)


def _proxqp(rows: int, size: int, equalities: int) -> _Backend:
    from proxsuite import proxqp

    solver = proxqp.dense.QP(size, equalities, rows - equalities)
    solver.settings.eps_abs = _TOLERANCE
    solver.settings.eps_primal_inf = 1e-12
    solver.settings.max_iter = 200
    solver.settings.max_iter_in = 100
    identity, zero = np.eye(size), np.zeros(size)

    def solve(matrix: Array, lower: Array, upper: Array) -> Array | None:
        equal, unequal = slice(equalities), slice(equalities, None)
        solver.init(identity, zero, matrix[equal], upper[equal], matrix[unequal], lower[unequal], upper[unequal], False)
        solver.solve()
        return solver.results.x if solver.results.info.status == proxqp.PROXQP_SOLVED else None

    return solve


def _qpsolvers(name: str, equalities: int) -> _Backend:
    import qpsolvers

    def solve(matrix: Array, lower: Array, upper: Array) -> Array | None:
        faces = np.r_[matrix[equalities:], -matrix[equalities:]]
        bounds = np.r_[upper[equalities:], -lower[equalities:]]
        size, finite = matrix.shape[1], bounds < _FAR
        with warnings.catch_warnings(action="ignore"):
            return qpsolvers.solve_qp(
                np.eye(size),
                np.zeros(size),
                faces[finite],
                bounds[finite],
                matrix[:equalities],
                upper[:equalities],
                solver=name,
            )

    return solve
