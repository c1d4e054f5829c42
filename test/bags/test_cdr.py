"""Against rosbags' serialiser, in both byte orders."""

import struct

import numpy as np
import pytest
from rosbags.typesys import Stores, get_typestore

from mft_wbc.bags import _cdr
from mft_wbc.estimation import Sensors

STORE = get_typestore(Stores.ROS2_JAZZY)


def new(kind, *fields):
    return STORE.types[kind.replace("/", "/msg/")](*fields)


def header(frame=""):
    return new("std_msgs/Header", new("builtin_interfaces/Time", 12, 34), frame)


def wire(message, little=True):
    return bytes(STORE.serialize_cdr(message, message.__msgtype__, little_endian=little))


def test_any_joint_state_imu_and_command_is_read():
    random, reader = np.random.default_rng(0), _cdr.JointStateReader()
    for _ in range(300):
        little, frame = bool(random.integers(2)), "f" * random.integers(9)
        names = ["é" * random.integers(5) for _ in range(random.integers(4))]
        for _ in range(2):  # the second time, from the known layout
            arrays = [random.normal(size=len(names) * random.integers(2)) for _ in range(3)]
            read = reader.read(wire(new("sensor_msgs/JointState", header(frame), names, *arrays), little))
            assert read == (12_000_000_034, tuple(names), *map(tuple, arrays))
        values, covariance = random.normal(size=10), np.r_[random.choice([-1.0, 0.0]), np.zeros(8)]
        parts = (
            new("geometry_msgs/Quaternion", *values[:4]),
            *(new("geometry_msgs/Vector3", *v) for v in (values[4:7], values[7:])),
        )
        imu = _cdr.read_imu(
            wire(new("sensor_msgs/Imu", header(frame), *(x for part in parts for x in (part, covariance))), little)
        )
        assert imu[1:] == (None if covariance[0] else tuple(values[:4]), tuple(values[4:7]), tuple(values[7:]))
        layout = new(
            "std_msgs/MultiArrayLayout", [new("std_msgs/MultiArrayDimension", name, 1, 1) for name in names], 0
        )
        assert _cdr.read_torques(wire(new("std_msgs/Float64MultiArray", layout, arrays[0]), little)) == tuple(arrays[0])


@pytest.mark.parametrize("names", [["a"], ["ab", "cdef", "g"], ["left_fore_hip", "left_rear_hip"]])
def test_what_is_written_is_what_the_library_writes(names):
    arrays = np.arange(3.0 * len(names)).reshape(3, -1)
    assert _cdr.SampleWriter(names).write(Sensors(12_000_000_034, *arrays, None, *np.ones((2, 3))))[1] == wire(
        new("sensor_msgs/JointState", header(), names, *arrays)
    )
    assert _cdr.write_torques(arrays[0]) == wire(
        new("std_msgs/Float64MultiArray", new("std_msgs/MultiArrayLayout", [], 0), arrays[0])
    )


def test_a_cut_message_is_an_error():
    _, data = _cdr.SampleWriter(["a", "b"]).write(Sensors(1, *np.ones((3, 2)), None, *np.ones((2, 3))))
    for length in range(len(data)):
        with pytest.raises(struct.error):
            _cdr.JointStateReader().read(data[:length])
