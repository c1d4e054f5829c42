import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose
from support.oracle import Oracle
from support.robots import ALL_ROBOTS, ROBOTS, random_state

from mft_wbc.model import Dynamics, Robot
from mft_wbc.model._closed_chain import ClosedChain


@pytest.fixture(scope="module", params=ALL_ROBOTS)
def robot(request):
    return Robot(ALL_ROBOTS[request.param]())


@pytest.fixture(params=range(3))
def moving(request, robot):
    q, v = random_state(robot, np.random.default_rng(request.param))
    dynamics = Dynamics(robot)
    dynamics.update(q, v)
    return dynamics


def test_terms_equal_mujocos(robot, moving):
    oracle = Oracle(robot, moving.q, moving.v)
    assert_allclose(moving.mass_matrix, oracle.mass, atol=1e-7)
    assert_allclose(moving.bias, oracle.bias, atol=1e-7)
    assert_allclose(moving.contact_jacobian, oracle.contact_jacobian(), atol=1e-10)
    assert_allclose(moving.loops.jacobian, oracle.loops()[0], atol=1e-10)
    position, jacobian, _ = oracle.base()
    assert_allclose(moving.frames.position[0], position, atol=1e-12)
    assert_allclose(moving.frames.velocity[0], jacobian @ moving.v, atol=1e-12)


def test_jacobians_and_drifts_equal_finite_differences(robot, moving):
    ahead, behind, dt = Dynamics(robot), Dynamics(robot), 1e-6
    ahead.update(pin.integrate(robot.model, moving.q, dt * moving.v), moving.v)
    behind.update(pin.integrate(robot.model, moving.q, -dt * moving.v), moving.v)
    frames = moving.frames
    assert_allclose(frames.jacobian @ moving.v, frames.velocity, atol=1e-12)
    assert_allclose((ahead.frames.position - behind.frames.position) / (2 * dt), frames.velocity[:, :3], atol=1e-7)
    assert_allclose((ahead.frames.velocity - behind.frames.velocity) / (2 * dt), frames.drift, atol=1e-6)
    assert_allclose((ahead.loops.jacobian - behind.loops.jacobian) @ moving.v / (2 * dt), moving.loops.drift, atol=1e-6)


def test_an_open_loops_rows_are_the_derivatives_of_its_gap_seen_from_the_first_link():
    robot, random = Robot(ROBOTS["strider"]()), np.random.default_rng(0)
    q, v = pin.integrate(robot.model, robot.home, random.normal(0, 0.2, robot.nv)), random.normal(size=robot.nv)
    dynamics, dt, gaps = Dynamics(robot), 1e-4, []
    for time in (-dt, dt, 0):
        dynamics.update(pin.integrate(robot.model, q, time * v), v)
        gaps.append(dynamics.frames.rotation[3].T @ dynamics.loops.gap[:3])
    to_world = dynamics.frames.rotation[3]
    assert_allclose(to_world @ (gaps[1] - gaps[0]) / (2 * dt), dynamics.loops.jacobian[:3] @ v, atol=1e-6)
    assert_allclose(to_world @ (gaps[0] + gaps[1] - 2 * gaps[2]) / dt**2, dynamics.loops.drift[:3], atol=1e-5)
    assert_allclose(dynamics.loops.jacobian[:, :6], 0, atol=1e-14)


def test_eliminated_equations_recover_the_torques_of_forward_dynamics(robot, moving):
    random, chain = np.random.default_rng(1), ClosedChain(moving)
    chain.update()
    torques, forces = random.normal(0, 10, len(robot.actuator_names)), random.normal(0, 30, len(robot.force_axis))
    oracle, rows = Oracle(robot, moving.q, moving.v), len(moving.loops.gap)
    applied = oracle.contact_jacobian().T @ forces - oracle.bias
    applied[robot.layout.driven_v] += torques
    j_h = oracle.loops()[0]
    system = np.block([[oracle.mass, -j_h.T], [j_h, np.zeros((rows, rows))]])  # (17)
    accelerations = np.linalg.lstsq(system, np.r_[applied, -moving.loops.drift], rcond=1e-11)[0][: robot.nv]
    assert_allclose(chain.torque @ np.r_[accelerations, forces, 1], torques, atol=1e-4)
    assert_allclose(chain.unactuated @ np.r_[accelerations, forces, 1], 0, atol=1e-4)
    assert np.linalg.matrix_rank(chain.unactuated) == robot.mobility - len(torques)
