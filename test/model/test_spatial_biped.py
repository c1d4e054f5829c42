import numpy as np
import pytest
from numpy.testing import assert_allclose

from mft_wbc.errors import InputError
from mft_wbc.mft import preferable_polyhedra
from mft_wbc.model import (
    FIRST_CONTACT,
    SHIPPED_ROBOTS,
    Dynamics,
    LimbModel,
    Robot,
    RobotSettings,
    limbs_place_feet,
)


def test_it_stands_on_level_blades_under_its_com(spatial_biped, biped):
    dynamics = Dynamics(spatial_biped)
    dynamics.update(spatial_biped.home, np.zeros(spatial_biped.nv))
    feet = slice(FIRST_CONTACT, FIRST_CONTACT + 2)
    assert_allclose(dynamics.frames.position[feet], [[0, 0.1, 0], [0, -0.1, 0]], atol=1e-12)
    assert_allclose(dynamics.frames.rotation[feet], [np.eye(3)] * 2, atol=1e-12)
    assert_allclose(dynamics.centroid.position[:2], 0, atol=1e-12)
    assert spatial_biped.mass == pytest.approx(23.5 + 2 * (0.5 + 0.8 + 0.15))
    assert spatial_biped.home_height == pytest.approx(biped.home_height + 0.025)
    assert spatial_biped.mobility == 6 + len(spatial_biped.actuator_names) == 16
    assert spatial_biped.motors[:, 0].tolist() == [20, 40, 40, 40, 12] * 2


@pytest.mark.parametrize(("side", "outward"), [("left", 1), ("right", -1)])
def test_a_hip_rolls_further_outward_than_inward(spatial_biped, side, outward):
    joint = next(joint for joint in spatial_biped.description.joints if joint.name == f"{side}_hip_roll")
    dynamics, q, reached = Dynamics(spatial_biped), spatial_biped.home.copy(), []
    for limit in joint.limits:
        q[spatial_biped.layout.position_indices([joint.name])] = limit
        dynamics.update(q, np.zeros(spatial_biped.nv))
        reached.append(outward * dynamics.frames.position[FIRST_CONTACT + spatial_biped.contact_index(side), 1])
    assert_allclose(sorted(reached), 0.1 + spatial_biped.home_height * np.sin([-0.5, 0.7]))


def test_its_legs_have_the_reference_legs_index_and_polyhedron(spatial_biped, biped, hexagons):
    for ours, reference in zip(preferable_polyhedra(spatial_biped), hexagons, strict=True):
        assert_allclose(ours.grid.foot, reference.grid.foot, atol=1e-8)
        assert_allclose(ours.grid.lti, reference.grid.lti, atol=1e-6)
        assert_allclose(np.c_[ours.A, ours.b], np.c_[reference.A, reference.b], atol=1e-6)
    assert_allclose(LimbModel(spatial_biped, biped.limb("left")).home_foot, [0, 0.1, -biped.home_height], atol=1e-12)
    assert limbs_place_feet(biped)
    assert not limbs_place_feet(spatial_biped)


def test_two_models_of_one_limb_do_not_disturb_each_other(spatial_biped):
    first, second = (LimbModel(spatial_biped, spatial_biped.limb("left")) for _ in range(2))
    first.nearest(np.array([0.1, -0.3]))
    assert_allclose(second._kinematics.q, second.home.q)
    assert not np.allclose(first._kinematics.q, second.home.q)


def test_each_shipped_robot_is_chosen_by_name_and_takes_the_five_bar_keys():
    usual = [Robot(RobotSettings(name=name).describe()) for name in SHIPPED_ROBOTS]
    assert [robot.description.base for robot in usual] == ["planar", "free"]
    for name, robot in zip(SHIPPED_ROBOTS, usual, strict=True):
        longer = Robot(RobotSettings(name=name, five_bar={"calf_length": 0.36}).describe())
        assert longer.home_height - robot.home_height == pytest.approx(0.05, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"name": "cassie"}, "spatial_biped"), ({"name": "spatial_biped", "file": "a.xml"}, "cannot go with a 'file'")],
)
def test_a_wrong_name_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        RobotSettings(**keys)
