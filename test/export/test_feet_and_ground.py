"""What touches in a world for a robot that walks in space, as MuJoCo finds it."""

import math

import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose

from mft_wbc.config import Config
from mft_wbc.export import plain_foot, to_mjcf
from mft_wbc.model import Robot
from mft_wbc.scene import Scene, Terrain, scene_of
from mft_wbc.simulation._mujoco_plant import MujocoPlant

_SINKING = 1e-4


def placed(plant, scene, rpy=(0.0, 0.0, 0.0), left_foot=(0.0, 0.0, 0.0)):
    """The points of contact, with the base turned and the middle of the left foot put at a place."""
    q, rotation = scene.start.copy(), pin.rpy.rpyToMatrix(*rpy)
    q[:3] = left_foot - rotation @ (0.0, 0.1, -scene.robot.home_height)
    q[3:7] = pin.Quaternion(rotation).coeffs()
    plant.place(q, np.zeros(scene.robot.nv))
    return plant.data.contact.pos[np.argsort(plant.data.contact.pos[:, 0])]


@pytest.fixture(params=["export", "own file"])
def scene_on(request, spatial_biped, tmp_path):
    """In its own file the robot's feet collide with nothing, so they get the config's shape."""
    if request.param == "export":
        return lambda terrain: Scene(spatial_biped, terrain)
    (tmp_path / "own.xml").write_text(to_mjcf(Scene(spatial_biped)).replace('contype="1"', 'contype="0"'))
    blade = {"position": (0, 0, -0.025), "half_size": (0.07, 0)}
    feet = {side: {"link": f"{side}_blade", **blade} for side in ("left", "right")}
    config = Config(robot={"file": str(tmp_path / "own.xml"), "feet": feet})
    return lambda terrain: scene_of(Robot(config.robot.describe()), config, terrain)


def test_a_line_foot_touches_at_its_two_ends_however_the_leg_leans(scene_on):
    plant = MujocoPlant(scene := scene_on(Terrain()))
    for lean in (0.05, 0.3):
        lift = 0.008 * (1 - math.cos(lean))
        ends = placed(plant, scene, (-lean, 0, 0), (0, 0, lift - _SINKING))
        assert_allclose(ends, [(-0.07, 0.008 * math.sin(lean), 0), (0.07, 0.008 * math.sin(lean), 0)], atol=_SINKING)
        assert plant.touching() == {0}


def test_the_terrain_reaches_far_to_the_side(scene_on):
    plant = MujocoPlant(scene := scene_on(Terrain([(1, 0), (1, 0.1), (2, 0.1), (4, 0.3)])))
    for x, z, slope in ((1.5, 0.1, 0.0), (3.0, 0.2, 0.1)):
        points = placed(plant, scene, (0, -math.atan(slope), 0), (x, 60.0, z - _SINKING))
        assert (len(points), plant.touching()) == (4, {0, 1})
        assert_allclose(points[:, 2], z + slope * (points[:, 0] - x), atol=_SINKING)


@pytest.mark.parametrize("half_size", [(0.07, 0.0), (0.0, 0.07)])
def test_other_formats_get_a_sphere_at_each_end_of_the_line(spatial_biped, half_size):
    contact = spatial_biped.description.contacts[0].model_copy(update={"half_size": half_size})
    undersides = [pose.translation - (0, 0, radius) for _, pose, (radius,) in plain_foot(contact)]
    assert_allclose(undersides, [(side * half_size[0], side * half_size[1], -0.025) for side in (-1, 1)], atol=1e-12)
