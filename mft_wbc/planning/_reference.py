"""What goes into the planner, and what comes out."""

import math
from dataclasses import dataclass

import numpy as np

from mft_wbc.kernels import Array
from mft_wbc.model import Robot


@dataclass(frozen=True, slots=True)
class Command:
    """What the user asks for. It may change on any tick.

    The planner clamps a value that is out of range, and ignores one that is not finite.

    Attributes:
        speed: The mean forward speed (m/s).
        height: Of the base above the stance ankle (m). None is the robot's home height.
        stand: Stop stepping and balance on all feet. The three speeds are then ignored.
        shift: While standing, how far the CoM is forward and left of the middle of the feet (m).
        rpy: While standing, the base's roll and pitch, and its yaw from the feet's heading (rad).
        sideways: The mean speed toward the left (m/s).
        turn: The rate of turning, anticlockwise from above (rad/s).
    """

    speed: float = 0.0
    height: float | None = None
    stand: bool = False
    shift: tuple[float, float] = (0.0, 0.0)
    rpy: tuple[float, float, float] = (0.0, 0.0, 0.0)
    sideways: float = 0.0
    turn: float = 0.0


@dataclass(frozen=True, slots=True, init=False)
class Reference:
    """What the QP should track, in the world. Write into the arrays; they cannot be replaced.

    A new one has every foot in stance on level ground, a level base and the home posture. Its other targets are zero.

    Args:
        robot: The robot, which sets the arrays' shapes.

    Attributes:
        base_height: The base's z (m), then its velocity and its acceleration.
        base_pitch: The base's pitch (rad), then its velocity and its acceleration.
        com_acceleration: The CoM's forward acceleration (m/s²), then how much the CoM's targets count: 0 while the
            robot steps, and 1 while it stands.
        feet: Shape (contacts, 3, 3). Each foot has three rows: its position (m), velocity and acceleration.
        support: For each foot, the share of the largest normal force that it may bear: 0 in swing, 1 in stance.
        ground_rotation: Shape (contacts, 3, 3): the terrain's frame under each foot. Its z is the normal, and a
            sole lands along its x.
        com: Three rows: the CoM's position (m), velocity and acceleration.
        base_rotation: The base's rotation matrix, for a base that turns in space.
        base_spin: The base's angular velocity (rad/s).
        pressure: The point on the ground where the centre of pressure should be, while the robot steps (m).
        posture: The driven joints' positions, in the order of ``Robot.actuator_names`` (rad or m).
        leeway: One number from 0 to 1: how far a recovery may take the legs out of their preferable space.
        buffer: All of the above as one array, for copying.
    """

    base_height: Array
    base_pitch: Array
    com_acceleration: Array
    feet: Array
    support: Array
    ground_rotation: Array
    com: Array
    base_rotation: Array
    posture: Array
    base_spin: Array
    pressure: Array
    leeway: Array
    buffer: Array

    def __init__(self, robot: Robot) -> None:
        contacts = len(robot.contact_names)
        shapes = {
            "base_height": (3,),
            "base_pitch": (3,),
            "com_acceleration": (2,),
            "feet": (contacts, 3, 3),
            "support": (contacts,),
            "ground_rotation": (contacts, 3, 3),
            "com": (3, 3),
            "base_rotation": (3, 3),
            "posture": (len(robot.actuator_names),),
            "base_spin": (3,),
            "pressure": (3,),
            "leeway": (1,),
        }
        # The arrays are views of one buffer, so that the controller takes them all in with one copy.
        object.__setattr__(self, "buffer", np.zeros(sum(math.prod(shape) for shape in shapes.values())))
        start = 0
        for name, shape in shapes.items():
            end = start + math.prod(shape)
            object.__setattr__(self, name, self.buffer[start:end].reshape(shape))
            start = end
        self.support[:] = 1.0
        self.posture[:] = robot.home[robot.layout.driven_q]
        self.ground_rotation[:] = self.base_rotation[:] = np.eye(3)
