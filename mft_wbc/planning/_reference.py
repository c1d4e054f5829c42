"""What goes into the planner, and what comes out."""

import math
from dataclasses import dataclass

import numpy as np

from mft_wbc.kernels import Array
from mft_wbc.model import Robot


@dataclass(frozen=True, slots=True)
class Command:
    """What the user asks for. It may change on any tick."""

    speed: float = 0.0
    """Mean forward speed (m/s)."""
    height: float | None = None
    """Of the base above the stance ankle (m). None is the robot's home height."""
    stand: bool = False
    """Stop stepping and balance on staggered feet. The speed is then ignored."""
    shift: tuple[float, float] = (0.0, 0.0)
    """For a robot that only balances: its CoM forward and left of the middle of its feet (m)."""
    rpy: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """For the same: its base's roll and pitch, and its yaw from the feet's heading (rad)."""


@dataclass(frozen=True, slots=True, init=False)
class Reference:
    """What the QP should track, in the world. Write into the arrays; they cannot be replaced."""

    base_height: Array
    """z, then its velocity and acceleration."""
    base_pitch: Array
    """The angle, then its velocity and acceleration."""
    com_acceleration: Array
    """The CoM's forward acceleration, then from 0 to 1 how much it counts."""
    feet: Array
    """(contacts, 3, 3): for each foot its position, velocity and acceleration."""
    support: Array
    """For each foot, from 0 in swing to 1 in stance: the share of the largest normal force allowed."""
    ground_rotation: Array
    """(contacts, 3, 3): the terrain's frame under each point foot, its z being the normal."""
    com: Array
    """(3, 3): the CoM's position, velocity and acceleration."""
    base_rotation: Array
    """(3, 3), for a base that turns in space."""
    posture: Array
    """The driven joints' positions, in the order of ``Robot.actuator_names``."""
    buffer: Array
    """All of the above as one array, for copying."""

    def __init__(self, robot: Robot) -> None:
        """Zero targets, but for the home posture, with every foot in stance on level ground."""
        count = len(robot.contact_names)
        shapes = (3,), (3,), (2,), (count, 3, 3), (count,), (count, 3, 3), (3, 3), (3, 3), robot.layout.driven_q.shape
        ends = np.cumsum([math.prod(shape) for shape in shapes])
        values = np.zeros(ends[-1])  # one buffer, so that the controller takes it in with one copy
        arrays = [part.reshape(shape) for part, shape in zip(np.split(values, ends[:-1]), shapes, strict=True)]
        for name, array in zip(self.__dataclass_fields__, (*arrays, values), strict=True):
            object.__setattr__(self, name, array)
        self.support[:], self.posture[:] = 1.0, robot.home[robot.layout.driven_q]
        self.ground_rotation[:] = self.base_rotation[:] = np.eye(3)
