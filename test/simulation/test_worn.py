"""Each flaw of the worn robot, against what it is meant to be, and what the controller makes of them."""

import itertools

import mujoco
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support.runs import cli

from mft_wbc.config import Config, load_config
from mft_wbc.errors import InputError
from mft_wbc.experiments import FLAWS, robustness
from mft_wbc.model import GRAVITY, Robot
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, SimulatedDrive, Simulation, World, simulate
from mft_wbc.simulation._hardware import lost_ticks

SILENT = {key: 0.0 for key in type(Config().simulation).model_fields if key.endswith(("_noise", "_bias"))}


def world_of(robot, seed=0, **flaws):
    return World(robot, Config(simulation=SILENT | {"delay_ticks": 0} | flaws), Scenario(seed=seed))


def hold_home(world, robot, ticks=300):
    """With stiff motors, on legs that a slightly toppling robot loads evenly."""
    home, layout = robot.home[robot.layout.driven_q], robot.layout
    for _ in range(ticks):
        q, v = world.plant.at_the_motors()
        world.advance(400 * (home - q[layout.driven_q]) - 6 * v[layout.driven_v])


def test_the_worn_biped_has_the_protocols_flaws(biped):
    model = World(biped, Config().worn(), Scenario()).plant.model
    for name in biped.actuator_names:
        assert (model.joint(name).frictionloss[0], model.joint(name).armature[0]) == pytest.approx((1.0, 0.02))
        assert model.joint(f"{name}/backlash").range.tolist() == [-0.005, 0.005]
    assert model.joint("left_fore_knee").frictionloss[0] == 0.0


def test_a_key_that_is_set_keeps_its_value_when_worn():
    settings = Config(simulation={"backlash": 0.0}).worn().simulation
    assert (settings.backlash, settings.motor_gain) == (0.0, 0.9)


def test_under_load_a_link_lags_its_encoder_by_the_backlash(biped):
    hold_home(world := world_of(biped, backlash=0.005), biped)
    gaps = world.sensors.sample()[0].joint_position - world.plant.q[biped.layout.driven_q]
    assert_allclose(np.abs(gaps), 0.005, atol=3e-4)
    assert (np.sign(gaps) == np.sign(world.applied_torques)).all()


def test_backlash_in_a_file_that_counts_in_degrees_is_still_in_radians(example):
    config = load_config(example("cassie")).worn()
    robot = Robot(config.robot.describe(), rigid=True)
    model = World(robot, config, Scenario()).plant.model
    assert_allclose([model.joint(f"{name}/backlash").range[1] for name in robot.actuator_names], 0.005)


def test_encoders_and_the_imu_are_off_as_they_are_mounted(biped):
    signs = set()
    for seed in range(4):
        world = world_of(biped, seed, encoder_offset=0.01, imu_tilt=0.02)
        sample, _ = world.sensors.sample()
        errors = sample.joint_position - world.plant.q[biped.layout.driven_q]
        assert_allclose(np.abs(errors), 0.01)
        signs.add(tuple(np.sign(errors)))
    mounted = Rotation.from_quat(sample.orientation)
    assert_allclose(mounted.as_rotvec(), [0, 0.02, 0], atol=1e-12)
    assert_allclose(mounted.apply(sample.linear_acceleration), [0, 0, GRAVITY], atol=1e-9)
    assert len(signs) > 1


def test_a_slow_imu_repeats_itself_and_a_weak_motor_reports_its_command(biped):
    world, readings = world_of(biped, imu_period_ticks=2, motor_gain=0.9, echoed_effort=True), []
    for _ in range(60):
        sample, _ = world.sensors.sample()
        readings.append(sample.linear_acceleration[2])
        world.advance(np.array([-5.0, 5.0, -5.0, 5.0]))
    assert readings[::2] == readings[1::2] and len(set(readings)) == 30
    assert sample.joint_torque.tolist() == [-5, 5, -5, 5]
    assert_allclose(world.applied_torques, 0.9 * sample.joint_torque, rtol=1e-3)


def test_ticks_are_lost_in_bursts_of_three():
    losses = list(itertools.islice(lost_ticks(Config().worn().simulation, 0), 100_000))
    assert np.mean(losses) == pytest.approx(0.05, abs=0.003)
    assert {len(list(run)) for lost, run in itertools.groupby(losses[:-3]) if lost} == {3}


def test_a_drive_that_loses_ticks_skips_their_samples():
    drive, stamps = SimulatedDrive(Config(simulation={"lost_share": 0.3})), []
    command = Simulation(Scenario(), Config()).loop.joint_command
    for _ in range(40):
        stamps.append(drive.read().stamp_ns)
        drive.write(command)
    assert set(np.diff(stamps)) == {1_000_000, 4_000_000}


@pytest.mark.parametrize("flaw", [{"pin_play": 5e-4}, {"link_compliance": 5e-6}])
def test_play_and_flex_let_the_body_sink(biped, flaw):
    worlds = world_of(biped), world_of(biped, **flaw)
    for world in worlds:
        hold_home(world, biped)
    assert 2e-4 < worlds[0].plant.base_position[2] - worlds[1].plant.base_position[2] < 2e-3


