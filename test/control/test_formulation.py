import collections

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.formulation import solve_literally
from support.oracle import Oracle
from support.robots import ROBOTS

from mft_wbc.config import Config
from mft_wbc.control import ControllerSettings, Task, WholeBodyController
from mft_wbc.loop import ControlLoop
from mft_wbc.model import Robot


@pytest.mark.parametrize("mft", [True, False])
def test_the_fast_path_equals_the_literal_formulation(biped, hexagons, situation, mft):
    config, random = Config().override({"mft": {"enabled": mft}}), np.random.default_rng(0)
    controller, previous, bound = ControlLoop(config).controller, np.zeros(4), collections.Counter()
    for _ in range(150):
        state, reference = situation(biped, random, vigour=random.choice([0.3, 1, 3, 8]))
        solution = controller.step(state, reference)
        torques, accelerations, forces, _ = solve_literally(
            biped, config, hexagons if mft else (), state.q, state.v, reference, previous
        )
        assert solution.solved
        for ours, literal in (
            (solution.torques, torques),
            (solution.accelerations, accelerations),
            (solution.forces, forces),
        ):
            assert_allclose(ours, literal, rtol=0, atol=1e-6 * max(np.abs(literal).max(), 1))
        previous = solution.forces.copy()
        bound.update(limit.name for limit in controller.limits if limit.name in controller.explain())
    assert all(bound[limit.name] >= 3 for limit in controller.limits), f"the states must exercise every limit: {bound}"


class Gentle(Task):
    """Settles the motions of a spatial robot that the biped's tasks leave free."""

    def weights(self, robot):
        return np.full(robot.nv, 1e-3)

    def bind(self, rows, context):
        np.fill_diagonal(rows.matrix, 1.0)


@pytest.mark.parametrize("name", ["biped", "free_biped", "welded_biped", "strider"])
def test_mujoco_accelerates_as_the_qp_predicts(name, situation):
    robot, random, settings = Robot(ROBOTS[name]()), np.random.default_rng(1), ControllerSettings()
    extra = [Gentle()] if robot.description.base == "free" else []
    controller = WholeBodyController(robot, [*settings.tasks(robot.contact_names), *extra], settings.limits())
    errors = []
    for _ in range(20):
        state, reference = situation(robot, random, vigour=0.2)
        reference.support[:] = 1, random.choice([0, 1])
        solution = controller.step(state, reference)
        assert solution.solved
        actual = Oracle(robot, state.q, state.v).accelerate(solution.torques, solution.forces)
        errors.append(np.linalg.norm(actual - solution.accelerations) / np.linalg.norm(actual))
    assert max(errors) < 0.01  # not zero, as the loops are soft in the QP and in MuJoCo


@pytest.mark.parametrize("solver", ["proxqp", "osqp"])
def test_every_solver_gives_daqps_answer(biped, situation, solver):
    random = np.random.default_rng(2)
    ours, other = (
        ControlLoop(Config().override({"controller": {"solver": name}})).controller for name in ("daqp", solver)
    )
    for _ in range(60):
        state, reference = situation(biped, random, vigour=random.choice([0.3, 1, 2]))
        expected, solution = ours.step(state, reference), other.step(state, reference)
        assert solution.solved
        assert_allclose(solution.torques, expected.torques, atol=1e-3)
        assert_allclose(solution.forces, expected.forces, atol=1e-2)


def test_the_route_through_qpsolvers_gives_the_same_answer(biped, situation):
    from mft_wbc.control.solvers._others import WhitenedSolver, _qpsolvers

    controller = ControlLoop().controller
    expected = controller.step(*situation(biped, np.random.default_rng(3)))
    solver = WhitenedSolver("osqp", controller._problem)
    solver._backend = _qpsolvers("daqp", controller._problem.equalities)
    assert_allclose(solver.solve()[11:], expected.forces, atol=1e-4)


def test_the_last_active_set_gives_daqps_answer_or_declines(biped, situation):
    random, controller, taken = np.random.default_rng(4), ControlLoop().controller, collections.Counter()
    solver = controller._solver
    for _ in range(200):
        controller.step(*situation(biped, random, vigour=random.choice([0.3, 1, 3, 8])))
        expected = solver.solve_afresh()
        sides = solver._last.sides
        spoilt = random.integers(len(sides), size=random.choice([0, 1, 3, 30]))
        sides[spoilt] = random.choice([-1, 0, 1], len(spoilt))
        taken[found := solver._last.solve()] += 1
        assert found or len(spoilt)
        if found:
            assert_allclose(solver._last.x, expected, rtol=0, atol=1e-7 * np.abs(expected).max())
    assert min(taken[True], taken[False]) > 20


@pytest.mark.parametrize("solver", ["daqp", "osqp"])
def test_a_number_that_is_not_finite_anywhere_in_the_problem_gives_no_solution(biped, situation, solver):
    random, controller = np.random.default_rng(5), ControlLoop(Config(controller={"solver": solver})).controller
    state, reference = situation(biped, random)
    problem, cost, assemble = controller._problem, controller._cost, controller._fills[-1]
    inequalities = slice(problem.equalities, None)
    cases = [(array, bad) for array in (cost.matrix, cost.target, problem.matrix) for bad in (np.nan, np.inf)]
    cases += [(problem.lower[inequalities], np.nan), (problem.upper[inequalities], np.nan)]
    for array, bad in cases * 20:
        controller._fills[-1] = assemble
        assert controller.step(state, reference).solved
        place = tuple(random.integers(array.shape))
        if array is cost.target and not cost.matrix[place].any():
            continue
        good = array[place]
        controller._fills[-1] = lambda: (array.__setitem__(place, bad), assemble())  # noqa: B023
        assert not controller.step(state, reference).solved
        assert "not finite" in controller.explain()
        array[place] = good
