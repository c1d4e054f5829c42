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


def passive_forces(robot, q, v):
    forces = robot.tree.per_velocity("damping") * v
    for joint in robot.description.joints:
        if joint.stiffness:
            bend = q[robot.layout.position_indices([joint.name])] - joint.spring_rest
            forces[robot.layout.velocity_indices([joint.name])] += joint.stiffness * bend
    return forces


@pytest.mark.parametrize("description", [biped, strider])
def test_every_term_is_pinocchios(description):
    robot, random = Robot(description()), np.random.default_rng(0)
    dynamics, data = Dynamics(robot), robot.model.createData()
    for _ in range(5):
        q, v = random_state(robot, random)
        dynamics.update(q, v)
        pin.computeAllTerms(robot.model, data, q, v)
        centroid, frames, model = dynamics.centroid, dynamics.frames, robot.model
        pin.forwardKinematics(model, data, q, v, 0 * v)
        base = robot.tree.link_ids[robot.description.links[0].name]
        aligned = pin.LOCAL_WORLD_ALIGNED
        pairs = {
            "base": (frames.position[0], data.oMi[base].translation),
            "base's velocity": (frames.velocity[0], pin.getVelocity(model, data, base, aligned).vector),
            "base's drift": (frames.drift[0], pin.getClassicalAcceleration(model, data, base, aligned).vector),
            "mass matrix": (dynamics.mass_matrix, data.M),
            "bias": (dynamics.bias, data.nle + passive_forces(robot, q, v)),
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


@pytest.mark.parametrize("description", [biped, strider])
def test_shared_dynamics_are_computed_once_and_to_the_same_bits(description):
    robot, random = Robot(description()), np.random.default_rng(3)
    (q, v), travels = random_state(robot, random), len(robot.layout.linear_axes)
    alone, second = Dynamics(robot), Dynamics(robot)
    first = second.sharing(np.r_[[0.0] * travels, q[travels:]], np.r_[[0.0] * travels, v[travels:]])
    first.compute()
    first.mass_matrix[0, 0] = -1.0  # a mark that a second computation would wipe out
    second.q[:], second.v[:] = q, v
    second.compute()
    alone.update(q, v)
    assert second.mass_matrix[0, 0] == -1.0
    terms = [(each.bias, each.contact_jacobian, *each.frames, *each.loops, *each.centroid) for each in (alone, second)]
    assert all(np.array_equal(*pair) for pair in zip(*terms, strict=True))
    second.v[-1] += 1e-12
    second.compute()
    assert np.array_equal(second.mass_matrix, alone.mass_matrix)
