"""In the real Gazebo Classic, with the gains used in MuJoCo. ``make test-gazebo`` runs these."""

import contextlib
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.robots import ROBOTS
from support.runs import cli

from mft_wbc.config import Config
from mft_wbc.errors import MftWbcError
from mft_wbc.model import Dynamics, Robot
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, Terrain, simulate
from mft_wbc.simulation._world import World

pytestmark = pytest.mark.skipif(not shutil.which("gzserver"), reason="needs Gazebo Classic: make test-gazebo")
CLASSIC = "gazebo-classic"


def plant(robot, simulator=CLASSIC, **settings):
    world = World(robot, Config().override({"simulation": settings}), Scenario(simulator=simulator))
    return contextlib.closing(world.plant)


def test_it_walks_30_s_with_its_loops_closed(tmp_path):
    result = cli("walk", "--simulator", CLASSIC, "--speed", 0.5, "--duration", 30, "--out", tmp_path, "--json").json
    assert (result["fell"], result["fault"], result["duration_s"], result["qp_failures"]) == (False, None, 30, 0)
    assert result["mean_speed_m_s"] == pytest.approx(0.5, abs=0.02)
    assert result["max_loop_gap_m"] < 0.002


@pytest.mark.parametrize("impulse", [10, -10])
def test_it_recovers_from_a_push(impulse):
    summary = simulate(Scenario(9.0, pushes=[Push(impulse)], simulator=CLASSIC))
    assert summary.recovered
    assert summary.max_loop_gap_m < 0.002


def test_it_crosses_the_rough_course():
    summary = simulate(Scenario(20.0, Command(0.4), terrain=Terrain.rough(), simulator=CLASSIC))
    assert (summary.cause, summary.distance_m > 7) == (None, True)


def test_a_push_on_ice_gives_its_impulse(biped):
    with plant(biped, friction=1e-6) as body:
        for tick in range(20):
            body.step(np.zeros(4), 1000.0 * (tick < 10))
        dynamics = Dynamics(biped)
        dynamics.update(body.q, body.v)
    assert dynamics.data.Ag[0] @ body.v == pytest.approx(10.0, rel=0.01)


@pytest.mark.parametrize("name", ["biped", "free_biped", "welded_biped"])
def test_the_same_torques_move_it_as_in_mujoco(name):
    robot, moves = Robot(ROBOTS[name]()), []
    for simulator in ("mujoco", CLASSIC):
        with plant(robot, simulator, payload=3.0, com_offset=0.02) as body:
            for _ in range(50):
                body.step(np.array([6.0, -4.0, 8.0, -9.0]), 30.0)  # which pull the feet up
            moves.append(body.q - robot.home)
    assert_allclose(*moves, atol=0.04 * np.abs(moves[0]).max())


def test_its_death_is_reported(biped):
    with plant(biped) as body, pytest.raises(MftWbcError, match="gazebo-classic ended by signal 9"):
        body._link._processes[0].kill()
        for _ in range(1000):
            body.step(np.zeros(4), 0.0)
