"""The parts of the loop that a config stands for."""

from collections.abc import Sequence

from mft_wbc.config._config import Config
from mft_wbc.config._fitting import configured_mft, fitted
from mft_wbc.control import PreferableSpace, WholeBodyController
from mft_wbc.errors import InputError
from mft_wbc.mft import Polyhedron, preferable_polyhedra
from mft_wbc.model import Robot
from mft_wbc.planning import Planner

_FLOOR_SHARE = 0.85


def configured_robot(config: Config) -> Robot:
    robot = Robot(config.robot.describe(), rigid=True)
    needs = {
        "a base that is free or planar": robot.description.base != "fixed",
        "motors": robot.actuator_names,
        "feet": robot.contact_names,
    }
    if lacking := [need for need, met in needs.items() if not met]:
        advice = ", and they cannot be worked out; give robot.feet, or a robot.home with the legs down"
        advice *= lacking == ["feet"]
        raise InputError(f"robot: to be controlled, '{robot.description.name}' needs {' and '.join(lacking)}{advice}")
    return robot


def configured_polyhedra(robot: Robot, config: Config) -> tuple[Polyhedron, ...]:
    return preferable_polyhedra(robot, configured_mft(config, robot)) if config.mft.enabled else ()


def configured_planner(robot: Robot, config: Config, polyhedra: Sequence[Polyhedron]) -> Planner:
    return Planner(robot, config.planner, polyhedra, config.controller.friction)


def configured_controller(robot: Robot, config: Config) -> WholeBodyController:
    config = fitted(config, robot)
    settings, mft = config.controller, config.mft
    limits = settings.limits()
    if polyhedra := configured_polyhedra(robot, config):
        floor_lti = mft.floor_lti or _FLOOR_SHARE * mft.min_lti
        floors = [polyhedron.widened(mft.min_lti, floor_lti) for polyhedron in polyhedra]
        limits.append(PreferableSpace(polyhedra, mft.weight, mft.horizon, floors))
    return WholeBodyController(robot, settings.tasks_for(robot), limits, settings.solver)
