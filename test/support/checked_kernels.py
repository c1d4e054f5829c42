"""A program that runs the kernels as plain Python, where an index out of range raises. See test_bounds.py.

It prints the kernels that it did not reach.
"""

# ruff: noqa: E402 (our packages are imported after Numba's decorator is replaced)

import functools
import sys
from pathlib import Path

import numba
import numpy as np

not_run = set()


def interpreted(**options):
    """Stands in for ``numba.njit``, and notes which kernels run."""

    def decorate(function):
        name = f"{function.__module__}.{function.__name__}"
        not_run.add(name)

        @functools.wraps(function)
        def noted(*arguments, **named):
            not_run.discard(name)
            return function(*arguments, **named)

        return noted

    return decorate


numba.njit, numba.config.DISABLE_JIT = interpreted, True

from mft_wbc.config import Config
from mft_wbc.control import ComAcceleration, FootPosition, PreferableSpace, WholeBodyController
from mft_wbc.drives import LinkDrive
from mft_wbc.drives._link_file import COMMAND, SAMPLE
from mft_wbc.estimation import State
from mft_wbc.feasibility import RobotStance, Stance, StanceContact, contact_wrench_cone, support_area
from mft_wbc.loop import ControlLoop
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Robot, load_robot
from mft_wbc.planning import Command, Reference
from mft_wbc.simulation import Scenario, simulate
from support.ideal_robot import IdealRobot
from support.robots import biped, strider, welded_biped


def step_with_welds_and_both_spaces(spoil):
    robot = Robot(welded_biped())
    spaces = [Polyhedron("left", space, np.eye(2), np.ones(2)) for space in ("joint", "cartesian")]
    controller = WholeBodyController(robot, [ComAcceleration()], [PreferableSpace(spaces)])
    if spoil:
        robot.layout.driven_v[-1] = robot.nv
    controller.step(State.blank(robot), Reference(robot))


def step_with_rods_that_can_spin():
    robot = Robot(strider())
    WholeBodyController(robot, [ComAcceleration()], []).step(State.blank(robot), Reference(robot))


def walk_and_balance():
    config = Config().override({"mft": {"enabled": False}})
    walk = simulate(Scenario(0.55, Command(0.3)), config.override({"simulation": {"delay_ticks": 3}}))
    assert (walk.cause, walk.steps) == (None, 1), walk
    balance = simulate(Scenario(0.04), config.override({"robot": {"description": strider()}}))
    assert balance.cause is None, balance


def miss_a_sample():
    assert ControlLoop(Config().override({"mft": {"enabled": False}})).tick(0, None, Command()).state is None


def stumble_and_stop():
    IdealRobot(Robot(biped()), fixed_timing=True).run(Command(0.3), 0.2, dt=0.01)
    ideal = IdealRobot(Robot(strider(), rigid=True))
    ideal.run(Command(0.5), 1.5, dt=0.01)
    planner, state = ideal.planner, ideal.state
    while not planner._progress.wary_steps and planner.steps < 10:
        ideal.run(Command(0.5), 0.01, dt=0.01)
        state.foot_velocity[:], state.contact_force[:, 0] = 0.0, -100.0
        planner.update(state, Command(0.5), 0.0)
    state.contact_force[:] = 0.0
    ideal.run(Command(stand=True), 1.0, dt=0.01)


def swing_a_foot_on_screws():
    robot = Robot(
        load_robot(
            Path(__file__).parents[1] / "model/loading/cases/screws.xml", infer=True, limbs=[], home={"*_knee": 0}
        )
    )
    reference = Reference(robot)
    reference.support[0] = 0.0
    WholeBodyController(robot, [FootPosition("front_left", sideways=False)], []).step(State.blank(robot), reference)
    Robot(load_robot(Path(__file__).parents[1] / "model/loading/cases/geared.xml"))


def query_feasible_sets():
    wrenches = RobotStance(Robot(biped())).feasible_wrenches()
    inside = wrenches.polytope().vertices.mean(axis=0)
    wrenches.margin(inside)
    wrenches.extent(inside, np.ones(3))
    walls = [StanceContact(name=str(x), position=(x, 0, 1), rpy=(0, -x * np.pi / 2, 0), friction=0.5) for x in (1, -1)]
    support_area(Stance(mass=10.0, com=(0, 0, 0.8), contacts=walls))  # it is unbounded
    sole = StanceContact(position=(0, 0, 0), half_size=(0.1, 0.05), friction=0.5)
    contact_wrench_cone(Stance(mass=10.0, com=(0, 0, 0.8), contacts=[sole])).faces()


def copy_through_the_link():
    link = LinkDrive(["a", "b"], "never-opened")
    sample, command = np.zeros(1, SAMPLE).view(np.recarray), np.zeros(1, COMMAND).view(np.recarray)
    sample.sequence = 2
    link._bind(sample, command, [1, 0])
    assert link._read()
    link._write(*np.zeros((5, 2)), True)


if __name__ == "__main__":
    step_with_welds_and_both_spaces(spoil="--spoil" in sys.argv)
    step_with_rods_that_can_spin()
    walk_and_balance()
    miss_a_sample()
    stumble_and_stop()
    swing_a_foot_on_screws()
    query_feasible_sets()
    copy_through_the_link()
    print(*sorted(not_run))
