"""What goes into the planner, and what comes out."""

from dataclasses import dataclass

import numpy as np

from mft_wbc._kernels import Array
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
    _values: Array

    def __init__(self, robot: Robot) -> None:
        """Zero targets, with every foot in stance on level ground."""
        count = len(robot.contact_names)
        values = np.zeros(8 + 19 * count)  # one buffer, so that the controller takes it in with one copy
        height, pitch, com, feet, support, ground = np.split(values, np.cumsum([3, 3, 2, 9 * count, count]))
        arrays = height, pitch, com, feet.reshape(-1, 3, 3), support, ground.reshape(-1, 3, 3), values
        for name, array in zip(self.__dataclass_fields__, arrays, strict=True):
            object.__setattr__(self, name, array)
        self.support[:] = 1.0
        self.ground_rotation[:] = np.eye(3)
