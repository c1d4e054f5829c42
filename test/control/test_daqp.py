"""What solvers/_daqp.py relies on inside DAQP. A failure here means that a new version has moved it."""

from importlib.metadata import version

import numpy as np
import pytest

from mft_wbc.control._problem import Problem
from mft_wbc.control.solvers._daqp import DaqpSolver, is_feasible


def moved(what):
    return f"DAQP {version('daqp')}: {what}. Adapt mft_wbc/control/solvers/_daqp.py."


def nearest_to_zero(lower, upper, softness, equalities=0):
    """Minimise ½ ‖x‖² with a bound on each 2 xᵢ."""
    size = len(lower)
    arrays = (np.array(values, dtype=float) for values in (lower, upper, softness))
    return Problem(np.eye(size), np.zeros(size), 2 * np.eye(size), *arrays, equalities)


def test_the_flag_of_an_equality():
    x = DaqpSolver(nearest_to_zero([2, -2], [2, -2], [0, 0], equalities=2)).solve_afresh()
    assert x == pytest.approx([1, -1]), moved("EQUALITY no longer marks an equality")


def test_the_flag_and_the_weight_of_a_soft_row():
    x = DaqpSolver(nearest_to_zero([2, -np.inf], [np.inf, -2], [4, 12])).solve_afresh()
    assert x == pytest.approx([0.5, -0.25]), moved("a soft row's slack ε no longer costs ε² / (2 softness)")


def test_the_signs_of_the_multipliers():
    solver = DaqpSolver(nearest_to_zero([2, -9, -9], [9, -2, 9], [0, 0, 0]))
    solver.solve_afresh()
    assert solver._last.sides.tolist() == [-1, 1, 0], moved("'lam' is no longer positive at an upper bound")


def test_the_status_of_an_infeasible_problem():
    problem = nearest_to_zero([2, -9], [9, -2], [0, 0])
    problem.matrix[1] = problem.matrix[0]
    verdicts = is_feasible(problem, np.array([True, False])), is_feasible(problem, np.array([True, True]))
    assert (*verdicts, DaqpSolver(problem).solve_afresh()) == (True, False, None), moved("its status codes differ")
