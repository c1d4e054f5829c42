import math

import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose
from support.robots import biped, changed, strider

from mft_wbc.estimation import State
from mft_wbc.feasibility._area import ConvexRegion
from mft_wbc.model import Dynamics, Robot, limbs_place_feet
from mft_wbc.planning import BalancePlanner, Command, PlannerSettings, SupportProvider
from mft_wbc.planning._polygon import margin, nearest, toward


@pytest.fixture(scope="module")
def robot():
    return Robot(strider(), rigid=True)


def at_rest(robot, yaw=0.0, place=(0.0, 0.0)):
    state, dynamics = State.blank(robot), Dynamics(robot)
    state.q[:2], state.q[3:7] = place, (0, 0, math.sin(yaw / 2), math.cos(yaw / 2))
    dynamics.update(state.q, state.v)
    state.base_position[:], state.base_rotation[:] = state.q[:3], dynamics.frames.rotation[0]
    state.com_position[:], state.foot_position[:] = dynamics.data.com[0], dynamics.frames.position[1:3]
    return state


def settled(robot, state, command, answered=True):
    """The reference after 5 s in one state, and the ZMP that it asks for, from the middle of the feet."""
    planner, provider = BalancePlanner(robot, PlannerSettings()), SupportProvider(robot, 0.8)
    for _ in range(500):
        reference = planner.update(state, command, 0.01)
        if planner.query and answered:
            planner.answer(provider(planner.query))
    zmp = state.com_position - state.com_position[2] / 9.81 * reference.com[2]
    return planner, reference, (zmp - state.foot_position.mean(axis=0))[:2]


def test_the_polygon_agrees_with_the_support_areas_own_margin():
    random = np.random.default_rng(0)
    for count in random.integers(1, 9, 60):
        region = ConvexRegion.spanned_by(random.normal(size=(count, 2)))
        corners = region.vertices @ (1, 1j)
        for point in random.normal(size=(10, 2)):
            place, expected = complex(*point), region.margin(point)
            assert margin(corners, place) == pytest.approx(expected, abs=1e-9)
            assert abs(nearest(corners, place) - place) == pytest.approx(max(-expected, 0), abs=1e-9)


def test_a_far_target_keeps_its_direction():
    skewed = np.array([-1 - 1j, 1 - 1j, 1 + 1.1j, -1 + 0.9j])
    assert_allclose([toward(skewed, 50j), toward(skewed, 0.2 - 0.3j)], [1j, 0.2 - 0.3j], atol=1e-12)


def test_the_zmp_stays_on_the_soles_however_fast_the_com_goes(robot):
    state = at_rest(robot)
    state.com_velocity[:] = 3.0, -3.0, 0.0
    planner, _, zmp = settled(robot, state, Command())
    assert_allclose(zmp, (0.1, -0.17), atol=1e-6)
    assert planner.support_margin < -0.5
    assert np.abs(settled(robot, state, Command(), answered=False)[2]).min() > 1


def test_the_plan_turns_and_moves_with_the_feet(robot):
    command, turn = Command(shift=(0.01, 0.03), rpy=(0.05, -0.1, 0.2)), pin.rpy.rpyToMatrix(0, 0, 2.5)
    _, here, zmp_here = settled(robot, at_rest(robot), command)
    _, there, zmp_there = settled(robot, at_rest(robot, 2.5, (4.0, -7.0)), command)
    assert_allclose(here.base_rotation, pin.rpy.rpyToMatrix(0.05, -0.1, 0.2), atol=1e-9)
    assert_allclose(there.base_rotation, turn @ here.base_rotation, atol=1e-9)
    assert_allclose(zmp_there, turn[:2, :2] @ zmp_here, atol=1e-9)


def test_absurd_commands_are_clamped_and_nan_is_ignored(robot):
    state = at_rest(robot)
    planner, reference, _ = settled(robot, state, Command(height=99.0, shift=(0.0, 1e9), rpy=(9.0, 0.0, 0.0)))
    assert planner._progress.shift.imag == pytest.approx(0.6 * 0.17)
    assert reference.base_height[0] == pytest.approx(planner.height_range[1], abs=1e-3)
    assert robot.home_height < planner.height_range[1] < 0.68  # the legs' length
    assert_allclose(reference.base_rotation, pin.rpy.rpyToMatrix(0.3, 0, 0), atol=1e-9)
    nan = math.nan
    spoilt = settled(robot, state, Command(height=nan, shift=(nan, 0.0), rpy=(0.0, nan, 0.0)))[1]
    assert_allclose(spoilt.buffer, settled(robot, state, Command())[1].buffer, atol=1e-9)


def test_the_area_follows_a_drifting_estimate_and_is_dropped_when_answers_stop(robot):
    planner, reference, _ = settled(robot, at_rest(robot), Command())
    before, drifted = reference.com[2].copy(), at_rest(robot, place=(0.5, 0.0))
    assert_allclose(planner.update(drifted, Command(), 0.001).com[2], before, atol=1e-9)
    for _ in range(30):
        planner.update(drifted, Command(), 0.01)
    assert (planner.support_area, math.isnan(planner.support_margin)) == ((), True)


def test_it_is_known_whether_a_limb_places_each_foot():
    robots = [Robot(changed(biped(), limbs=biped().limbs[:count])) for count in (2, 1, 0)]
    assert [limbs_place_feet(robot) for robot in robots] == [True, False, False]
