import itertools

import numpy as np
import pinocchio as pin
import pytest
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation
from support.robots import free_biped, strider

from mft_wbc.control import ControllerSettings, FrictionPyramid, PreferableSpace, WholeBodyController
from mft_wbc.estimation import State
from mft_wbc.loop import ControlLoop
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Dynamics, Robot
from mft_wbc.planning import Reference


def _standing(robot):
    state, reference = State.blank(robot), Reference(robot)
    frames = Dynamics(robot).frames
    reference.base_height[0], reference.feet[:, 0] = frames.position[0, 2], frames.position[1:3]
    return state, reference


def test_a_rectangles_rows_accept_exactly_the_wrenches_that_its_corners_can_give():
    robot, random = Robot(strider()), np.random.default_rng(0)
    controller = WholeBodyController(robot, ControllerSettings().tasks(robot.contact_names), [FrictionPyramid(0.7)])
    controller.step(*_standing(robot))
    problem, slope = controller._problem, 0.7 / np.sqrt(2)
    rays = [
        (np.array([0.1 * a, 0.05 * b, 0]), np.array([slope * c, slope * d, 1]))
        for a, b, c, d in itertools.product((1, -1), repeat=4)
    ]
    generators = np.array([np.r_[force, np.cross(corner, force)] for corner, force in rays]).T
    verdicts = []
    for _ in range(300):
        wrench = random.uniform(-1, 1, 6) * [55, 55, 0, 5.5, 11, 4] + [0, 0, 100, 0, 0, 0]
        values = (problem.matrix[:, robot.nv : robot.nv + 6] @ wrench - problem.upper)[problem.equalities :]
        verdicts.append(linprog(np.zeros(16), A_eq=generators, b_eq=wrench).success)
        assert (values <= 0).all() == verdicts[-1]
    assert 0.1 < np.mean(verdicts) < 0.9


def test_cartesian_rows_predict_the_foot_as_the_base_sees_it(situation):
    robot, random = Robot(free_biped()), np.random.default_rng(1)
    polygon = Polyhedron("right", "cartesian", random.normal(size=(3, 2)), random.normal(size=3))
    controller = WholeBodyController(robot, [], [PreferableSpace(polygon, horizon=0.05)])
    state, reference = situation(robot, random)
    controller.step(state, reference)
    acceleration, dynamics, dt, feet = random.normal(size=robot.nv), Dynamics(robot), 1e-4, []
    for time in (-dt, 0, dt):
        dynamics.update(pin.integrate(robot.model, state.q, time * state.v + time**2 / 2 * acceleration), state.v)
        frames = dynamics.frames
        feet.append((frames.rotation[0].T @ (frames.position[2] - frames.position[0]))[[0, 2]])
    ahead = feet[1] + 0.05 * (feet[2] - feet[0]) / (2 * dt) + 0.05**2 / 2 * (feet[0] - 2 * feet[1] + feet[2]) / dt**2
    excess = controller._problem.matrix[-3:, : robot.nv] @ acceleration - controller._problem.upper[-3:]
    assert 0.05**2 / 2 * excess == pytest.approx(polygon.A @ ahead - polygon.b, abs=1e-7)


def test_a_thousand_contact_switches_leave_no_pull_and_no_stale_row(biped):
    warm, cold, random = ControlLoop().controller, ControlLoop().controller, np.random.default_rng(2)
    state, reference = _standing(biped)
    for _ in range(1000):
        reference.support[:] = random.choice([0, 1e-9, 0.05, 1], 2)
        reference.base_height[2] = random.normal(0, 15)  # at times it would have to pull to follow
        cold._solver.reset()
        solution = warm.step(state, reference)
        assert solution.solved
        assert solution.torques == pytest.approx(cold.step(state, reference).torques, abs=1e-6)
        tangential, normal = solution.forces.reshape(2, 2).T
        assert (np.abs(tangential) <= 0.6 * normal + 1e-6).all()
        assert (normal <= reference.support * 3 * 23.5 * 9.81 + 1e-6).all()
        assert not solution.forces.reshape(2, 2)[reference.support == 0].any()


def test_the_pyramid_turns_with_the_ground(biped):
    controller = ControlLoop().controller
    state, reference = _standing(biped)
    reference.ground_rotation[:] = Rotation.from_euler("y", 0.3).as_matrix()
    for _ in range(200):
        tangential, normal = controller.step(state, reference).forces.reshape(2, 2).sum(axis=0)
    assert np.arctan2(-tangential, normal) == pytest.approx(0.3, abs=0.01)
