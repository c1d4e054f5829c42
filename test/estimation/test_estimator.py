import dataclasses

import mujoco
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.oracle import Oracle
from support.robots import at, biped, changed, free_biped
from support.runs import traced

from mft_wbc.config import Config
from mft_wbc.estimation import StateEstimator
from mft_wbc.estimation._state import unpack_sensors
from mft_wbc.model import Robot
from mft_wbc.planning import Command
from mft_wbc.scene._scene import Scene
from mft_wbc.simulation import Push, Terrain
from mft_wbc.simulation._hardware import SensorModel
from mft_wbc.simulation._mujoco_plant import MujocoPlant


@pytest.fixture(scope="module")
def walk():
    return traced(4.0, Command(0.5), pushes=[Push(8.0, 2.6)])[1]


def _estimates(description, walk, edit=lambda sensors, tick: sensors):
    estimator, rows = StateEstimator(Robot(description)), []
    for tick, row in enumerate(walk):
        state = estimator.update(edit(unpack_sensors(row["sensors"], int(row["stamp_ns"])), tick))
        rows.append(np.r_[state.q, state.v, state.in_contact, state.com_velocity, state.angular_momentum])
    return np.array(rows)


@pytest.fixture(scope="module")
def estimates(walk):
    return _estimates(biped(), walk)


def test_it_follows_the_truth_through_a_push(walk, estimates):
    error = np.abs(estimates[1:, :22] - np.c_[walk["q"], walk["v"]][:-1])[100:]  # the sensors are a tick late
    assert error[:, :2].max() < 0.015
    assert error[:, 2:11].max() < 0.003
    assert np.sqrt((error[:, 11:13] ** 2).mean()) < 0.008
    assert error[:, 11:13].max() < 0.04


def test_contact_and_momentum_agree_with_mujoco(walk, estimates, biped):
    agreed = []
    for tick in range(200, len(walk) - 1, 41):
        oracle = Oracle(biped, walk["q"][tick], walk["v"][tick])
        mujoco.mj_subtreeVel(oracle.model, oracle.data)
        assert estimates[tick + 1, 24:27] == pytest.approx(oracle.data.subtree_linvel[1], abs=0.04)
        assert estimates[tick + 1, 28] == pytest.approx(oracle.data.subtree_angmom[1, 1], abs=0.05)
        clearance = np.array([oracle.plant.foot_height(foot) - 0.01 for foot in (0, 1)])
        assert not estimates[tick + 1, 22:24][clearance > 0.004].any()
        agreed.append(estimates[tick + 1, 22:24] == (clearance < 0))
    assert np.mean(agreed) > 0.95


def test_a_tilted_imu_and_a_flipped_quaternion_give_the_same_estimate(walk, estimates):
    mount = Rotation.from_euler("xyz", (0.4, -0.9, 2.0))

    def remount(sensors, tick):
        return dataclasses.replace(
            sensors,
            orientation=(-1) ** tick * (Rotation.from_quat(sensors.orientation) * mount).as_quat(),
            angular_velocity=sensors.angular_velocity @ mount.as_matrix(),
            linear_acceleration=sensors.linear_acceleration @ mount.as_matrix(),
        )

    tilted = _estimates(changed(biped(), imu=at(rpy=(0.4, -0.9, 2.0))), walk[:1000], remount)
    np.testing.assert_allclose(tilted, estimates[:1000], atol=1e-7)


def test_a_planar_robots_heading_does_not_matter(walk, estimates):
    def on_a_boom(sensors, tick):
        turned = Rotation.from_euler("z", 1.5 + 0.004 * tick) * Rotation.from_quat(sensors.orientation)
        return dataclasses.replace(sensors, orientation=turned.as_quat())

    np.testing.assert_allclose(_estimates(biped(), walk[:1000], on_a_boom), estimates[:1000], atol=1e-7)


def test_without_an_orientation_gravity_gives_the_pitch(walk, estimates):
    blind = _estimates(biped(), walk, lambda sensors, tick: dataclasses.replace(sensors, orientation=None))
    assert np.abs(blind[:, 2] - walk["q"][:, 2]).max() < 0.02
    assert np.abs(blind[:, 11] - estimates[:, 11]).max() < 0.04


def test_a_free_base_that_topples_is_followed_in_space():
    robot = Robot(free_biped())
    plant, torques = MujocoPlant(Scene(robot, Terrain(), 1.0)), np.zeros(4)
    sensors = SensorModel(robot, Config().simulation, 0, (plant.q, plant.v, plant.imu, torques))
    estimator, targets = StateEstimator(robot), robot.home[robot.layout.driven_q] + [0.1, -0.1, 0, 0]
    for _ in range(500):
        before = plant.q.copy(), plant.v.copy()
        torques[:] = np.clip(
            300 * (targets - plant.q[robot.layout.driven_q]) - 5 * plant.v[robot.layout.driven_v], -40, 40
        )
        state = estimator.update(sensors.sample()[0])
        plant.step(torques, 10.0)
    assert np.abs(before[1][:6]).max() > 0.3
    np.testing.assert_allclose(state.q, before[0], atol=0.005)
    np.testing.assert_allclose(state.v[:6], before[1][:6], atol=0.03)
