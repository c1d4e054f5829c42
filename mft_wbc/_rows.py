"""A sample and a tick as rows of numbers, for simulation, recording and the nodes alike."""

import numpy as np

from mft_wbc._kernels import Array
from mft_wbc.estimation import Sensors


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


def tick_type(driven: int) -> np.dtype:
    """What goes into a tick and comes out: all that a bag needs."""
    return np.dtype(
        [
            ("now_ns", np.int64),
            ("stamp_ns", np.int64),
            ("oriented", bool),  # whether the IMU gave an orientation
            ("command", float, 8),  # speed, height, stand, shift, rpy
            ("sensors", float, 3 * driven + 10),
            ("torques", float, driven),
        ]
    )
