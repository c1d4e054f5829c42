"""The planner's settings that follow from the robot's model."""

import math

from mft_wbc.model import Robot
from mft_wbc.planning._gait import gait_of
from mft_wbc.planning._settings import PlannerSettings


def fitted_planner(settings: PlannerSettings, robot: Robot) -> PlannerSettings:
    """These settings, with values from the model for the keys that they leave unset."""
    gait, planar = gait_of(robot), robot.layout.planar
    slow = math.sqrt(gait.height / 0.41)
    trot = len(gait.groups[0]) > 1
    values = {
        "step_time": 0.35 if planar else 0.3 * slow**0.3 if not trot else 0.26 * slow,
        "min_step_time": 0.11 * slow + 0.8 * gait.spring_time,
        "transfer_time": 0.02 * slow + 0.35 * gait.spring_time,
        "acceleration": 0.8 if planar else 1.5,
        "k_v": 0.16 * slow,
        "k_p": 0.08 * slow,
        "clearance": 0.06 * gait.height / 0.41 if trot else 0.06 * slow,
        "max_foot_acceleration": 180 if planar else (0.75 - 4 * gait.spring_time) * gait.foot_acceleration.real,
        "max_speed": 1.5 if planar else 4.0,
        "max_sideways": 1.0 if gait.moves_sideways else 0.0,
        "max_turn_speed": 2.0 if gait.turns else 0.0,
        "step_width": 0.75 * abs(gait.footprint[0] - gait.footprint[-1]),
    }
    return settings.with_defaults(values)
