"""One run in space that a push ends, and what its report makes of it."""

import numpy as np
import pytest
from support.browser import browser_tab

from mft_wbc.config import Config, load_config
from mft_wbc.model import Robot
from mft_wbc.planning import Command
from mft_wbc.reports._events import FAULT_COLOUR, PUSH_COLOUR, events_of
from mft_wbc.reports._footholds import commanded_path, footholds_figure
from mft_wbc.reports._history import History
from mft_wbc.reports._motor_groups import motors_by_limb
from mft_wbc.reports._run_plots import series_figure
from mft_wbc.reports._walk_report import write_walk_report
from mft_wbc.simulation import Push, Scenario, Simulation, Terrain, trace_type

SPEED, TURN, PUSH = 0.3, 0.5, Push(-70.0, 0.6, np.pi / 2, 0.1)


@pytest.fixture(scope="module")
def run():
    scenario = Scenario(3.0, Command(SPEED, turn=TURN), [PUSH])
    simulation = Simulation(scenario, Config(robot={"name": "spatial_biped"}))
    history = History(trace_type(simulation.loop.robot))
    for block in simulation.blocks():
        history.add(block)
    assert simulation.summary().fell
    return simulation, history, events_of(simulation, history.whole)


def test_every_plot_marks_the_push_and_the_fall_and_each_leg_has_its_torques(run):
    simulation, history, events = run
    robot, end = simulation.loop.robot, simulation.summary().duration_s
    figure = series_figure(robot, history, events)
    for axis in figure.axes:
        marks = {line.get_color(): line.get_xdata()[0] for line in axis.lines if len(line.get_xdata()) == 2}
        assert marks == pytest.approx({PUSH_COLOUR: PUSH.time, FAULT_COLOUR: end}, abs=0.002)
    rows = {axis.get_ylabel(): {line.get_label(): line.get_ydata() for line in axis.lines} for axis in figure.axes}
    assert set(rows["forward (m/s)"]["command"]) == {SPEED}
    assert set(rows["turning (rad/s)"]["command"]) == {TURN}
    for motor, name in enumerate(robot.actuator_names):
        side = name.partition("_")[0]
        assert np.array_equal(rows[f"{side} leg\ntorque (N·m)"][name], history.whole["torques"][:, motor])

    from_above = footholds_figure(robot, history, Terrain(), events).axes[0]
    (cross,) = (line for line in from_above.lines if line.get_color() == FAULT_COLOUR)
    assert cross.get_xydata()[0] == pytest.approx(simulation.plant.base_position[:2], abs=0.01)
    thrown = simulation.plant.base_position[:2] - from_above.texts[0].xy
    assert np.dot(events[0].direction, thrown) > 0.9 * np.linalg.norm(thrown)

    path = commanded_path(history.whole)
    angles = TURN * np.arange(len(path)) / 1000
    assert path - path[0] == pytest.approx(SPEED / TURN * np.c_[np.sin(angles), 1 - np.cos(angles)], abs=1e-6)


def test_the_view_turns_in_a_browser_with_no_network(run, tmp_path):
    write_walk_report(tmp_path / "report.html", *run[:2], ())
    picture = """async () => {
        for (let k = 0; k < 2; k++) await new Promise(requestAnimationFrame);
        return document.getElementById("scene").toDataURL();
    }"""
    with browser_tab(900, 800) as (page, errors, requests):
        page.goto((tmp_path / "report.html").as_uri())
        assert "70 N·s to the right, at 0.60 s" in page.inner_text("dl")
        page.locator("#frame").fill("32")
        canvas, first = page.locator("#scene"), page.evaluate(picture)
        canvas.drag_to(canvas, source_position={"x": 100, "y": 100}, target_position={"x": 160, "y": 130})
        dragged = page.evaluate(picture)
        canvas.dblclick()
        assert page.evaluate(picture) == first != dragged
        for key in [*["ArrowRight"] * 4, *["ArrowDown"] * 2]:
            canvas.press(key)
        assert page.evaluate(picture) == dragged
    assert (errors, len(requests)) == ([], 1)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("g1", {"left leg": 6, "right leg": 6, "waist_*": 3, "left_*": 7, "right_*": 7}),
        ("go2", {"front_left leg": 3, "front_right leg": 3, "rear_left leg": 3, "rear_right leg": 3}),
    ],
)
def test_other_robots_motors_are_grouped_by_limb(example, name, sizes):
    robot = Robot(load_config(example(name)).robot.describe())
    groups = motors_by_limb(robot)
    assert {limb: len(motors) for limb, motors in groups.items()} == sizes
    assert sorted(motor for motors in groups.values() for motor in motors) == list(range(len(robot.actuator_names)))
