"""What goes into the estimator, and what comes out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mft_wbc.kernels import Array, Flags
from mft_wbc.model import Robot


@dataclass(slots=True)
class Sensors:
    """One sample of every sensor. Joint arrays follow ``Robot.actuator_names``."""

    stamp_ns: int
    """When it was measured."""
    joint_position: Array
    joint_velocity: Array
    joint_torque: Array
    orientation: Array | None
    """Of the IMU in the world, as a quaternion (x, y, z, w). None where the IMU gives none."""
    angular_velocity: Array
    """In the IMU's frame (rad/s)."""
    linear_acceleration: Array
    """Specific force in the IMU's frame: +9.81 m/s² upward at rest."""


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
    """The robot's state. Vectors are in the world; the arrays are overwritten on every tick."""

    q: Array
    v: Array
    """q and v are laid out as ``Robot`` says. The controller reads only these two."""
    base_position: Array
    base_rotation: Array
    base_velocity: Array
    com_position: Array
    com_velocity: Array
    angular_momentum: Array
    """About the CoM (kg·m²/s)."""
    foot_position: Array
    foot_velocity: Array
    contact_force: Array
    """Of the ground on each foot (N)."""
    in_contact: Flags

    @classmethod
    def blank(cls, robot: Robot) -> Self:
        """The home posture at rest in q and v, and zero in the other arrays, to be filled in."""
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
