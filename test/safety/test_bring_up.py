"""From hanging limp to walking, and back to rest, in MuJoCo."""

import itertools

import numpy as np
import pytest
from support.drivers import assert_within_limits
from support.five_bar import foot_of, solve_leg

from mft_wbc.config import Config, load_config
from mft_wbc.control import Mode
from mft_wbc.estimation import Sensors, StateEstimator
from mft_wbc.loop import ControlLoop
from mft_wbc.model import FiveBarBiped
from mft_wbc.planning import Command
from mft_wbc.simulation import SimulatedDrive


class Rig:
    """The biped on a boom whose joints can be held."""

    def __init__(self, interface="effort"):
        config = Config().override({"drive": {"interface": interface}})
        self.loop, self.drive = ControlLoop(config), SimulatedDrive(config)
        self.plant = self.drive._world.plant

    def limit(self, joint, low=None, high=None):
        index = self.plant.model.joint(joint).id
        self.plant.model.jnt_limited[index], self.plant.model.jnt_range[index] = low is not None, (low or 0, high or 0)

    def hang(self):
        """Returns once the legs have dropped."""
        for joint, position in (("base_x", 0.0), ("base_z", 0.7), ("base_pitch", 0.0)):
            self.limit(joint, position, position + 1e-4)
        self.plant.q[1] = 0.7
        self.plant.hold()
        self.run(2500)
        return self

    def run(self, ticks, until=None):
        """Returns the joints' highest speed, and the base's fastest drop."""
        fastest = drop = 0.0
        for _ in range(ticks):
            sensors = self.drive.read()
            self.tick = self.loop.tick(sensors.stamp_ns, sensors, Command())
            self.drive.write(self.loop.joint_command)
            fastest, drop = max(fastest, np.abs(self.plant.v[3::2]).max()), max(drop, -self.plant.v[1])
            if self.loop.mode is until:
                break
        assert_within_limits(self.loop)
        return fastest, drop


def test_any_posture_within_the_limits_is_estimated_from_its_first_sample(biped):
    legs, estimator, count = FiveBarBiped(), StateEstimator(biped), 0
    for hips in itertools.product(np.linspace(-0.6, 2.2, 21), np.linspace(-2.2, 0.6, 21)):
        estimator.reset()
        at_rest = np.zeros(4), np.zeros(4), None, np.zeros(3), np.array([0, 0, 9.81])
        state, foot = estimator.update(Sensors(1, np.tile(hips, 2), *at_rest)), foot_of(legs, np.array([hips]))[0]
        assert state is not None, hips
        same_hips, bends, *_ = solve_leg(legs, foot)
        if np.allclose(same_hips, hips) and (bends > 0.2).all() and (bends < 2.75).all():
            count += 1
            assert (state.foot_position[0] - state.base_position)[::2] == pytest.approx(foot, abs=1e-4)
    assert count > 300


@pytest.mark.parametrize("interface", ["effort", "five_field"])
def test_from_hanging_limp_it_moves_gently_home_and_then_walks(interface):
    rig = Rig(interface).hang()
    assert (np.abs(rig.plant.q[3::2]).max() < 0.15, rig.tick.state is not None) == (True, True)
    assert rig.loop.home()
    fastest, _ = rig.run(4000, until=Mode.HOLDING)
    assert (rig.loop.mode, fastest < 0.5) == (Mode.HOLDING, True)
    for height in np.linspace(0.7, 0.405, 150):  # the crane sets it down
        rig.limit("base_z", height, 1.0)
        rig.plant.place(np.r_[0.0, max(height, 0.409), rig.plant.q[2:]], 0 * rig.plant.v)
        rig.run(4)
    assert rig.plant.q[3:] == pytest.approx(rig.loop.robot.home[3:], abs=0.05)
    for joint in ("base_x", "base_z", "base_pitch"):
        rig.limit(joint)
    assert rig.loop.start()
    assert not rig.loop.home()
    rig.run(2000)
    assert (rig.loop.mode, rig.drive.fall, rig.drive._world.referee.steps > 3) == (Mode.RUNNING, None, True)


def test_a_blocked_leg_is_pushed_with_a_bounded_torque_and_the_others_wait_for_it():
    rig = Rig().hang()
    rig.limit("left_fore_hip", -0.5, 0.2)
    rig.loop.home()
    rig.run(5000)
    assert (rig.loop.mode, np.abs(rig.tick.torques).max() < 20.5) == (Mode.HOMING, True)
    assert np.abs(rig.plant.q[3::2]).max() < 0.4


def test_from_walking_it_stands_crouches_and_sinks_gently_onto_a_support():
    rig = Rig()
    rig.limit("base_z", 0.22, 2.0)
    rig.loop.start()
    rig.run(1000)
    assert rig.loop.rest()
    assert not rig.loop.start()
    rig.run(1200)  # its last steps
    assert abs(rig.plant.q[2]) < 0.02
    rig.limit("base_pitch", -0.1, 0.1)  # the support is not a point
    fastest, drop = rig.run(6000, until=Mode.STOPPED)
    assert (rig.loop.mode, rig.plant.q[1]) == (Mode.STOPPED, pytest.approx(0.22, abs=0.003))
    assert (fastest < 1.5, drop < 0.15) == (True, True)


def test_hanging_legs_are_let_down_gently():
    rig = Rig().hang()
    rig.loop.home()
    rig.run(3000)
    rig.loop.rest()
    fastest, _ = rig.run(8000, until=Mode.STOPPED)
    assert (rig.loop.mode, fastest < 0.5, np.abs(rig.plant.q[3::2]).max() < 0.3) == (Mode.STOPPED, True, True)


def test_nothing_moves_while_a_fault_is_latched():
    loop = ControlLoop()
    loop.estop()
    assert (loop.home(), loop.rest(), loop.start(), loop.mode) == (False, False, False, Mode.FAULT)


@pytest.mark.parametrize("name", ["cassie", "minitaur"])
def test_another_robot_comes_home_with_the_same_settings(name, example):
    config = load_config(example(name)).override({"mft": {"enabled": False}})
    loop, drive = ControlLoop(config), SimulatedDrive(config)
    plant, driven = drive._world.plant, loop.robot.layout.driven_q
    plant.q[2] += 0.5
    plant.hold()
    place, mass = plant.q[:3].copy(), loop.robot.mass
    for tick in range(5000):
        if tick == 700:
            assert np.abs(plant.q[driven] - loop.robot.home[driven]).max() > 0.05
            loop.home()
        sensors = drive.read()
        loop.tick(sensors.stamp_ns, sensors, Command())
        body, spin = plant.model.body(loop.robot.description.links[0].name).id, plant.v[3:6]
        plant.data.qfrc_applied[2] = mass * (9.81 + 400 * (place[2] - plant.q[2]) - 30 * plant.base_velocity[2])
        plant.data.xfrc_applied[body, 3:] = -mass * (10 * plant.q[3:6] + 0.2 * spin)  # a harness
        drive.write(loop.joint_command)
        if loop.mode is Mode.HOLDING:
            break
    assert (loop.mode, loop.fault) == (Mode.HOLDING, None)
    assert plant.q[driven] == pytest.approx(loop.robot.home[driven], abs=0.03)
