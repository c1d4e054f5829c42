"""The parts of the loop that a config stands for. The robot's feet decide whether it walks or only balances."""

from collections.abc import Sequence

from mft_wbc.config._config import Config
from mft_wbc.control import PreferableSpace, Task, WholeBodyController
from mft_wbc.errors import InputError
from mft_wbc.mft import Polyhedron, preferable_polyhedra
from mft_wbc.model import Robot, walks
from mft_wbc.planning import BalancePlanner, WalkingPlanner


def configured_robot(config: Config) -> Robot:
    robot = Robot(config.robot.describe(), rigid=True)
    needs = {
        "a base that is free or planar": robot.description.base != "fixed",
        "motors": robot.actuator_names,
        "feet": robot.contact_names,
    }
    if lacking := [need for need, met in needs.items() if not met]:
        raise InputError(f"robot: to be controlled, '{robot.description.name}' needs {' and '.join(lacking)}")
    return robot


def configured_polyhedra(robot: Robot, config: Config) -> tuple[Polyhedron, ...]:
    return preferable_polyhedra(robot, config.mft) if config.mft.enabled else ()


def configured_planner(
    robot: Robot, config: Config, polyhedra: Sequence[Polyhedron]
) -> WalkingPlanner | BalancePlanner:
    if walks(robot):
        return WalkingPlanner(robot, config.planner, polyhedra)
    return BalancePlanner(robot, config.planner, polyhedra)


def configured_tasks(robot: Robot, config: Config) -> list[Task]:
    if walks(robot):
        return config.controller.tasks(robot.contact_names)
    return config.controller.balance_tasks(robot.contact_names)


def configured_controller(robot: Robot, config: Config) -> WholeBodyController:
    limits = config.controller.limits()
    if polyhedra := configured_polyhedra(robot, config):
        limits.append(PreferableSpace(polyhedra, config.mft.weight, config.mft.horizon))
    return WholeBodyController(robot, configured_tasks(robot, config), limits, config.controller.solver)
