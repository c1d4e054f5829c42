"""The run behind the page, and what is drawn of it."""

import itertools
import math

import numpy as np
import pytest
from support.runs import traced

from mft_wbc.config import Config
from mft_wbc.live import Session
from mft_wbc.live._frame import Observer
from mft_wbc.live._ground import ground_around
from mft_wbc.live._session import FRAME_TICKS
from mft_wbc.live._status import Status
from mft_wbc.planning import Command
from mft_wbc.scene import Terrain
from mft_wbc.simulation import Push

TALL_AND_FAST = Command(0.6, 0.46)


def advance(session, frames):
    return np.concatenate([session.advance().copy() for _ in range(frames)])


@pytest.mark.parametrize("enabled", [True, False])
def test_with_mft_switched_it_is_exactly_the_walk_with_that_setting(enabled):
    session = Session(Config(mft={"enabled": not enabled}), Terrain(), seed=3)
    session.switch_mft()
    session.command = TALL_AND_FAST
    session.push(10.0, 180)
    driven, pushes = advance(session, 25), [Push(10.0, 0.0, math.pi, 0.1)]
    _, walked = traced(25 * FRAME_TICKS / 1000, TALL_AND_FAST, {"mft": {"enabled": enabled}}, pushes=pushes, seed=3)
    assert np.array_equal(driven["torques"], walked["torques"])
    session.reset()
    session.push(10.0, 180)
    assert np.array_equal(advance(session, 5)["torques"], walked["torques"][: 5 * FRAME_TICKS])


@pytest.mark.parametrize("name", ["biped", "spatial_biped"])
def test_mft_switched_in_mid_walk_changes_the_lti(name):
    session = Session(Config(robot={"name": name}), Terrain())
    observer, lowest = Observer(session.simulation), []
    session.command = Command(0.3, session.simulation.loop.planner.height_range[1])
    for _ in range(3):
        advance(session, 40)
        lowest.append(min(min(observer.frame(session.advance()).lti) for _ in range(25)))
        session.switch_mft()
    assert session.ending is None
    assert lowest[1] + 0.05 < min(lowest[0], lowest[2])


def test_what_is_drawn_lies_on_the_true_robot_when_the_controllers_world_has_drifted():
    session = Session(Config(robot={"name": "spatial_biped"}), Terrain([(0.0, 0.5)]))
    plant, observer = session.simulation.plant, Observer(session.simulation)
    plant.place(plant.q + np.eye(len(plant.q))[1] * 3.0, plant.v)  # the controller believes that it starts at y = 0
    session.command = Command(0.3, turn=0.5)
    frames = [observer.frame(session.advance()) for _ in range(45)]
    weight = 9.81 * plant.model.body_mass.sum()
    assert np.mean([frame.forces.sum(axis=0) for frame in frames[20:]], axis=0) == pytest.approx(
        (0, 0, weight), abs=0.15 * weight
    )
    assert len(frames[-1].footprints) == session.simulation.referee.steps > 3
    assert frames[-1].footprints[:, 2] == pytest.approx(0.5, abs=0.01)
    for before, after in itertools.pairwise(frames[20:]):
        if len(after.footprints) > len(before.footprints):
            landed = after.footprints[-1, :2]
            assert np.linalg.norm(before.targets[:, :2] - landed, axis=1).min() < 0.03
            assert before.area.mean(axis=0) == pytest.approx(before.soles[:, :2].mean(axis=0), abs=0.1)


def test_names_stay_text_in_the_status():
    session = Session(Config(), Terrain())
    frame, attack = Observer(session.simulation).frame(session.advance()), "<img src=x onerror=alert(1)>"
    robot, limb = session.simulation.loop.robot, session.simulation.tally.limbs[0]
    robot.description = robot.description.model_copy(update={"name": attack})
    limb.limb, session.ending = limb.limb.model_copy(update={"name": attack}), attack
    html = Status().html(session, frame, attack)
    assert (html.count("<img"), html.count("&lt;img")) == (0, 4)


def test_the_drawn_ground_is_the_terrain():
    terrain = Terrain([(1.0, 0.0), (1.0, 0.03), (1.8, 0.03), (3.3, 0.2)])
    light, dark = ground_around(terrain, (3, -7))
    triangles = light.vertices[np.r_[light.faces, dark.faces]]
    areas = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2
    assert areas.sum(axis=0) == pytest.approx((-0.2 * 20, 0, 20 * 20))  # no gap, no overlap, and all face up
    x, _, z = triangles[areas[:, 2] > 0].mean(axis=1).T
    assert z == pytest.approx(np.interp(x, *terrain.points.T))
