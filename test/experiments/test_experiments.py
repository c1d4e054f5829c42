"""One quick case of each experiment. The commands and benchmarks/experiments.py run them in full."""

import functools
import json
import math
from pathlib import Path

import numpy as np
import pytest
from support.runs import cli, traced

from mft_wbc.config import Config
from mft_wbc.errors import InputError
from mft_wbc.experiments import _sweep
from mft_wbc.experiments._push_test import repeated_pushes, scan, trial
from mft_wbc.experiments._robustness import RANGES, _draw, _world, default_ranges, robustness
from mft_wbc.experiments._sweep import sweep
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, Terrain, simulate

FIXED = Config().override({"planner": {"fixed_timing": True}})


@pytest.fixture(autouse=True)
def kept(tmp_path, monkeypatch):
    """Results of earlier sweeps must not stand in for these."""
    monkeypatch.setattr(_sweep, "cache_folder", lambda: tmp_path)
    return tmp_path / "sweeps"


def test_the_scan_stops_at_the_first_failure_even_if_more_would_pass():
    assert scan(lambda impulse: impulse < 7.45 or impulse > 8.5) == 7.4
    assert scan(lambda impulse: impulse != 8) == 7.9
    assert scan(lambda impulse: False) == 0


@pytest.mark.parametrize(
    ("config", "height", "impulse"),
    [(FIXED, 0.38, 10.7), (FIXED, 0.46, -6.6), (Config(), 0.38, -21.0), (Config(), 0.46, 21.0)],
)
def test_it_takes_the_papers_impulse_with_its_gait_and_twice_its_best_with_ours(config, height, impulse):
    summary = trial(config, height, impulse, seed=1)
    assert summary.recovered
    assert 7.0 < summary.duration_s < 8.2


def test_a_gait_that_lifts_one_foot_before_the_other_lands_is_pushed_too():
    changes = {"planner": {"fixed_timing": True}, "simulation": {"delay_ticks": 8}, "mft": {"enabled": False}}
    assert trial(Config().override(changes), 0.46, 3.0, 0).recovered


def test_strain_is_what_the_trace_shows():
    summary, trace = traced(2.0, Command(0, 0.46), {"mft": {"enabled": False}}, pushes=[Push(15.0, 1.2)])
    assert summary.peak_joint_speed_rad_s == np.abs(trace["v"][:, 3::2]).max()
    assert summary.time_at_torque_limit_s >= (np.abs(trace["torques"]) > 40 - 1e-6).any(axis=1).sum() / 1000 > 0
    assert summary.time_outside_space_s >= (trace["height"] > 0.44).sum() / 1000 - 0.05 > 0.5


def test_twelve_pushes():
    scenario = repeated_pushes(15.0, seed=0)
    assert (len(scenario.pushes), {push.impulse for push in scenario.pushes}) == (12, {15.0, -15.0})
    assert simulate(scenario).recovered


def test_rough_terrain_a_users_terrain_and_a_brisk_walk(tmp_path):
    assert simulate(Scenario(20.0, Command(0.4), terrain=Terrain.rough(3), seed=3)).distance_m > 7.2
    steps = Path(__file__).parents[2] / "examples" / "steps.csv"
    assert (
        cli("walk", "--terrain", steps, "--speed", 0.5, "--duration", 9, "--json", "--out", tmp_path).json["distance_m"]
        > 3.4
    )
    assert cli("check", steps, "--json").json["points"] == 6
    assert simulate(Scenario(7.0, Command(1.2))).mean_speed_m_s == pytest.approx(1.2, abs=0.05)


def test_draws_cover_their_ranges_and_change_the_world_alone():
    draws = [_draw(RANGES, seed) for seed in range(300)]
    assert {drawn["delay"] for drawn in draws} == {1, 2, 3, 4}
    assert all(low <= drawn[name] <= high for drawn in draws for name, (low, high) in RANGES.items())
    scenario, config = _world(Config(), {"mass": 1.2, "noise": 2.0, "push": 5.0, "push_phase": 0.5}, 0.5, 10.0, 0)
    assert (config.simulation.payload, config.simulation.gyro_noise) == pytest.approx((3.36, 0.01))
    assert (config.robot, config.estimator, scenario.pushes[0].time) == (Config().robot, Config().estimator, 5.35)


def test_a_sweep_gives_one_result_for_any_workers_and_on_a_cluster(biped, kept, monkeypatch):
    from distributed import LocalCluster

    ranges = default_ranges(biped)

    def fresh(**options):
        for file in kept.glob("*"):
            file.unlink()
        return robustness(Config(), ranges, 3, 0.5, 1.0, 0, **options)

    alone = fresh(workers=1)
    assert fresh(workers=2) == alone
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster:
        address = cluster.scheduler_address
        assert fresh(cluster=address) == alone
    monkeypatch.setattr(_sweep, "_WORKER_TIMEOUT", 0.2)
    with LocalCluster(n_workers=0, **loopback) as cluster, pytest.raises(InputError, match="has no workers"):
        fresh(cluster=cluster.scheduler_address)
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        fresh(cluster=address)


def test_an_interrupted_sweep_resumes(kept):
    calls, jobs = [], [{"x": x} for x in range(6)]

    def root(x):
        calls.append(x)
        return math.sqrt(x)

    def interrupt(share):
        if share == 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(root, jobs, workers=1, progress=interrupt)
    next(kept.iterdir()).write_text("{cut")
    calls.clear()
    assert sweep(root, jobs, workers=1) == [math.sqrt(x) for x in range(6)]
    assert len(calls) == 4


def test_the_sweep_command(tmp_path):
    options = ["--runs", 4, "--duration", 2, "--jobs", 1, "--json", "--out", tmp_path]
    result = cli("sweep", "--vary", "mass=1:6", "--vary", "delay", *options).json
    assert [row["finished"] for row in result["rows"]] == [row["mass"] < 1.6 for row in result["rows"]]
    assert "Success map" in Path(result["report"]).read_text()
    for vary, cause in (
        ("mas", "did you mean 'mass'"),
        ("friction=1", "LOW:HIGH"),
        ("push_phase", "needs a push"),
        ("friction=-1:1", "simulation.friction"),
    ):
        outcome = cli("sweep", "--vary", vary, *options)
        assert (outcome.code, cause in outcome.err) == (2, True)


def test_the_push_test_command(tmp_path, monkeypatch):
    one_push = functools.partial(repeated_pushes, count=1)  # test_twelve_pushes runs the whole series
    monkeypatch.setattr("mft_wbc.reports._push_report.repeated_pushes", one_push)
    (tmp_path / "slow.yaml").write_text("planner: {step_time: 0.5}")  # it falls sooner, which keeps this short
    options = [
        "--fixed-timing",
        "--config",
        tmp_path / "slow.yaml",
        "--seeds",
        1,
        "--direction",
        "backward",
        "--jobs",
        1,
        "--out",
        tmp_path,
    ]
    result = cli("push-test", "--heights", 0.42, "--json", *options).json
    (row,) = result["rows"]
    assert (row["height_m"], 3 <= row["max_impulse_n_s"] < 10, row["min_lti"] > 0.6) == (0.42, True, True)
    assert json.loads((Path(result["report"]).parent / "push-test.json").read_text())["rows"] == [row]
    assert Path(result["report"]).read_text().count("<img") == 3
    assert "height may be from" in cli("push-test", "--heights", "0.4,0.42", 0.9, *options).err
