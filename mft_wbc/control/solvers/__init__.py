"""QP solvers behind one interface. DAQP is the fast path; the others are set to give the same answer."""

from typing import Protocol

from mft_wbc.control._problem import Problem
from mft_wbc.control.solvers._daqp import DaqpSolver
from mft_wbc.errors import unknown_name
from mft_wbc.kernels import Array

__all__: list[str] = []


class _Solver(Protocol):
    def solve(self) -> Array | None:
        """x for the problem's present values, or None."""

    def reset(self) -> None:
        """Drop the warm start."""


def _check_solver(name: str) -> str:
    if name not in ("daqp", "proxqp", "osqp"):
        from mft_wbc.control.solvers._others import installed_solvers  # slow to import

        if name not in installed_solvers():
            raise unknown_name("solver", name, installed_solvers())
    return name


def _make_solver(name: str, problem: Problem) -> _Solver:
    if _check_solver(name) == "daqp":
        return DaqpSolver(problem)
    from mft_wbc.control.solvers._others import WhitenedSolver

    return WhitenedSolver(name, problem)
