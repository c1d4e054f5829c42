"""What a robot's model says about how it can step."""

import functools
import math

import numpy as np
from scipy.linalg import null_space

from mft_wbc.kernels import Array
from mft_wbc.model import FIRST_CONTACT, RANK_TOLERANCE, Dynamics, Robot, light_motors, motor_motions
from mft_wbc.planning._polygon import Points
from mft_wbc.planning._reach import Legs

_FORWARD, _LEFT, _UP = np.eye(3)


class Gait:
    """Two groups of feet take turns: a biped's two legs, or the diagonal pairs of a trot.

    Attributes:
        groups: The contacts that step together. There is only one group if the robot cannot step.
        can_step: Whether it has two legs or more, and motors that lift them.
        can_stand: False on two point feet in space, which have to keep stepping.
        moves_sideways: Whether its legs can place the feet sideways.
        turns: Whether it can turn on command.
        axes: The base's axes along which the legs can place the feet.
        footprint: Each foot's place at home, from the middle of all feet (m).
        half_sizes: Half the length and width of each sole (m).
        height: Of the CoM at home (m).
        speed_ratio: The pendulum's speed over the CoM's while all feet are at rest, as they are at a touch-down.
        spring_time: One over the natural rate of the body on the springs of one group's legs. Zero without springs (s).
        has_light_motors: Whether a light motor acts through a soft loop. The feet's forces are then known only roughly.
        foot_acceleration: The most that the motors can give a foot in swing, forward and sideways (m/s²).
        foot_speed: The same for its speed (m/s).
    """

    def __init__(self, robot: Robot) -> None:
        dynamics, contacts = Dynamics(robot), robot.description.contacts
        feet = dynamics.frames.position[FIRST_CONTACT : FIRST_CONTACT + len(contacts), :2] @ (1, 1j)
        self.footprint: Points = feet - feet.mean()
        self.half_sizes: Array = np.array([contact.half_size or (0.0, 0.0) for contact in contacts])
        self.height = float(dynamics.centroid.position[2])
        planar = robot.layout.planar

        self.moves_sideways = not planar and _rank_of_legs(robot, dynamics) == 3
        self.axes = (0, 1, 2) if self.moves_sideways else (0, 2)
        groups = _alternating_groups([contact.link for contact in contacts], self.footprint)
        self.can_step = all(groups) and _rank_of_legs(robot, dynamics) >= 2
        self.groups = groups if self.can_step else (tuple(range(len(contacts))),)
        has_area = len(contacts) > 2 or bool(self.half_sizes.any())
        self.can_stand = planar or has_area or not self.can_step
        self.turns = self.can_step and self.moves_sideways and has_area

        all_legs = Legs(robot, range(len(contacts)), self.axes)
        forward = all_legs.motion(-_FORWARD)
        forward[0] = 1.0
        momentum = dynamics.centroid.momentum_matrix @ forward
        self.speed_ratio = float(1 + momentum[4] / (momentum[0] * self.height))
        self.spring_time = math.sqrt(robot.mass * _compliance(robot, dynamics, self.groups[0][0]) / len(self.groups[0]))
        self.has_light_motors = bool(light_motors(dynamics).any())
        swinging = Legs(robot, self.groups[0], self.axes)
        directions = (_FORWARD, _LEFT if self.moves_sideways else _FORWARD)
        limits = [_swing_limits(robot, dynamics, swinging.motion(direction)) for direction in directions]
        self.foot_acceleration, self.foot_speed = (complex(*pair) for pair in zip(*limits, strict=True))


@functools.lru_cache(maxsize=4)
def gait_of(robot: Robot) -> Gait:
    return Gait(robot)


def _alternating_groups(links: list[str], footprint: Points) -> tuple[tuple[int, ...], ...]:
    """Going round the robot from the first foot, every second leg is in one group. Feet on one link are one leg."""
    legs = [[foot for foot, link in enumerate(links) if link == name] for name in dict.fromkeys(links)]
    angles = [float(np.angle(footprint[leg].mean())) for leg in legs]
    order = sorted(range(len(legs)), key=lambda leg: (angles[leg] - angles[0]) % math.tau)
    return tuple(tuple(sorted(foot for leg in order[first::2] for foot in legs[leg])) for first in (0, 1))


def _compliance(robot: Robot, dynamics: Dynamics, foot: int) -> float:
    """How far a leg's springs give under a vertical load, with the motors held still (m/N)."""
    layout, locked = robot.layout, robot.tree.locked.tolist()
    rise, loops = dynamics.frames.jacobian[FIRST_CONTACT + foot, 2, layout.passive_v], dynamics.loops.jacobian
    springs = {int(layout.velocity_indices([joint.name])[0]): joint.stiffness for joint in robot.springs}
    levers = (
        (rise @ np.linalg.pinv(loops[:, layout.passive_v], RANK_TOLERANCE))[len(loops) - len(locked) :]
        if locked
        else ()
    )
    return sum(lever**2 / springs[index] for index, lever in zip(locked, levers, strict=True) if index in springs)


def _rank_of_legs(robot: Robot, dynamics: Dynamics) -> int:
    """Along how many axes the motors can move every foot."""
    feet = dynamics.frames.jacobian[FIRST_CONTACT : FIRST_CONTACT + len(robot.contact_names), :3]
    motions = motor_motions(dynamics)
    return min(3 - null_space((foot @ motions).T, 0.02).shape[1] for foot in feet)


def _swing_limits(robot: Robot, dynamics: Dynamics, motion: Array) -> tuple[float, float]:
    """The largest multiples of ``motion`` that the motors can give, as an acceleration and as a speed."""
    torques = motor_motions(dynamics).T @ dynamics.mass_matrix @ motion
    max_torque, corner_speed, max_speed = robot.motors.T
    effort = np.abs(torques) / max_torque
    haste = np.abs(motion[robot.layout.driven_v]) / ((corner_speed + max_speed) / 2)
    return 1 / max(float(effort.max()), 1e-3), 1 / max(float(haste.max()), 1e-3)
