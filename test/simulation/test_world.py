import mujoco
import numpy as np
import pinocchio as pin
import pytest
from scipy.spatial.transform import Rotation
from support.robots import changed
from support.runs import traced

from mft_wbc.config import Config
from mft_wbc.errors import InputError
from mft_wbc.export._urdf import to_urdf
from mft_wbc.model import Dynamics, Robot
from mft_wbc.planning import Command
from mft_wbc.scene._scene import Scene
from mft_wbc.simulation import Push, Scenario, Terrain
from mft_wbc.simulation._hardware import Actuators, SensorModel
from mft_wbc.simulation._mujoco_plant import MujocoPlant
from mft_wbc.simulation._run import Simulation
from mft_wbc.simulation._tally import Timings


def test_actuators_settle_in_25_ms_and_weaken_with_speed(biped):
    v = np.zeros(11)
    actuators = Actuators(biped, v)
    response = [actuators.update(np.full(4, 10.0))[0] for _ in range(25)]
    assert response == pytest.approx(10 * (1 - np.exp(-np.arange(1, 26) / 6.25)))
    v[3::2] = 10, 22.5, 31, -31
    for _ in range(200):
        torques = actuators.update(np.full(4, 99.0))
    assert torques == pytest.approx([40, 20, 0, 40])


def test_sensors_have_the_stated_noise_and_come_a_tick_late(biped):
    q, imu = np.zeros(11), np.array([0, 0, 0, 1.0, 0, 0, 0, 0, 0, 0])
    model = SensorModel(biped, Config().simulation, 0, (q, np.zeros(11), imu, np.zeros(4)))
    rows = np.array([model.sample()[1].copy() for _ in range(20_000)])
    errors = np.c_[rows[:, :12], Rotation.from_quat(rows[:, 12:16]).as_rotvec(), rows[:, 16:]]
    assert errors.std(axis=0) == pytest.approx(
        np.repeat([2e-4, 0.02, 0.2, 0.002, 0.005, 0.05], [4, 4, 4, 3, 3, 3]), rel=0.03
    )
    assert np.abs(errors.mean(axis=0)[15:]) == pytest.approx(np.repeat([0.002, 0.02], 3), rel=0.1)
    q[3] = 1.0
    assert [round(model.sample()[0].joint_position[0]) for _ in range(2)] == [0, 1]


def test_a_seed_repeats_a_run():
    first, again, other = (traced(0.6, seed=seed)[1]["q"] for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_a_full_torque_step_leaves_the_loops_closed(biped):
    plant, widest = MujocoPlant(Scene(biped, Terrain(), 0.8)), 0.0
    actuators = Actuators(biped, plant.v)
    for tick in range(400):
        plant.step(actuators.update(np.array([40.0, -40, -40, 40]) * (-1) ** (tick // 40)), 0.0)
        widest = max(widest, plant.loop_gap())
    assert 0 < widest < 1e-3


def test_the_protocols_push_comes_at_the_left_lift_off_after_six_steps_and_has_its_impulse():
    simulation = Simulation(Scenario(4.0, pushes=[Push(5.0)]), Config())
    next(simulation.blocks(2000))  # fewer than six steps; going tick by tick is slow
    blocks, forces = simulation.blocks(1), []
    while not simulation.referee.pushes:
        next(blocks)
    assert simulation.referee.steps == 6
    assert simulation.plant.touching() == {1}
    assert simulation.plant.foot_height(0) < 0.0105
    for _ in range(20):
        forces.append(simulation.plant.data.xfrc_applied[1, 0])
        next(blocks)
    assert forces == pytest.approx([500] * 10 + [0] * 10)


def test_the_cost_of_transport_is_mujocos_work_over_weight_and_distance():
    simulation = Simulation(Scenario(2.0, Command(0.5)), Config().override({"simulation": {"payload": 3}}))
    data, step, rows = simulation.plant.data, simulation.plant.step, []

    def measured_step(*arguments):
        step(*arguments)
        rows.append((data.qpos[0], np.abs(data.qfrc_actuator * data.qvel).sum()))

    simulation.plant.step = measured_step
    simulation.run()
    x, power = np.transpose(rows[1000:])
    expected = power.sum() / 1000 / (26.5 * 9.81 * (x[-1] - x[0]))
    assert simulation.summary().cost_of_transport == pytest.approx(expected, rel=0.01)
    assert traced(0.01)[0].cost_of_transport is None


def test_friction_and_payload_change_the_world_and_not_the_controller():
    simulation = Simulation(Scenario(), Config().override({"simulation": {"friction": 0.3, "payload": 4}}))
    assert simulation.plant.model.body_mass.sum() == pytest.approx(27.5)
    assert (simulation.plant.model.geom_friction[:, 0] == 0.3).all()
    assert simulation.loop.robot.mass == pytest.approx(23.5)


def test_mujocos_ground_is_the_terrains(biped):
    terrain = Terrain.rough(4)
    plant = MujocoPlant(Scene(biped, terrain, 0.8))
    for x in np.random.default_rng(0).uniform(0.5, 8, 300):
        drop = mujoco.mj_ray(plant.model, plant.data, np.array([x, 0, 1]), np.array([0, 0, -1.0]), None, True, -1, None)
        assert 1 - drop == pytest.approx(terrain.height(x), abs=1e-9)


@pytest.mark.parametrize("points", [[], [(0, 0), (-1, 0)], [(0, np.nan)], [(0, 0, 0)], "hills"])
def test_a_bad_terrain_is_refused(points):
    with pytest.raises(InputError, match="terrain"):
        Terrain(points)


def test_names_stay_text_in_mjcf_and_urdf(biped):
    name = '"/><body name="x&y'
    robot = Robot(changed(biped.description, name=name))
    assert MujocoPlant(Scene(robot, Terrain(), 0.8)).model.names.startswith(name.encode())
    model = pin.buildModelFromXML(to_urdf(robot.description))
    model.armature = robot.model.armature
    assert model.name == name
    np.testing.assert_allclose(pin.crba(model, model.createData(), robot.home), Dynamics(robot).mass_matrix, atol=1e-12)


def test_timings_give_numpys_percentiles():
    durations, timings = np.random.default_rng(0).lognormal(11, 0.5, 50_000).astype(int), Timings()
    for block in np.split(durations, 10):
        timings.add(block)
    assert list(timings.microseconds().values()) == pytest.approx(
        np.percentile(durations, [50, 99, 99.9, 100]) / 1000, rel=0.01
    )
