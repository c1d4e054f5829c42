"""Between the library's types and the package's messages."""

import array
import dataclasses
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point
from nav_msgs.msg import Odometry

from mft_wbc import msg  # type: ignore[attr-defined]
from mft_wbc.estimation import Sensors, State
from mft_wbc.kernels import Array

_STATE_ARRAYS = [field.name for field in dataclasses.fields(State) if field.name != "in_contact"]
_SENSOR_ARRAYS = ("joint_position", "joint_velocity", "joint_torque", "angular_velocity", "linear_acceleration")


def to_stamp(time_ns: int) -> Time:
    return Time(sec=time_ns // 10**9, nanosec=time_ns % 10**9)


def from_stamp(stamp: Time) -> int:
    return stamp.sec * 10**9 + stamp.nanosec


def to_point(position: Any) -> Point:
    x, y, z = map(float, position)
    return Point(x=x, y=y, z=z)


def fill_arrays(message: Any, source: Any, names: Any) -> None:
    """Into the message's own arrays: its setters would check every number."""
    for name in names:
        target, values = getattr(message, name), getattr(source, name)
        target[:] = array.array("d", values.tobytes()) if isinstance(target, array.array) else values.ravel()


def _read(target: Any, message: Any, names: Any) -> None:
    for name in names:
        getattr(target, name).reshape(-1)[:] = getattr(message, name)


def fill_state(message: msg.State, now_ns: int, sensors: Sensors, state: State | None) -> None:
    message.stamp, message.sensors.stamp, message.valid = (
        to_stamp(now_ns),
        to_stamp(sensors.stamp_ns),
        state is not None,
    )
    fill_arrays(message.sensors, sensors, _SENSOR_ARRAYS)
    message.sensors.orientation[:] = array.array(
        "d", () if sensors.orientation is None else sensors.orientation.tolist()
    )
    if state is not None:
        fill_arrays(message, state, _STATE_ARRAYS)
        message.in_contact = state.in_contact.tolist()


def read_state(message: msg.State, state: State) -> State | None:
    if not message.valid:
        return None
    _read(state, message, [*_STATE_ARRAYS, "in_contact"])
    return state


def read_sensors(message: msg.Sensors) -> Sensors:
    arrays = {name: np.array(getattr(message, name)) for name in _SENSOR_ARRAYS}
    orientation = np.array(message.orientation) if len(message.orientation) else None
    return Sensors(stamp_ns=from_stamp(message.stamp), orientation=orientation, **arrays)


def to_odometry(stamp: Time, frame: str, child: str, motion: Array) -> Odometry:
    """``motion`` is as ``base_motion`` gives it."""
    message, values = Odometry(child_frame_id=child), motion.tolist()
    message.header.stamp, message.header.frame_id = stamp, frame
    turn, linear, angular = message.pose.pose.orientation, message.twist.twist.linear, message.twist.twist.angular
    message.pose.pose.position = to_point(values[:3])
    turn.x, turn.y, turn.z, turn.w, linear.x, linear.y, linear.z, angular.x, angular.y, angular.z = values[3:]
    return message
