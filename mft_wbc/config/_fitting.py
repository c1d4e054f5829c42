"""The settings that follow from the robot's model."""

from mft_wbc.config._config import Config
from mft_wbc.model import Robot
from mft_wbc.planning import fitted_planner, gait_of


def fitted(config: Config, robot: Robot) -> Config:
    """The config with values from the robot's model for the keys that follow it and are not set."""
    gait = gait_of(robot)
    soft = min(gait.spring_time / 0.06, 1.0)
    controller = {
        "height_kp": 170 - 110 * soft,
        "height_kd": 30 - 20 * soft,
        "stance_kd": 30 + 30 * soft,
        "sole_weight": 1000 - 900 * soft,
        "sole_kp": 600,
        "sole_kd": 45,
    }
    estimator = {"spring_time": 0.006, "leg_velocity_noise": 0.1 + 0.6 * soft}
    sections = {
        "planner": fitted_planner(config.planner, robot),
        "controller": config.controller.with_defaults(controller),
        "estimator": config.estimator.with_defaults(estimator),
    }
    return config.model_copy(update=sections)
