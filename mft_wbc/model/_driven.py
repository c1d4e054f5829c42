"""The driven joints, in the order of ``Robot.actuator_names``."""

import math

import numpy as np

from mft_wbc._kernels import Array
from mft_wbc.model._description import Joint
from mft_wbc.model._robot import Robot

_USUAL_SLIDE = 0.1
"""The range that a slider without limits is taken to have (m)."""


def driven_joints(robot: Robot) -> list[Joint]:
    joints = {joint.name: joint for joint in robot.description.joints}
    return [joints[name] for name in robot.actuator_names]


def joint_limits(robot: Robot) -> Array:
    """A row (lower, upper) for each, infinite where there is no limit."""
    return np.array([joint.limits or (-math.inf, math.inf) for joint in driven_joints(robot)]).reshape(-1, 2)


def joint_scales(robot: Robot) -> Array:
    """What counts as a radian for each: 1 for a hinge, and for a slider its range."""
    ranges = np.diff(joint_limits(robot))[:, 0]
    is_hinge = [joint.kind == "revolute" for joint in driven_joints(robot)]
    return np.where(is_hinge, 1.0, np.where(np.isfinite(ranges), ranges, _USUAL_SLIDE))
