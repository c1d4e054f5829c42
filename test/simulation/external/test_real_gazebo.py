"""In each real Gazebo that is installed, with the gains used in MuJoCo. ``make test-gazebo`` runs these."""

import contextlib
import os
import signal
from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose
from support import gz_control
from support.robots import ROBOTS
from support.runs import cli
from support.worlds import assert_it_walks_in, write_world

from mft_wbc.config import Config, load_config
from mft_wbc.errors import InputError, MftWbcError
from mft_wbc.estimation import Sensors
from mft_wbc.loop import ControlLoop
from mft_wbc.model import Dynamics, Robot
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, Terrain, simulate
from mft_wbc.simulation._plant import external_simulator
from mft_wbc.simulation._world import World


def require(simulator):
    try:
        external_simulator(simulator)
    except InputError as error:
        pytest.skip(str(error))


@pytest.fixture(params=["gazebo-classic", "gazebo"])
def gazebo(request):
    require(request.param)
    return request.param


def plant(robot, simulator, **settings):
    world = World(robot, Config().override({"simulation": settings}), Scenario(simulator=simulator))
    return contextlib.closing(world.plant)


def test_it_walks_30_s_with_its_loops_closed(gazebo, tmp_path):
    result = cli("walk", "--simulator", gazebo, "--speed", 0.5, "--duration", 30, "--out", tmp_path, "--json").json
    assert (result["fell"], result["fault"], result["duration_s"], result["qp_failures"]) == (False, None, 30, 0)
    assert result["mean_speed_m_s"] == pytest.approx(0.5, abs=0.02)
    assert result["max_loop_gap_m"] < 0.002


@pytest.mark.parametrize("impulse", [20, -20])
def test_it_recovers_from_a_push(gazebo, impulse):
    summary = simulate(Scenario(9.0, pushes=[Push(impulse)], simulator=gazebo))
    assert summary.recovered
    assert summary.max_loop_gap_m < 0.002


def test_it_crosses_the_rough_course(gazebo):
    summary = simulate(Scenario(20.0, Command(0.4), terrain=Terrain.rough(), simulator=gazebo))
    assert (summary.cause, summary.distance_m > 7) == (None, True)


def test_a_push_on_ice_gives_its_impulse(gazebo, biped):
    with plant(biped, gazebo, friction=1e-6) as body:
        for tick in range(20):
            body.step(np.zeros(4), 1000.0 * (tick < 10))
        dynamics = Dynamics(biped)
        dynamics.update(body.q, body.v)
    assert dynamics.data.Ag[0] @ body.v == pytest.approx(10.0, rel=0.01)


@pytest.mark.parametrize("name", ["biped", "free_biped", "welded_biped"])
def test_the_same_torques_move_it_as_in_mujoco(gazebo, name):
    robot, moves = Robot(ROBOTS[name]()), []
    for simulator in ("mujoco", gazebo):
        with plant(robot, simulator, payload=3.0, com_offset=0.02) as body:
            for _ in range(50):
                body.step(np.array([6.0, -4.0, 8.0, -9.0]), 30.0)  # which pull the feet up
            moves.append(body.q - robot.home)
    assert_allclose(*moves, atol=0.04 * np.abs(moves[0]).max())


def test_its_death_is_reported(gazebo, biped):
    with plant(biped, gazebo) as body, pytest.raises(MftWbcError, match=f"{gazebo} ended by signal 9"):
        os.killpg(body._link._processes[0].pid, signal.SIGKILL)
        for _ in range(1000):
            body.step(np.zeros(4), 0.0)


def test_it_walks_in_a_users_world(gazebo, tmp_path):
    assert_it_walks_in(write_world("sdf", tmp_path), cli, "--simulator", gazebo)


def test_a_model_that_gazebo_cannot_find_is_named(tmp_path):
    require("gazebo")
    path = write_world("sdf", tmp_path)
    path.write_text(path.read_text().replace("model://ground", "model://gone"))
    outcome = cli("walk", "--world", path, "--out", tmp_path)
    assert (outcome.code, f"{path}: gazebo ended" in outcome.err, "model://gone" in outcome.err) == (2, True, True)


@pytest.fixture(params=["biped", "spatial_biped", "cassie"])
def chosen(request):
    """A robot's config, and the options that choose it."""
    if request.param == "cassie":
        path = request.getfixturevalue("example")("cassie")
        rigid_loops = {"estimator": {"loop_compliance": 1e-9}}
        return load_config(path).override(rigid_loops), ("--config", path)
    return Config(robot={"name": request.param}), ("--robot", request.param)


@pytest.fixture(scope="module")
def plugins(tmp_path_factory):
    require("gazebo")
    return gz_control.build(tmp_path_factory.mktemp("plugins"))


def test_the_export_for_gz_ros2_control_walks_on_gazebos_own_joint_angles_and_imu(plugins, chosen, tmp_path):
    config, options = chosen
    files = cli("export", "--format", "gz-ros2-control", *options, "--out", tmp_path, "--json").json["files"]
    loop = ControlLoop(config)
    with contextlib.closing(gz_control.spawned(Path(files[0]).parent, plugins)) as link:
        imu, joints, zeros = link.links[0], link.links[1:], np.zeros(len(link.links) - 1)
        for _ in range(100):  # until Cassie's springs carry it, its accelerometer reads too little to start
            link.step(zeros, 1.0)
        assert_allclose(joints[:, 12], loop.robot.home[loop.robot.layout.driven_q], atol=1e-3)
        loop.start()
        for now in range(10**9, 4 * 10**9, 10**6):
            orientation = pin.Quaternion(imu[3:12].reshape(3, 3).copy()).coeffs().copy()
            sensors = Sensors(now, *joints.T[12:14].copy(), zeros, orientation, imu[15:18].copy(), imu[12:15].copy())
            tick = loop.tick(now, sensors, Command(0.4))
            link.step(tick.torques, 0.0)
    assert (loop.fault, tick.state.base_position[0] > 0.6) == (None, True)


def test_each_robot_walks_and_turns_as_it_can(chosen):
    require("gazebo")
    config, options = chosen
    turn = 0.0 if options[1] == "biped" else 0.3
    summary = simulate(Scenario(6.0, Command(0.5, turn=turn), simulator="gazebo"), config)
    assert (summary.cause, summary.max_loop_gap_m < 1e-3) == (None, True)
    assert (summary.mean_speed_m_s, summary.mean_turn_rad_s) == pytest.approx((0.5, turn), abs=0.1)
