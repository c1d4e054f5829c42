"""The default controller in DART, on the world that is exported for Gazebo Harmonic."""

import contextlib
import importlib.util
import sys

import numpy as np
import pytest
from support.robots import ALL_ROBOTS, changed

from mft_wbc.config import load_config
from mft_wbc.errors import InputError
from mft_wbc.model import Robot
from mft_wbc.planning import Command
from mft_wbc.scene._scene import Scene
from mft_wbc.simulation import Push, Scenario, Terrain, simulate
from mft_wbc.simulation._mujoco_plant import MujocoPlant
from mft_wbc.simulation._plant import external_simulator
from mft_wbc.simulation.external import _dart
from mft_wbc.simulation.external._linked_plant import LinkedPlant

SPIKE = Terrain([(-1e-5, -2.0), (-1e-5, 0.0), (1e-5, 0.0), (1e-5, -2.0)])
"""Too thin to be built. The robot falls off it, so the engines' contacts do not come into a test."""
needs_dart = pytest.mark.skipif(not importlib.util.find_spec("dartpy"), reason="dartpy is not installed")


def walked(duration, command, **scenario):
    summary = simulate(Scenario(duration, command, simulator="dart", **scenario))
    assert (summary.cause, summary.duration_s, summary.qp_failures) == (None, duration, 0)
    assert summary.max_loop_gap_m < 2e-3
    return summary


@needs_dart
def test_it_walks_for_30_s():
    assert walked(30.0, Command(0.5)).mean_speed_m_s == pytest.approx(0.5, abs=0.05)


@needs_dart
def test_it_recovers_from_a_push():
    assert walked(8.0, Command(), pushes=[Push(10.0)]).recovered


@needs_dart
def test_it_walks_onto_a_board_and_up_a_slope():
    summary = walked(4.0, Command(0.4), terrain=Terrain([(0.3, 0.0), (0.3, 0.03), (0.6, 0.03), (2.6, 0.24)]))
    assert summary.distance_m > 1.0
    assert summary.mean_height_m == pytest.approx(0.399, abs=0.01)


@needs_dart
def test_cassie_walks(example):
    summary = simulate(Scenario(4.0, Command(0.5, turn=0.3), simulator="dart"), load_config(example("cassie")))
    assert (summary.cause, summary.steps > 6, summary.max_loop_gap_m < 1e-3) == (None, True, True)
    assert (summary.mean_speed_m_s, summary.mean_turn_rad_s) == pytest.approx((0.5, 0.3), abs=0.1)
    assert summary.cost_of_transport < 1.6  # shaking knees double it


@needs_dart
def test_a_light_link_in_a_loop_keeps_its_damping(example):
    """Half of the damping of Cassie's foot is on a light crank. Left to itself, DART would lose most of that."""
    robot = Robot(load_config(example("cassie")).robot.describe())
    scene, foot = Scene(robot, SPIKE), robot.actuator_names.index("left-foot")
    with contextlib.closing(in_dart(scene)) as plant:
        for _ in range(50):
            plant.step(-5.0 * (np.arange(10) == foot), 0.0)
        assert plant.v[robot.layout.driven_v[foot]] == pytest.approx(-5.0 / 2.0, rel=0.1)  # torque over damping


def in_dart(scene):
    return LinkedPlant("dart", scene, lambda folder: _dart.programs(scene, folder, False), 30)


def without_what_sdf_lacks(description):
    """Armature, and damping in a ball joint."""
    joints = [
        joint.model_copy(update={"armature": 0.0, "damping": joint.damping * (joint.kind != "ball")})
        for joint in description.joints
    ]
    return changed(description, joints=joints)


@needs_dart
@pytest.mark.parametrize("name", ALL_ROBOTS)
def test_any_robot_moves_as_in_mujoco_with_its_loops_shut(name):
    robot = Robot(without_what_sdf_lacks(ALL_ROBOTS[name]()))
    scene = Scene(robot, SPIKE)
    torques = 0.2 * np.cos(np.arange(len(robot.actuator_names)))
    reference = MujocoPlant(scene)
    with contextlib.closing(in_dart(scene)) as plant:
        np.testing.assert_allclose(plant.q, reference.q, atol=1e-9)
        for _ in range(50):
            plant.step(torques, 20.0, -15.0)
            reference.step(torques, 20.0, -15.0)
        assert plant.loop_gap() < 1e-4
        assert np.linalg.norm(plant.v - reference.v) < 0.005 * np.linalg.norm(reference.v)


def test_it_has_no_window(biped, tmp_path):
    with pytest.raises(InputError, match="DART has no window"):
        _dart.programs(Scene(biped), tmp_path, gui=True)


def test_one_line_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "dartpy", None)
    with pytest.raises(InputError, match=r"\ADART is not installed: pip install dartpy\Z"):
        external_simulator("dart")
