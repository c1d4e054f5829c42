"""The plan of footsteps, against integration, SciPy's optimiser and an ideal pendulum."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import minimize
from support.ideal_robot import DT, IdealRobot

from mft_wbc.planning import Command
from mft_wbc.planning._footstep_search import improve
from mft_wbc.planning._pendulum import predict, steady_step


def test_prediction_equals_integration():
    result = solve_ivp(lambda _, x: [x[1], 25 * x[0]], (0, 0.3), [-0.1 + 0.05j, 0.7 - 0.2j], rtol=1e-10, atol=1e-12)
    assert predict(-0.1 + 0.05j, 0.7 - 0.2j, 5.0, 0.3) == pytest.approx(result.y[:, -1])


def test_the_steady_step_repeats_at_its_mean_velocity():
    velocity, width, travelled = 0.6 - 0.2j, 0.2j, 0j
    ahead, speed = start = steady_step(velocity, width, 5.0, 0.3)
    for side in (-1, 1):
        offset, speed = predict(-ahead, speed, 5.0, 0.3)
        travelled += ahead + offset
        ahead = steady_step(velocity, side * width, 5.0, 0.3)[0]
    assert (ahead, speed, travelled / 0.6) == pytest.approx((*start, velocity))


@pytest.mark.parametrize("fixed_timing", [False, True])
@pytest.mark.parametrize("speed", [-0.6, 0.3, 0.6])
def test_an_ideal_pendulum_settles_at_the_commanded_mean_speed(biped, speed, fixed_timing):
    ideal = IdealRobot(biped, fixed_timing=fixed_timing)
    ideal.run(Command(speed), 8.0)
    assert ideal.mean_velocity() == pytest.approx(speed, abs=0.005)


def test_the_papers_foothold_is_equation_22(biped):
    """Two speeds that differ by this much at touch-down give footholds that differ by (k_v + k_p) times it."""
    aims = []
    for change in (0.0, 0.05):
        ideal = IdealRobot(biped, fixed_timing=True)
        ideal.run(Command(), 0.3)
        ideal.state.com_velocity[0] += change
        ideal.run(Command(), DT)
        aims.append(ideal.planner.foothold)
    offset, speed = predict(
        0j, 0.05 + 0j, math.sqrt(9.81 / ideal.state.com_position[2]), ideal.planner._progress.remaining
    )
    assert aims[1] - aims[0] == pytest.approx((offset + (0.16 + 0.08) * speed / ideal.planner.gait.speed_ratio).real)


def test_it_walks_sideways_while_it_turns_and_then_stands(spatial_biped):
    ideal = IdealRobot(spatial_biped)
    ideal.run(Command(0.3, sideways=-0.2, turn=0.5), 6.0)
    assert abs(ideal.mean_velocity()) == pytest.approx(math.hypot(0.3, 0.2), abs=0.01)
    ideal.run(Command(stand=True), 3.0)
    assert ideal.planner.standing
    assert abs(np.diff(ideal.landings[-1][1])) == pytest.approx(0.2, abs=0.03)
    assert ideal.state.com_velocity == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_after_any_push_the_steps_keep_their_limits_and_catch_it(spatial_biped, seed):
    ideal, random = IdealRobot(spatial_biped), np.random.default_rng(seed)
    ideal.run(Command(), random.uniform(1.0, 1.6))
    direction = random.uniform(0, math.tau)
    ideal.state.com_velocity[:2] += 0.9 * math.cos(direction), 0.6 * math.sin(direction)
    ideal.run(Command(), 4.0)
    assert abs(ideal.mean_velocity()) < 0.05
    for duration, (left, right) in ideal.landings:
        assert 0.1 < duration < 0.5
        assert abs(left - right) < 2 * 0.6 * ideal.state.com_position[2]  # friction
        assert (left - right).imag > 0.01 or abs((left - right).real) > 0.14  # side by side, or clear of the blade


@pytest.mark.parametrize("push", [0.5, -0.3 + 0.3j, 0.4j])
def test_a_general_optimiser_finds_no_better_plan_nearby(spatial_biped, push):
    ideal = IdealRobot(spatial_biped)
    ideal.run(Command(0.3), 1.0)
    ideal.state.com_velocity[:2] += push.real, push.imag
    ideal.run(Command(0.3), DT)
    memory = ideal.planner._memory
    search, weights = memory.search, memory.weights
    for _ in range(100):
        ours = improve(search, memory.body, memory.now, weights)
    judge_only = search._replace(free=search.free[:0], change=search.change[:0])

    def cost(values):
        search.plan.reshape(-1)[search.free] = values
        return improve(judge_only, memory.body, memory.now, weights)

    best = minimize(cost, search.plan.reshape(-1)[search.free], method="Powell").fun
    assert best <= ours < 1.05 * best + 1e-4  # Gauss-Newton can stop at a kink between two limits
