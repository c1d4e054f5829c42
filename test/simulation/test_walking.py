"""One short case of each promise about walking. benchmarks/walking.py runs them in full."""

import numpy as np
import pytest
from support.runs import traced

from mft_wbc.config import Config
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, Terrain, simulate

FIXED = {"planner": {"fixed_timing": True}}


def walked(duration, command, config=None, **scenario):
    summary = simulate(Scenario(duration, command, **scenario), Config().override(config or {}))
    assert (summary.cause, summary.qp_failures) == (None, 0)
    assert summary.max_loop_gap_m < 1e-3
    return summary


@pytest.mark.parametrize(
    ("speed", "config"), [(-0.6, {}), (0.0, {}), (0.4, {}), (0.8, {}), (-0.6, FIXED), (0.6, FIXED)]
)
def test_it_holds_a_speed(speed, config):
    assert walked(8.0, Command(speed), config, seed=3).mean_speed_m_s == pytest.approx(speed, abs=0.05)


@pytest.mark.parametrize("gait", [{}, FIXED])
@pytest.mark.parametrize(
    ("mft", "lowest", "highest"),
    [({}, 0.42, 0.44), ({"space": "cartesian"}, 0.42, 0.44), ({"enabled": False}, 0.457, 0.463)],
)
def test_a_command_beyond_the_preferable_space_stops_at_its_edge(gait, mft, lowest, highest):
    summary = walked(3.0, Command(height=0.46), {**gait, "mft": mft})
    assert lowest < summary.mean_height_m < highest
    assert (summary.min_lti > 0.69) == mft.get("enabled", True)


def test_the_papers_gait_keeps_its_step_time_and_its_torques_do_not_jump():
    summary, trace = traced(3.7, config=FIXED)
    lift_offs = np.flatnonzero(np.diff((trace["planned_forces"][:, 1] > 50).astype(int)) < 0)
    assert np.diff(lift_offs) == pytest.approx(700, abs=15)
    assert summary.steps == 10
    assert np.abs(np.diff(trace["torques"][20:], axis=0)).max() < 8.0


def test_commands_change_while_walking():
    _, trace = traced(10.0, lambda time: Command(0.5, 0.41) if time < 4.5 else Command(-0.3, 0.36))
    for window, speed, height in ((slice(3100, 4500), 0.5, 0.41), (slice(8600, 10000), -0.3, 0.36)):
        assert trace["base_speed"][window].mean() == pytest.approx(speed, abs=0.05)
        assert trace["height"][window].mean() == pytest.approx(height, abs=0.005)


@pytest.mark.parametrize("rise", [0.03, -0.03])
@pytest.mark.parametrize("gait", [{}, FIXED])
def test_early_and_late_touch_down(rise, gait):
    summary = walked(5.0, Command(0.4), gait, terrain=Terrain([(0.55, 0.0), (0.55, rise)]))
    assert summary.distance_m > 1.4
    assert summary.mean_height_m == pytest.approx(0.399, abs=0.005)


def test_a_height_that_is_not_finite_leaves_the_last_good_one_in_force():
    assert walked(4.0, Command(0, np.nan), pushes=[Push(20.0, 0.5)]).mean_height_m == pytest.approx(0.399, abs=0.003)


def test_it_recovers_from_a_push_and_falls_from_a_blow():
    assert walked(8.0, Command(), FIXED, pushes=[Push(8.0)]).recovered
    summary = simulate(Scenario(8.0, pushes=[Push(150.0)]))
    assert summary.cause is not None
    assert summary.recovered is False


@pytest.mark.parametrize("solver", ["proxqp", "osqp"])
def test_the_other_solvers_walk_the_same(solver):
    expected, other = (traced(1.2, Command(0.4), {"controller": {"solver": name}})[1] for name in ("daqp", solver))
    np.testing.assert_allclose(other["torques"], expected["torques"], atol=1e-3)


def test_other_link_lengths_walk():
    legs = {"thigh_length": 0.20, "calf_length": 0.32, "hip_spacing": 0.0}
    assert walked(5.0, Command(0.4), {"robot": {"five_bar": legs}}).mean_speed_m_s == pytest.approx(0.4, abs=0.05)
