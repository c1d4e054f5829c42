"""Other people's robots, in MuJoCo, on estimated state."""

import math
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.runs import cli

from mft_wbc._io._files import read_yaml, to_yaml
from mft_wbc.config import Config, load_config
from mft_wbc.experiments._exercise import exercise_routine
from mft_wbc.experiments._sweep import _key
from mft_wbc.planning import Command
from mft_wbc.reports._run_plots import standing_posture
from mft_wbc.simulation import Push, Scenario, simulate
from mft_wbc.simulation._run import Simulation


@pytest.mark.parametrize(
    ("name", "squat", "sideways", "forward", "impulse"),
    [("cassie", 0.17, 0.06, 0.035, 6.0), ("battobot", 0.06, 0.08, 0.05, 6.0), ("minitaur", 0.015, None, 0.04, 3.0)],
)
def test_it_stands_30_s_squats_shifts_its_weight_and_takes_a_push(example, name, squat, sideways, forward, impulse):
    config = load_config(example(name))
    home = Simulation(Scenario(0.01), config).loop.robot.home_height
    simulation = Simulation(Scenario(32.0, exercise_routine(home), [Push(impulse, 26.0, math.radians(60))]), config)
    trace = np.concatenate([block[::100].copy() for block in simulation.blocks()])
    summary, ends = simulation.summary(), trace[29::30]  # of each move
    assert (summary.cause, summary.recovered, summary.qp_failures) == (None, True, 0)
    rpy, shift = standing_posture(simulation.loop.robot, ends["q"])
    assert_allclose(ends["height"][[0, 2]], home, atol=0.004)
    assert ends["height"][1] < home - squat
    assert_allclose(shift[:3], 0, atol=0.006)
    assert sideways is None or min(shift[3, 1], -shift[4, 1]) > sideways  # Minitaur's legs cannot move sideways
    assert min(shift[5, 0], -shift[6, 0]) > forward
    assert rpy[7, 1] == pytest.approx(0.15, abs=0.06)
    assert np.hypot(*trace["v"][261, :2]) > 0.05  # the push was felt
    assert np.abs(trace["estimated_velocity"][10:260, 0] - trace["base_speed"][10:260]).max() < 0.03


def test_minitaur_stops_at_the_edge_of_its_preferable_space(example):
    config, scenario = load_config(example("minitaur")), Scenario(3.0, Command(height=0.3, stand=True))
    held, free = simulate(scenario, config), simulate(scenario, config.override({"mft": {"enabled": False}}))
    assert (held.cause, free.cause) == (None, None)
    assert held.min_lti == pytest.approx(0.7, abs=0.015)
    assert (free.min_lti < 0.6, free.mean_height_m - held.mean_height_m > 0.015) == (True, True)


def test_its_bag_replays_exactly_when_the_robots_files_are_gone(example, data, tmp_path, monkeypatch):
    config = example("cassie")
    shutil.copytree(data / "robots" / "cassie", tmp_path / "cassie", ignore=shutil.ignore_patterns("assets"))
    monkeypatch.setenv("MFT_WBC_ROBOTS", str(tmp_path))
    options = "--out", tmp_path, "--json"
    result = cli("stand", "--config", config, "--shift", 0, -0.05, "--rpy", 0, 0.1, 0, "--duration", 1, *options).json
    assert (result["fell"], result["fault"]) == (False, None)
    (tmp_path / "cassie").chmod(0o700)
    shutil.rmtree(tmp_path / "cassie")
    replayed = cli("replay", result["bag"], *options).json
    assert (replayed["ticks"], replayed["max_torque_difference_n_m"]) == (1000, 0.0)


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("minitaur", ["walk", "--sideways", 0.1], "legs cannot move its feet that way"),
        ("minitaur", ["sweep", "--speed", 30], "planner.max_speed"),
        ("go2", ["walk", "--sideways", 30], "planner.max_sideways"),
        ("go2", ["walk", "--turn", "nan"], "planner.max_turn_speed"),
        ("bolt", ["stand", "--exercise"], "it steps in place"),
        ("bolt", ["stand", "--shift", 0.01, 0], "it steps in place"),
        ("bolt", ["push-test", "--stand"], "cannot stand without steps"),
        ("minitaur", ["stand", "--height", 2], "height may be from"),
        ("minitaur", ["stand", "--rpy", 0, 1, 0], "planner.max_turn"),
        ("minitaur", ["stand", "--shift", "nan", 0], "must be finite"),
        ("minitaur", ["stand", "--exercise", "--height", 0.2], "excludes"),
        (None, ["stand", "--push", 5, "--heading", 90], "a boom holds"),
        (None, ["walk", "--turn", 0.2], "a boom holds"),
        (None, ["stand", "--shift", 0, 0.01], "a boom holds"),
        (None, ["stand", "--rpy", 0.1, 0, 0], "a boom holds"),
        (None, ["walk", "--stand", "--sideways", 0.1], "exclude each other"),
        (None, ["push-test", "--direction", "left"], "moves in a plane"),
    ],
)
def test_a_command_that_does_not_suit_the_robot_is_refused(example, name, arguments, cause, tmp_path):
    result = cli(*arguments, *(["--config", example(name)] if name else []), "--out", tmp_path)
    assert (result.code, cause in result.err) == (2, True), result.err


