"""The planner's settings that follow from the robot's model. For the reference biped they are the defaults."""

import math

from mft_wbc.model import Robot
from mft_wbc.planning._gait import gait_of
from mft_wbc.planning._settings import PlannerSettings

_REFERENCE_HEIGHT = 0.41
"""Of the reference biped's CoM (m)."""


def fitted_planner(settings: PlannerSettings, robot: Robot) -> PlannerSettings:
    """These settings, with values from the model for the keys that they leave unset."""
    gait, usual = gait_of(robot), PlannerSettings()
    scale = math.sqrt(gait.height / _REFERENCE_HEIGHT)  # of a pendulum's times and speeds
    values = {
        "step_time": usual.step_time * scale,
        "min_step_time": usual.min_step_time * scale + 0.8 * gait.spring_time,
        "transfer_time": usual.transfer_time * scale + 0.1 * gait.spring_time,
        "k_v": usual.k_v * scale,
        "k_p": usual.k_p * scale,
        "clearance": usual.clearance * min(scale**2, 1.15),
        "max_foot_acceleration": 1.16 * gait.foot_acceleration.real,
        "max_speed": usual.max_speed * scale,
    }
    if not robot.layout.planar:  # it falls sideways too, and only its feet keep a swinging leg from turning it
        values |= {
            "step_time": 0.3 * scale**0.4,
            "max_foot_acceleration": 0.78 * gait.foot_acceleration.real,
            "acceleration": 1.5,
            "max_sideways": 0.5 * scale * gait.moves_sideways,
            "max_turn_speed": 1.2 * gait.turns,
            "step_width": 0.7 * abs(gait.footprint[0] - gait.footprint[-1]),
        }
    if len(gait.groups[0]) > 1 and len(gait.footprint) > 2 and not robot.layout.planar:
        values |= {"step_time": 0.26 * scale, "max_speed": 3 * scale, "max_sideways": scale * gait.moves_sideways}
    if gait.has_light_motors:  # their ringing looks like motion of the CoM, and a high gain would feed it
        values["capture_gain"] = 1.3
    return _in_order(settings, settings.with_defaults(values))


def _in_order(given: PlannerSettings, fitted: PlannerSettings) -> PlannerSettings:
    """The transfer is at most half of any step. What the model gave yields to what the user has set."""
    times = {"step_time": fitted.step_time, "min_step_time": fitted.min_step_time}
    if "transfer_time" not in given.model_fields_set:
        changes = {"transfer_time": min(fitted.transfer_time, min(times.values()) / 2)}
    else:
        unset = times.keys() - given.model_fields_set
        changes = {key: max(times[key], 2 * fitted.transfer_time) for key in unset}
    return fitted.model_copy(update={key: value for key, value in changes.items() if value != getattr(fitted, key)})