def test_a_bearings_load_is_what_statics_gives_and_its_friction_follows(biped):
    hold_home(world := world_of(biped, bearing_friction=1e-3), biped, 500)
    model, data = world.plant.model, world.plant.data
    hips = [data.cfrc_int[model.joint(name).bodyid[0], 3:] for name in biped.actuator_names]
    assert -sum(hips)[2] == pytest.approx(biped.description.links[0].mass * GRAVITY, rel=0.03)
    assert model.joint("left_fore_hip").frictionloss[0] == pytest.approx(1e-3 * np.linalg.norm(hips[0]), rel=0.02)
    hinges = model.jnt_bodyid[model.jnt_type == mujoco.mjtJoint.mjJNT_HINGE]
    assert world.plant.bearing_load == pytest.approx(np.linalg.norm(data.cfrc_int[hinges, 3:], axis=1).max(), rel=0.02)


def test_another_simulator_refuses_a_flaw_that_it_lacks(biped):
    with pytest.raises(InputError, match=r"simulation\.backlash: only MuJoCo"):
        World(biped, Config().worn(), Scenario(simulator="dart"))


def test_every_flaw_is_a_dimension_of_a_sweep():
    (row,) = robustness(Config(), FLAWS, 1, 0.3, 1.0, 0, workers=1)
    assert row["finished"] and all(low <= row[key] <= high for key, (low, high) in FLAWS.items())


def test_a_worn_walk_reports_its_strain_and_replays_exactly(tmp_path):
    result = cli("walk", "--worn", "--speed", 0.4, "--duration", 1.5, "--json", "--out", tmp_path).json
    assert result["peak_bearing_load_n"] > 80 and 0 < result["foot_placement_error_m"] < 0.03 and result["energy_j"] > 5
    replayed = cli("replay", result["bag"], "--json", "--out", tmp_path).json
    assert 1350 < replayed["ticks"] < 1490 and replayed["max_torque_difference_n_m"] == 0.0


def test_a_blow_in_mid_swing_is_not_taken_for_a_touch_down():
    simulation = Simulation(Scenario(2.48, Command(height=0.46), [Push(28.0, 2.44)]), Config().worn())
    steps = [simulation.loop.planner.steps for _ in simulation.blocks(40)]
    assert steps[-2] == steps[-1] > 5
    assert max(simulation.plant.foot_height(foot) for foot in (0, 1)) > 0.03


def test_an_echoed_effort_gives_way_to_the_torque_that_the_motor_has_reached():
    simulation, errors = Simulation(Scenario(1.5), Config(simulation={"echoed_effort": True, "delay_ticks": 0})), []
    for block in simulation.blocks(1):
        used, echoed = simulation._last_tick.sensors.joint_torque, block["sensors"][0, 8:12]
        errors.append([np.abs(torque - block["applied_torques"][0]).max() for torque in (used, echoed)])
    used, echoed = np.max(errors[500:], axis=0)
    assert used < 0.2 * echoed


def test_it_learns_that_its_motors_are_weak():
    def sag(learns):
        config = Config(simulation={"motor_gain": 0.8}, controller={"learns_strength": learns})
        return 0.4 - simulate(Scenario(5.0, Command(height=0.4)), config).mean_height_m

    assert sag(True) < 0.8 * sag(False)


def test_the_state_that_the_qp_gets_is_nearer_the_truth_than_the_late_sample():
    simulation, errors = Simulation(Scenario(1.5, Command(0.5)), Config(simulation={"delay_ticks": 6})), []
    driven = simulation.loop.robot.layout.driven_q
    for block in simulation.blocks(1):
        postures = simulation.loop.controller._context.dynamics.q, simulation.loop.estimator.state.q
        errors.append([np.abs(q - block["q"][0])[driven].max() for q in postures])
    predicted, sampled = np.mean(errors[500:], axis=0)
    assert predicted < 0.4 * sampled


def losses_learnt(config, seconds, speed=0.0):
    """Each motor's friction (N·m) and extra inertia (kg·m²), as the estimator uses them after a walk."""
    simulation = Simulation(Scenario(seconds, Command(speed)), config)
    assert simulation.run().cause is None
    wear = simulation.loop.estimator._wear
    return wear.used[:, 0], wear.used[:, 1] / wear.scales[:, 1]


def test_it_learns_the_friction_and_the_armature_that_the_simulator_adds():
    friction, inertia = losses_learnt(Config(simulation={"motor_friction": 0.04, "armature_factor": 3.0}), 3.0)
    assert_allclose(friction, 0.04 * 40, rtol=0.1)
    assert_allclose(inertia, 0.02, rtol=0.3)


def test_it_learns_nothing_of_a_robot_that_is_as_its_model_says():
    assert not np.any(losses_learnt(Config(), 1.5, 0.5))


def test_it_learns_the_armature_of_a_knee_on_springs(example):
    _, inertia = losses_learnt(load_config(example("cassie")).worn(), 6.0, 1.0)
    assert_allclose(inertia[[3, 8]], 0.09344, rtol=0.25)


def test_a_blow_in_mid_swing_is_not_taken_for_a_stumble():
    for time in (2.22, 2.26, 2.3):
        simulation = Simulation(Scenario(time + 0.05, Command(height=0.38), [Push(25.0, time)]), Config().worn())
        simulation.run()
        assert simulation.loop.planner._progress.wary_steps == 0


def test_the_tail_of_a_recovery_does_not_wind_up_the_speeds_correction():
    simulation = Simulation(Scenario(3.0, Command(height=0.4), [Push(-25.0, 0.9)]), Config())
    assert max(abs(simulation.loop.planner._progress.trim) for _ in simulation.blocks(100)) < 0.02
