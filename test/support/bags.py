"""Bags of the reference biped at rest, written without any code of the package."""

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

START_NS, SAMPLES = 10**9, 500
_NAMES = ["left_fore_hip", "left_rear_hip", "right_fore_hip", "right_rear_hip"]
_STORE = get_typestore(Stores.ROS2_JAZZY)
_NEW = {name.rpartition("/")[2]: kind for name, kind in _STORE.types.items()}


def at_rest(keep=lambda topic, k: True, stamp=lambda k: START_NS + k * 10**6, imu_offset_ns=0):
    """Topic, time of logging and message. The readings have noise, as those of a working sensor do."""
    noise, unknown, vector = np.random.default_rng(0).normal, np.zeros(9), _NEW["Vector3"]
    yield "/cmd_vel", START_NS - 1, _NEW["Twist"](vector(0.1, 0.0, 0.0), vector(0.0, 0.0, 0.0))
    for k in range(SAMPLES):
        orientation = _NEW["Quaternion"](*noise(0, 1e-4, 3), 1.0)
        spin, acceleration = vector(*noise(0, 1e-3, 3)), vector(*noise((0, 0, 9.81), 0.01))
        imu = _NEW["Imu"](_header(stamp(k) + imu_offset_ns), orientation, unknown, spin, unknown, acceleration, unknown)
        readings = noise((0.7, -0.7, 0.7, -0.7), 1e-5), noise(0, 1e-3, 4), noise(0, 0.01, 4)
        joints = _NEW["JointState"](_header(stamp(k)), _NAMES, *readings)
        for order, (topic, message) in enumerate((("/imu", imu), ("/joint_states", joints))):
            if keep(topic, k):
                yield topic, START_NS + k * 10**6 + order, message


def write_ros2(path, messages):
    with rosbag2.Writer(path, version=8) as writer:
        _write(writer, messages, _STORE, lambda data, kind: data)
    return path


def write_ros1(path, messages, compression=None):
    writer = rosbag1.Writer(path)
    if compression:
        writer.set_compression(compression)
    with writer:
        _write(writer, messages, get_typestore(Stores.ROS1_NOETIC), _STORE.cdr_to_ros1)
    return path


def _write(writer, messages, store, encode):
    connections = {}
    for topic, time_ns, message in messages:
        kind = message.__msgtype__
        if topic not in connections:
            connections[topic] = writer.add_connection(topic, kind, typestore=store)
        writer.write(connections[topic], time_ns, encode(_STORE.serialize_cdr(message, kind), kind))


def _header(stamp_ns):
    return _NEW["Header"](_NEW["Time"](*divmod(stamp_ns, 10**9)), "base")
