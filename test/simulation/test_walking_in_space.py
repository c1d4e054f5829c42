"""One short case of each promise about walking in space, on estimated state. benchmarks/space.py runs them in full."""

import itertools
import math

import numpy as np
import pytest

from mft_wbc.config import Config, load_config
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, Simulation, Terrain, simulate


@pytest.fixture
def config_of(request):
    def of(name):
        shipped = name == "spatial_biped"
        return Config(robot={"name": name}) if shipped else load_config(request.getfixturevalue("example")(name))

    return of


@pytest.mark.parametrize(
    ("name", "speeds"),
    [
        ("spatial_biped", (1.0, 0.0, 0.0)),
        ("g1", (0.5, 0.3, 0.5)),
        ("go2", (1.5, 0.0, 0.0)),
        ("battobot", (0.0, 0.0, 0.5)),
        ("minitaur", (0.8, 0.0, 0.0)),
        ("bolt", (0.0, 0.0, 0.0)),
    ],
)
def test_it_holds_its_speeds(config_of, name, speeds):
    forward, sideways, turn = speeds
    summary = simulate(
        Scenario(6.0 if forward else 4.0, Command(forward, sideways=sideways, turn=turn)), config_of(name)
    )
    assert (summary.cause, summary.steps > 10) == (None, True)
    assert (summary.mean_speed_m_s, summary.mean_sideways_m_s, summary.mean_turn_rad_s) == pytest.approx(
        speeds, abs=0.07
    )


def test_cassie_walks_with_4_ms_of_delay_and_knows_its_height(config_of):
    config = config_of("cassie").override({"simulation": {"delay_ticks": 4}})
    simulation = Simulation(Scenario(8.0, Command(1.0)), config)
    summary = simulation.run()
    assert (summary.cause, summary.mean_speed_m_s) == (None, pytest.approx(1.0, abs=0.05))
    drift = simulation.loop.estimator.state.base_position[2] - simulation.plant.base_position[2]
    assert abs(drift) < 0.001 * summary.steps


@pytest.mark.parametrize(("name", "change", "heading"), [("spatial_biped", 0.5, 90), ("go2", 1.5, 200)])
def test_a_standing_robot_steps_when_it_is_pushed_and_stands_again(config_of, name, change, heading):
    simulation = Simulation(Scenario(4.5, Command(stand=True)), config_of(name))
    simulation.referee.add_push(Push(change * simulation.loop.robot.mass, 0.5, math.radians(heading), 0.1))
    summary = simulation.run()
    assert (summary.cause, summary.steps > 1, simulation.loop.planner.standing) == (None, True, True)
    assert np.linalg.norm(simulation.plant.base_velocity) < 0.03


@pytest.mark.parametrize(("name", "rise"), [("spatial_biped", 0.05), ("go2", 0.1)])
def test_it_climbs_a_step_that_it_cannot_see(config_of, name, rise):
    summary = simulate(Scenario(4.5, Command(0.5), terrain=Terrain([(0.6, 0.0), (0.6, rise)])), config_of(name))
    assert (summary.cause, summary.distance_m > 1.2) == (None, True)


def test_it_keeps_its_speed_up_a_slope():
    summary = simulate(Scenario(6.0, Command(0.4), terrain=Terrain([(0.3, 0.0), (4.3, 1.0)])))
    assert (summary.cause, summary.mean_speed_m_s) == (None, pytest.approx(0.4, abs=0.08))


def test_the_legs_stay_apart_in_a_hard_sideways_recovery(config_of):
    """By the capsules that draw the calves and feet, which the planner does not know and the simulator lets overlap."""
    simulation = Simulation(Scenario(3.0), config_of("spatial_biped"))
    robot, plant = simulation.loop.robot, simulation.plant
    simulation.referee.add_push(Push(0.6 * robot.mass, 1.3, math.pi / 2, 0.1))

    def points(side):
        links = [link for link in robot.description.links if link.name.startswith(side)]
        for link in (link for link in links if "calf" in link.name or "foot" in link.name):
            body = plant.data.body(link.name)
            for shape in link.shapes:
                yield body.xpos + np.linspace(shape.start, shape.end, 20) @ body.xmat.reshape(3, 3).T, shape.radius

    gaps = [
        np.linalg.norm(left[:, None] - right, axis=2).min() - left_radius - right_radius
        for _ in simulation.blocks(10)
        for (left, left_radius), (right, right_radius) in itertools.product(points("left"), points("right"))
    ]
    assert simulation.summary().cause is None
    assert 0.0 < min(gaps) < 0.5 * gaps[0]  # the push brings them near