def test_a_robot_that_may_not_step_gets_no_speed(tmp_path):
    (path := tmp_path / "c.yaml").write_text("planner: {stepping: false}")
    result = cli("walk", "--robot", "spatial_biped", "--config", path, "--speed", 0.3, "--out", tmp_path)
    assert (result.code, "planner.stepping is false" in result.err) == (2, True), result.err


def test_a_robot_that_cannot_stand_still_says_that_it_steps_in_place(example, tmp_path):
    result = cli("stand", "--config", example("bolt"), "--duration", 0.6, "--json", "--out", tmp_path)
    assert ("so it steps in place" in result.err, result.json["steps"] > 0) == (True, True)


def test_a_robot_without_feet_is_told_what_it_lacks(data, tmp_path):
    (tmp_path / "c.yaml").write_text(f"robot: {{file: '{data}/robots/five_bar/robot.urdf'}}")
    result = cli("stand", "--config", tmp_path / "c.yaml", "--out", tmp_path)
    assert (result.code, "needs a base that is free or planar and feet" in result.err) == (2, True)


def test_the_motors_and_their_order_do_not_hang_on_the_order_of_keys(example):
    robot = load_config(example("minitaur")).robot
    usual = [motor.joint for motor in robot.describe().actuators]
    for patterns in (["motor_back_*", "motor_front_*"], ["motor_front_*", "motor_*"], ["motor_*", "*"]):
        motors = {pattern: {"max_torque": 3, "max_speed": 100} for pattern in patterns}
        changed = type(robot)(**robot.model_dump(exclude_unset=True) | {"motors": motors})
        assert [motor.joint for motor in changed.describe().actuators] == usual


def test_a_robot_without_motors_is_checked_but_not_controlled(example, tmp_path):
    values = read_yaml(example("minitaur"))
    del values["robot"]["motors"], values["robot"]["limbs"]
    (path := tmp_path / "c.yaml").write_text(to_yaml(values))
    assert cli("check", path, "--json").json["actuators"] == 0
    assert "needs motors" in cli("wrench-set", "--config", path, "--out", tmp_path).err


def test_soft_planar_loops_on_a_turning_base_still_close(example):
    config = load_config(example("minitaur")).override({"estimator": {"loop_compliance": 1e-4}})
    assert simulate(Scenario(1.2, Command(rpy=(0.2, 0, 0.1)), [Push(3, 0.5, 1.5)]), config).cause is None


def test_a_sweep_does_not_reuse_results_after_the_robots_file_changes(data, tmp_path):
    text, path, keys = (data / "robots/cassie/cassie.xml").read_text(), tmp_path / "robot.xml", set()
    job = {"config": Config().override({"robot": {"file": str(path)}}).model_dump(mode="json")}
    for old, new in (("", ""), ('mass="10.33"', 'mass="15"'), ('timestep="0.0005"', 'timestep="0.00025"')):
        path.write_text(text.replace(old, new))
        keys.add(_key(simulate, job))
    assert len(keys) == 3


@pytest.mark.parametrize(
    ("name", "changes", "warning"),
    [
        ("cassie", {}, None),
        ("minitaur", {"loops": {}, "limbs": []}, "keep 4 degrees of freedom"),
        ("cassie", {"home": {"*-hip-pitch": 1.2}}, "mm outside the feet"),
        ("cassie", {"feet": {side: {"link": f"{side}-foot"} for side in ("left", "right")}}, "lie on one line"),
    ],
)
def test_check_warns_of_what_would_fell_it(example, tmp_path, name, changes, warning):
    values = read_yaml(example(name))
    (path := tmp_path / "c.yaml").write_text(to_yaml(values | {"robot": values["robot"] | changes}))
    result = cli("check", path)
    assert (result.code, warning in result.err if warning else "warning" not in result.err) == (0, True), result.err
