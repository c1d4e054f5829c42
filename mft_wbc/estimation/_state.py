"""What goes into the estimator, and what comes out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mft_wbc.kernels import Array, Flags
from mft_wbc.model import Robot


@dataclass(slots=True)
class Sensors:
    """One sample of every sensor. Joint arrays follow ``Robot.actuator_names``.

    Attributes:
        stamp_ns: When it was measured (ns).
        joint_position: Of each driven joint (rad or m).
        joint_velocity: Of each driven joint (rad/s or m/s).
        joint_torque: Of each driven joint (N·m or N).
        orientation: Of the IMU in the world, as a quaternion (x, y, z, w). None if the IMU gives none.
        angular_velocity: In the IMU's frame (rad/s).
        linear_acceleration: The specific force in the IMU's frame, which is 9.81 upward at rest (m/s²).
    """

    stamp_ns: int
    joint_position: Array
    joint_velocity: Array
    joint_torque: Array
    orientation: Array | None
    angular_velocity: Array
    linear_acceleration: Array


def unpack_sensors(row: Array, stamp_ns: int) -> Sensors:
    """Views of a row that holds a sample's arrays in the order of its fields."""
    count = (len(row) - 10) // 3
    joints, imu = row[: 3 * count].reshape(3, count), row[3 * count :]
    return Sensors(stamp_ns, joints[0], joints[1], joints[2], imu[:4], imu[4:7], imu[7:])


def copy_sensors(sensors: Sensors) -> Sensors:
    joints = sensors.joint_position.copy(), sensors.joint_velocity.copy(), sensors.joint_torque.copy()
    orientation = None if sensors.orientation is None else sensors.orientation.copy()
    return Sensors(
        sensors.stamp_ns, *joints, orientation, sensors.angular_velocity.copy(), sensors.linear_acceleration.copy()
    )


@dataclass(frozen=True, slots=True)
class State:
    """The robot's state. Vectors are in the world. The estimator overwrites the arrays on every tick.

    Attributes:
        q: The positions, laid out as ``Robot.layout`` says. The controller reads only this and ``v``.
        v: The velocities, likewise.
        base_position: x, y and z (m).
        base_rotation: A 3 × 3 rotation matrix.
        base_velocity: Linear (m/s).
        com_position: Of the centre of mass (m).
        com_velocity: Of the centre of mass (m/s).
        angular_momentum: About the CoM (kg·m²/s).
        foot_position: A row for each contact (m).
        foot_velocity: A row for each contact (m/s).
        contact_force: A row for each contact: the force of the ground on it (N).
        in_contact: Whether each contact bears load.
    """

    q: Array
    v: Array
    base_position: Array
    base_rotation: Array
    base_velocity: Array
    com_position: Array
    com_velocity: Array
    angular_momentum: Array
    foot_position: Array
    foot_velocity: Array
    contact_force: Array
    in_contact: Flags

    @classmethod
    def blank(cls, robot: Robot) -> Self:
        """Make a state to fill in.

        Args:
            robot: The robot, which sets the arrays' shapes.

        Returns:
            A state whose q and v are the home posture at rest. ``base_rotation`` is level, and the rest is zero.
        """
        feet = len(robot.contact_names)
        return cls(
            q=robot.home.copy(),
            v=np.zeros(robot.nv),
            base_position=np.zeros(3),
            base_rotation=np.eye(3),
            base_velocity=np.zeros(3),
            com_position=np.zeros(3),
            com_velocity=np.zeros(3),
            angular_momentum=np.zeros(3),
            foot_position=np.zeros((feet, 3)),
            foot_velocity=np.zeros((feet, 3)),
            contact_force=np.zeros((feet, 3)),
            in_contact=np.zeros(feet, dtype=bool),
        )
