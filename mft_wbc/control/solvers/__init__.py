"""QP solvers behind one interface.

The default is DAQP behind our active-set shortcut; the others give the same answer.
"""

from typing import Protocol

from mft_wbc.control._problem import Problem
from mft_wbc.control.solvers._daqp import DaqpSolver
from mft_wbc.errors import unknown_name
from mft_wbc.kernels import Array


class _Solver(Protocol):
    def solve(self) -> Array | None:
        """x for the problem's present values, or None."""

    def reset(self) -> None:
        """Drop the warm start."""


def check_solver(name: str) -> str:
    if name not in ("daqp", "proxqp", "osqp"):
        from mft_wbc.control.solvers._others import installed_solvers  # slow to import

        if name not in installed_solvers():
            raise unknown_name("solver", name, installed_solvers())
    return name


def make_solver(name: str, problem: Problem) -> _Solver:
    if check_solver(name) == "daqp":
        return DaqpSolver(problem)
    from mft_wbc.control.solvers._others import WhitenedSolver

    return WhitenedSolver(name, problem)
