"""The referee, on a robot that follows a script. So the right answers are known exactly."""

import math

import numpy as np
import pinocchio as pin
import pytest

from mft_wbc.config import Config, configured_robot, load_config
from mft_wbc.errors import InputError
from mft_wbc.simulation import Push, Terrain
from mft_wbc.simulation._plant import Plant
from mft_wbc.simulation._referee import Referee

FORWARD, LEFT, TURN, STEP_TICKS = 0.6, 0.25, 0.9, 300


class Circling(Plant):
    """Keeps its speeds in the frame of its heading. The groups of feet swing in turn, for 250 ms each."""

    step = hold = loop_gap = None

    def __init__(self, robot, groups):
        self.q, self._groups, self._height = robot.home, groups, robot.home[2]
        self.go_to(0)

    def go_to(self, tick):
        self._tick, self.base_rotation = tick, pin.rpy.rpyToMatrix(0.1, -0.2, TURN * tick / 1000)
        heading, velocity = np.exp(1j * TURN * tick / 1000), complex(FORWARD, LEFT)
        place = velocity * (heading - 1) / (1j * TURN)
        self.base_position = np.array([place.real, place.imag, self._height])
        self.base_velocity = np.array([(velocity * heading).real, (velocity * heading).imag, 0.0])

    def foot_position(self, contact):
        return [0.0, 0.0, 0.0]

    def touching(self):
        step, since = divmod(self._tick, STEP_TICKS)
        swinging = self._groups[step % 2] if since >= 50 and len(self._groups) > 1 else ()
        return {foot for group in self._groups for foot in group} - set(swinging)


def watched(robot, groups, push, commanded, ticks=7800, terrain=None):
    plant, forces = Circling(robot, groups), []
    referee = Referee(robot, plant, terrain or Terrain(), [push])
    for tick in range(ticks + 1):
        plant.go_to(tick)
        referee.watch(tick, *commanded)
        forces.append(complex(referee.force, referee.sideways_force))
    return referee, np.array(forces)


@pytest.fixture(scope="module")
def spatial_biped():
    return configured_robot(Config().override({"robot": {"name": "spatial_biped"}}))


@pytest.mark.parametrize(
    ("groups", "moment", "steps"),
    [([(0,), (1,)], 1.85, 26), ([(0, 3), (1, 2)], 1.85, 52), ([(0, 1)], 2.0, 0)],
    ids=["walk", "trot", "stand"],
)
def test_a_push_comes_on_time_and_is_judged_in_the_frame_of_the_heading(spatial_biped, request, groups, moment, steps):
    robot = spatial_biped
    if (0, 3) in groups:
        robot = configured_robot(load_config(request.getfixturevalue("example")("go2")))
    push = Push(4.0, heading=math.pi / 2, duration=0.1)
    referee, forces = watched(robot, groups, push, (FORWARD, LEFT - 0.09))
    assert (referee.pushes, referee.steps, referee.fall) == ([(pytest.approx(moment), push)], steps, None)
    assert referee.stride_time == pytest.approx(0.6 if steps else 0.0)
    assert referee.odometer.travel == pytest.approx(7.8 * np.array([FORWARD, LEFT, TURN]))  # over a whole turn
    assert np.flatnonzero(forces).tolist() == list(range(round(1000 * moment), round(1000 * moment) + 100))
    assert forces.sum() / 1000 == pytest.approx(4j * np.exp(1j * TURN * moment))
    assert referee.recovered is True
    assert watched(robot, groups, push, (FORWARD, LEFT - 0.11))[0].recovered is False


def test_a_fall_is_judged_from_the_ground_under_the_base(spatial_biped):
    wall = Terrain([(0.2, 0.0), (0.2, 0.6 * spatial_biped.home_height)])
    before, above = (watched(spatial_biped, [(0, 1)], Push(0), (0, 0), ticks, wall)[0] for ticks in (200, 500))
    assert (before.fall, "m high, below" in above.fall) == (None, True)


@pytest.mark.parametrize("duration", [0.0, 0.0005, 2.5, math.nan])
def test_a_push_of_a_bad_duration_is_refused(duration):
    with pytest.raises(InputError, match="duration must be from"):
        Push(1.0, duration=duration)
