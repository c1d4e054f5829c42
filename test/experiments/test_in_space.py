"""The protocols for a robot with a free base. Where any robot will do, the planar biped is quicker."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest
from support.runs import cli

from mft_wbc.config import Config, configured_robot, fitted
from mft_wbc.experiments import _push_test, _robustness, _sweep, _walking_tests
from mft_wbc.experiments._push_test import largest_impulse, scan_in_space
from mft_wbc.experiments._walking_tests import climb, held_speeds, highest_step
from mft_wbc.simulation import Scenario, simulate

SPATIAL = {"robot": {"name": "spatial_biped"}}
CONFIG = Config(**SPATIAL)


@pytest.fixture(autouse=True)
def fresh(tmp_path, monkeypatch):
    """Results of earlier sweeps must not stand in for these."""
    monkeypatch.setattr(_sweep, "cache_folder", lambda: tmp_path)


@pytest.fixture(scope="module")
def mass():
    return configured_robot(CONFIG).mass


@pytest.fixture
def pushes(monkeypatch, mass):
    """Lists the trials in place of running them. The third trial of 0.4 m/s fails, and so does all over 0.75 m/s."""
    made, summary = [], simulate(Scenario(0.01), CONFIG)

    def pushed(config, command, push, seed, simulator):
        made.append((config, push))
        size = abs(push.impulse) / mass
        fails = size > 0.75 or (size == pytest.approx(0.4) and len(made) % 4 == 3)
        return dataclasses.replace(summary, recovered=not fails, peak_joint_speed_rad_s=len(made) % 4)

    monkeypatch.setattr(_push_test, "pushed", pushed)
    return made


def test_the_scan_stops_at_the_first_failure():
    assert scan_in_space(lambda impulse: impulse != 14, mass=20) == 12
    assert scan_in_space(lambda impulse: impulse < 30, mass=20, first=0.8) == 28
    assert scan_in_space(lambda impulse: False, mass=20) == 0


def test_each_push_is_tried_at_four_phases_of_a_stride(pushes, mass, tmp_path):
    options = "--direction", "right", "--seeds", 1, "--jobs", 1, "--json", "--out", tmp_path
    result = cli("push-test", "--robot", "spatial_biped", *options).json
    (row,) = result["rows"]
    assert (row["protocol"], row["max_push_m_s"], row["peak_joint_speed_rad_s"]) == ("spatial", 0.3, 3)
    assert (row["max_impulse_n_s"], row["failure"]) == (pytest.approx(0.3 * mass), "it was still moving after 5 s")
    assert [push.impulse / mass for _, push in pushes] == pytest.approx(np.repeat([-0.1, -0.2, -0.3, -0.4], 4)[:-1])
    assert {(push.heading, push.duration) for _, push in pushes} == {(np.pi / 2, 0.1)}
    assert not pushes[0][0].planner.model_fields_set  # the reference biped's gait is not forced on it
    assert "(0.30 m/s)" in Path(result["report"]).read_text()
    stride = 2 * fitted(CONFIG, configured_robot(CONFIG)).planner.step_time
    times = np.array([push.time for _, push in pushes])
    assert np.diff(times[:4]) == pytest.approx(stride / 4, rel=0.1)
    assert (times[4:] == times[:-4]).all()


def test_the_standing_test_allows_no_step(pushes, monkeypatch, tmp_path):
    monkeypatch.setattr("mft_wbc.reports.write_push_report", lambda *_: None)  # slow, and the same as above
    options = "--stand", "--seeds", 1, "--jobs", 1, "--json", "--out", tmp_path
    (row,) = cli("push-test", "--robot", "spatial_biped", *options).json["rows"]
    assert (row["protocol"], [trial["direction"] for trial in row["trials"]]) == ("standing", [1, -1])
    assert {(config.planner.stepping, push.time, push.duration) for config, push in pushes} == {(False, None, 0.01)}
    assert pushes[0][1].impulse == 1


def test_a_push_that_fells_it_ends_the_scan_with_the_cause():
    result = largest_impulse(SPATIAL, None, direction=2, seed=0, first=8.0)
    assert (result["max_impulse_n_s"], result["min_lti"]) == (0, None)
    assert result["failure"].startswith(("fall", "overspeed", "joint_limit", "qp_failure"))


def test_speeds_are_measured_after_it_has_settled():
    result = held_speeds({"planner": {"acceleration": 0.1}}, speed=1.0, duration=0.7)  # it is still speeding up
    assert (result["cause"], result["speed"]) == (None, pytest.approx(0.31, abs=0.04))


def test_a_step_is_raised_until_it_fails_at_any_of_four_edges(monkeypatch):
    tried = []

    def pretend(config, rise, edge, seed, simulator):
        tried.append((rise, edge))
        return "fall" if len(tried) == 10 else None

    monkeypatch.setattr(_walking_tests, "climb", pretend)
    assert highest_step({}) == {"seed": 0, "max_step_m": 0.02, "failure": "fall"}
    rises, edges = np.transpose(tried)
    assert rises.tolist() == [0.01] * 4 + [0.02] * 4 + [0.03] * 2
    assert np.diff(edges[:4]) == pytest.approx(0.5 * 0.7 / 4, rel=0.1)  # a stride of the reference biped takes 0.7 s


def test_it_climbs_a_low_step_and_not_a_wall(monkeypatch):
    monkeypatch.setattr(_walking_tests, "_PAST_THE_EDGE", 0.3)
    monkeypatch.setattr(_walking_tests, "_LONGEST_CLIMB", 3.0)
    assert climb(CONFIG, 0.01, edge=0.3, seed=0) is None
    assert climb(CONFIG, 0.3, edge=0.3, seed=0) is not None


def test_a_sweep_pushes_it_from_any_side_in_proportion_to_its_mass(mass, monkeypatch, tmp_path):
    runs = []
    monkeypatch.setattr(_robustness, "simulate", lambda *world: runs.append(world) or simulate(*world))
    options = "--runs", 2, "--duration", 0.1, "--jobs", 1, "--json", "--out", tmp_path
    vary = "--vary", "push", "--vary", "push_heading"
    result = cli("sweep", "--robot", "spatial_biped", *vary, *options).json
    for row, (scenario, config) in zip(result["rows"], runs, strict=True):
        (push,) = scenario.pushes
        assert (push.impulse, np.degrees(push.heading)) == pytest.approx((row["push"], row["push_heading"]))
        assert (push.duration, config.model_fields_set) == (0.1, {"robot", "simulation"})
    assert _robustness.default_ranges(configured_robot(CONFIG))["push"] == pytest.approx(
        (-mass / 2, mass / 2), rel=0.05
    )
    assert "a boom holds" in cli("sweep", *vary, *options).err
