"""Each task's rows against finite differences of what it tracks."""

import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose
from support.robots import changed, random_state, strider

from mft_wbc.control import (
    AngularMomentum,
    BaseOrientation,
    CentreOfPressure,
    ComPosition,
    ContactForceCost,
    ControllerSettings,
    FootOrientation,
    FrictionPyramid,
    Posture,
    WholeBodyController,
)
from mft_wbc.errors import InputError
from mft_wbc.estimation import State
from mft_wbc.model import Dynamics, Robot
from mft_wbc.planning import Reference

STEP = 1e-6


def with_line_feet():
    feet = [foot.model_copy(update={"half_size": (0.1, 0.0)}) for foot in strider().contacts]
    return changed(strider(), contacts=feet)


@pytest.mark.parametrize("seed", range(3))
def test_each_error_is_the_real_acceleration_less_the_wanted(seed):
    robot, random = Robot(with_line_feet(), rigid=True), np.random.default_rng(seed)
    state, reference, acceleration = State.blank(robot), Reference(robot), random.normal(size=robot.nv)
    state.q[:], state.v[:] = random_state(robot, random)
    reference.com[:], reference.posture[:], reference.support[:] = (
        random.normal(size=(3, 3)),
        random.normal(size=8),
        (1, 0),
    )
    reference.base_rotation[:], reference.ground_rotation[:] = (pin.exp3(random.normal(size=3)) for _ in range(2))
    gains = {"kp": 7.0, "kd": 3.0}
    feet = FootOrientation("left", **gains), FootOrientation("right", **gains)
    tasks = ComPosition(**gains), AngularMomentum(kd=3.0), Posture(**gains), BaseOrientation(**gains), *feet
    controller = WholeBodyController(robot, [*tasks, ContactForceCost()], [FrictionPyramid()])
    controller.step(state, reference)

    def rates(time):
        dynamics, data = Dynamics(robot), robot.model.createData()
        q, v = pin.integrate(robot.model, state.q, time * state.v), state.v + time * acceleration
        dynamics.update(q, v)
        momentum = pin.computeCentroidalMomentum(robot.model, data, q, v)
        return (
            momentum.linear / robot.mass,
            momentum.angular,
            v[robot.layout.driven_v],
            *dynamics.frames.velocity[:3, 3:],
        )

    now, real = (
        rates(0.0),
        [(after - before) / (2 * STEP) for after, before in zip(rates(STEP), rates(-STEP), strict=True)],
    )
    dynamics = Dynamics(robot)
    dynamics.update(state.q, state.v)
    base, left, right = dynamics.frames.rotation[:3]
    com = pin.centerOfMass(robot.model, robot.model.createData(), state.q)
    pulls = (
        reference.com[2] + 3 * reference.com[1] + 7 * (reference.com[0] - com),
        0.0,
        7 * (reference.posture - state.q[robot.layout.driven_q]),
        7 * pin.log3(reference.base_rotation @ base.T),
        0.0,
        7 * pin.log3(reference.ground_rotation[1] @ right.T),
    )
    axes = np.eye(3), np.eye(3), np.eye(8), base.T, left.T[1:], right.T[1:]  # a line is free to roll
    for task, rows, rate, actual, pull, onto in zip(tasks, controller._task_rows, now, real, pulls, axes, strict=False):
        error = rows.matrix[:, : robot.nv] @ acceleration - rows.target
        assert_allclose(error, onto @ (actual - pull + 3 * rate), atol=1e-5, err_msg=task.name)


def test_a_rigid_model_locks_springs_and_spins_and_drops_a_lines_roll_moment():
    plain, rigid = Robot(with_line_feet()), Robot(with_line_feet(), rigid=True)
    assert (plain.mobility, rigid.mobility) == (6 + 8 + 4, 6 + 8)
    assert (len(plain.force_axis), rigid.force_axis.tolist()) == (12, [0, 1, 2, 4, 5] * 2)
    assert_allclose(plain.home, rigid.home)


def test_a_wrong_axis_is_named():
    with pytest.raises(InputError, match="axes must be"):
        ComPosition(axes="xw")


@pytest.mark.parametrize("seed", range(3))
def test_the_centre_of_pressure_is_where_the_ground_gives_no_moment(seed):
    """The moment comes from the rate of the whole robot's momentum, not from the contact forces."""
    robot, random = Robot(strider(), rigid=True), np.random.default_rng(seed)
    state, reference = State.blank(robot), Reference(robot)
    state.q[:], state.v[:] = random_state(robot, random, spread=0.02, speed=0.1)  # the soles stay level
    dynamics = Dynamics(robot)
    dynamics.update(state.q, state.v)
    reference.base_height[0] = state.q[2]
    reference.pressure[:] = dynamics.frames.position[1:3].mean(axis=0) + np.r_[random.uniform(-0.05, 0.05, 2), 0]
    tasks = [*ControllerSettings().tasks_for(robot), CentreOfPressure(1e8)]
    solution = WholeBodyController(robot, tasks, []).step(state, reference)
    data = robot.model.createData()
    rate = pin.computeCentroidalMomentumTimeVariation(robot.model, data, state.q, state.v, solution.accelerations)
    force = rate.linear + np.array([0, 0, 9.81 * robot.mass])
    assert force[2] > 0.2 * 9.81 * robot.mass
    assert_allclose((rate.angular + np.cross(data.com[0] - reference.pressure, force))[:2], 0, atol=0.05)
