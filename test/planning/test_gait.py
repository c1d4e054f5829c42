"""What follows from a robot's model."""

import numpy as np
import pytest

from mft_wbc.config import Config, configured_robot, fitted, load_config
from mft_wbc.errors import InputError
from mft_wbc.model import LimbModel, Robot
from mft_wbc.planning import WalkingPlanner, gait_of
from mft_wbc.planning._reach import FORWARD, SPACING, tallest_heights


@pytest.mark.parametrize(
    ("name", "groups", "can_stand", "moves_sideways", "has_springs"),
    [
        ("cassie", ((0,), (1,)), True, True, True),
        ("go2", ((0, 3), (1, 2)), True, True, False),
        ("minitaur", ((0, 3), (1, 2)), True, False, False),
        ("bolt", ((0,), (1,)), False, True, False),
    ],
)
def test_the_gait_suits_the_legs(example, name, groups, can_stand, moves_sideways, has_springs):
    gait = gait_of(configured_robot(load_config(example(name))))
    assert (gait.groups, gait.can_stand, gait.moves_sideways) == (groups, can_stand, moves_sideways)
    assert (gait.spring_time > 0) == has_springs


def test_one_leg_does_not_walk(biped):
    one_foot = biped.description.model_copy(update={"contacts": biped.description.contacts[:1], "limbs": ()})
    with pytest.raises(InputError, match="needs two legs"):
        WalkingPlanner(Robot(one_foot))


def test_the_reach_is_the_polyhedrons_edge_by_the_limbs_own_inverse_kinematics(biped, hexagons):
    limb = LimbModel(biped, biped.limb("left"))
    heights = tallest_heights(biped, [0], (0, 2), hexagons)[FORWARD]
    assert np.isfinite(heights[:20]).all()
    for sample, height in enumerate(heights[:20]):
        x = sample * SPACING * biped.home_height
        inside, outside = (limb.nearest(np.array([x, -z])) for z in (height - 0.001, height + 0.008))
        assert (hexagons[0].holds(inside), hexagons[0].holds(outside)) == (True, False)


def test_the_defaults_are_the_reference_bipeds_own_fit(biped):
    assert fitted(Config(), biped).model_dump() == Config().model_dump()


def test_a_key_that_is_set_stays_and_the_rest_fit_around_it(example):
    config = load_config(example("cassie"))
    robot = configured_robot(config)
    assert fitted(config, robot).controller.swing_kd < Config().controller.swing_kd
    mine = fitted(config.override({"controller": {"swing_kd": 60}, "planner": {"step_time": 0.06}}), robot)
    assert (mine.controller.swing_kd, mine.planner.step_time) == (60, 0.06)
    assert Config(**mine.model_dump()).model_dump() == fitted(mine, robot).model_dump() == mine.model_dump()
