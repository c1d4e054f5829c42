"""Our kernels for the spanning tree, against Pinocchio."""

import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose
from support.robots import biped, strider

from mft_wbc.model import Dynamics, Robot
from mft_wbc.model._rigid_bodies import move_joints


def random_state(robot, random):
    return pin.integrate(robot.model, robot.home, random.normal(size=robot.nv)), 3 * random.normal(size=robot.nv)


@pytest.mark.parametrize("description", [biped, strider])
def test_every_term_is_pinocchios(description):
    robot, random = Robot(description()), np.random.default_rng(0)
    dynamics, data = Dynamics(robot), robot.model.createData()
    for _ in range(5):
        q, v = random_state(robot, random)
        dynamics.update(q, v)
        pin.computeAllTerms(robot.model, data, q, v)
        joints, centroid = dynamics.kinematics.joints, dynamics.centroid
        pairs = {
            "placements": (joints.placements, [[*place.rotation.T, place.translation] for place in data.oMi]),
            "twists": (joints.twists, data.J.T),
            "twist rates": (joints.twist_rates, data.dJ.T),
            "mass matrix": (dynamics.mass_matrix, data.M),
            "bias": (dynamics._tree.bias, data.nle),
            "com": (centroid.position, data.com[0]),
            "momentum": (centroid.momentum_matrix, data.Ag),
            "momentum's rate": (centroid.momentum_matrix_rate, data.dAg),
        }
        for name, (ours, theirs) in pairs.items():
            assert_allclose(ours, theirs, atol=1e-10, err_msg=name)


def test_pinocchios_data_is_current_once_it_has_been_asked_for():
    robot, random = Robot(strider()), np.random.default_rng(1)
    dynamics = Dynamics(robot)
    dynamics.update(*random_state(robot, random))
    kept = dynamics.data
    for _ in range(2):
        assert_allclose(kept.M, dynamics.mass_matrix, atol=1e-10)
        dynamics.update(*random_state(robot, random))


def test_a_small_step_moves_the_joints_as_pinocchio_does():
    robot, random = Robot(strider()), np.random.default_rng(2)
    q, step = random_state(robot, random)[0], np.r_[np.zeros(6), 1e-3 * random.normal(size=robot.nv - 6)]
    assert robot.nq > robot.nv + 1  # it has a ball joint
    expected = pin.integrate(robot.model, q, step)
    move_joints(robot.tree.bodies, q, step)
    assert_allclose(q, expected, atol=1e-9)
