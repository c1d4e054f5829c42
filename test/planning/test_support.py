import numpy as np
import pytest

from mft_wbc.config import Config
from mft_wbc.feasibility import RobotStance
from mft_wbc.model import FiveBarBiped, Robot
from mft_wbc.model._limb import posture_with_feet
from mft_wbc.planning import Command, SupportAnswer, SupportProvider, SupportQuery
from mft_wbc.simulation import Push, Scenario, simulate
from mft_wbc.simulation._run import Simulation

STAND = Command(stand=True)


def _query(rear, front, com=(0.0, 0.0, 0.42)):
    return SupportQuery(7, (0.0, 0.0, 0.41), com, ((front, 0.1, 0.0), (rear, -0.1, 0.0)), 0.0)


def test_the_span_is_the_feets_until_friction_cuts_it(biped):
    assert SupportProvider(biped, 0.6)(_query(-0.1, 0.15)).span == pytest.approx((-0.1, 0.15))
    assert SupportProvider(biped, 0.2)(_query(-0.05, 0.15)).span == pytest.approx((-0.05, 0.2 * 0.42))
    assert SupportProvider(biped, 0.6)(_query(0.05, 0.05)).span == pytest.approx((0.05, 0.05))
    assert SupportProvider(biped, 0.2)(_query(0.1, 0.15)) == SupportAnswer(7, None)


def test_weak_motors_cut_it_as_the_limbs_polygons_do():
    weak = Robot(FiveBarBiped(max_torque=16).describe())
    stance = RobotStance(weak, posture_with_feet(weak, [np.array([x, 0, -0.4]) for x in (0.15, -0.15)]), friction=0.6)
    expected = np.sort(stance.feasible_wrenches("orsolino").support_area().vertices[:, 0])
    assert expected[1] < 0.14
    assert SupportProvider(weak, 0.6)(_query(-0.15, 0.15, tuple(stance.com))).span == pytest.approx(expected, abs=0.005)


def test_on_a_slippery_floor_short_steps_save_the_robot_from_a_push_that_fells_it_unwarned():
    slippery, scenario = Config().override({"simulation": {"friction": 0.25}}), Scenario(7.5, pushes=[Push(21.0)])
    warned = simulate(scenario, slippery.override({"controller": {"friction": 0.25}}))
    assert (warned.recovered, warned.moved_footholds > 0) == (True, True)
    assert simulate(scenario, slippery).recovered is False


def _run(provider, delay_ticks=0, **planner):
    """Walks into a push on a slippery floor, with answers that come this late."""
    config = Config().override({"controller": {"friction": 0.25}, "planner": planner})
    simulation, pending = Simulation(Scenario(1.6, pushes=[Push(15.0, 0.85)]), config), []
    real, simulation.loop.answer, deliver = simulation.provider, lambda answer: None, simulation.loop.answer
    simulation.provider = lambda query: pending.append((simulation.ticks + delay_ticks, provider(real(query))))
    for _ in simulation.blocks(1):
        while pending and pending[0][0] < simulation.ticks:
            deliver(pending.pop(0)[1])
    return simulation.plant.q.tolist(), simulation.loop.planner.moved_footholds


def test_answers_that_are_in_time_give_one_run_and_those_that_are_not_give_the_run_without_any():
    prompt, without = _run(lambda answer: answer), _run(lambda answer: answer, support_area=False)
    assert prompt[1] > without[1] == 0
    assert _run(lambda answer: answer, delay_ticks=4) == prompt
    assert _run(lambda answer: answer, delay_ticks=80) == without
    assert _run(lambda answer: SupportAnswer(answer.number - 1, None)) == without
    assert _run(lambda answer: SupportAnswer(answer.number, (np.nan, 0.0))) == without


@pytest.mark.parametrize(("impulse", "steps"), [(5.0, False), (-5.0, False), (15.0, True), (-20.0, True)])
def test_standing_absorbs_a_small_push_and_steps_for_a_large_one(impulse, steps):
    simulation = Simulation(Scenario(6.0, STAND, [Push(impulse, 2.5)]), Config())
    planner, margins, before = simulation.loop.planner, [], None
    for block in simulation.blocks():
        margins += block["support_margin"].tolist()
        if simulation.ticks == 2500:
            before = simulation.referee.steps
            assert planner.standing
            assert np.ptp(planner.support_span) == pytest.approx(0.2, abs=0.03)
    assert (simulation.referee.steps > before) == steps == (min(margins[2500:2700]) < 0.002)  # it steps at the edge
    assert (planner.standing, simulation.plant.touching()) == (True, {0, 1})
    assert margins[-1] == pytest.approx(np.ptp(planner.support_span) / 2, abs=0.005)


def test_it_stops_from_a_walk_and_walks_on():
    simulation = Simulation(Scenario(10.0, lambda time: STAND if 2.5 < time < 6 else Command(0.5)), Config())
    speeds = np.concatenate([block["base_speed"].copy() for block in simulation.blocks()])
    assert np.abs(speeds[5500:6000]).max() < 0.02
    assert speeds[8600:].mean() == pytest.approx(0.5, abs=0.06)


def test_every_question_of_a_walk_is_about_the_coming_stance():
    simulation, misses = Simulation(Scenario(1.2, Command(0.5)), Config()), []
    for _ in simulation.blocks(1):
        query, planner = simulation.loop.planner.query, simulation.loop.planner
        if query and not planner.standing:
            misses.append(min(abs(x - planner.foothold) for x, _, _ in query.feet))
    assert len(misses) >= 3 and max(misses) < 1e-9
