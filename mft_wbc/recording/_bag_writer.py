"""A simulated run as a rosbag2, on the topics that a real robot uses."""

from pathlib import Path
from types import TracebackType
from typing import Any, Self

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation

from mft_wbc import __version__
from mft_wbc.config import Config
from mft_wbc.model import Robot
from mft_wbc.simulation._hardware import unpack_sensors
from mft_wbc.simulation._scenario import TICK_NS
from mft_wbc.simulation._trace import Block

BAG_FORMAT = 1
TOPICS = {
    "/joint_states": "sensor_msgs/msg/JointState",
    "/imu": "sensor_msgs/msg/Imu",
    "/cmd_vel": "geometry_msgs/msg/Twist",
    "/cmd_height": "std_msgs/msg/Float64",
    "/cmd_stand": "std_msgs/msg/Bool",
    "/effort_controller/commands": "std_msgs/msg/Float64MultiArray",
    "/ground_truth/odom": "nav_msgs/msg/Odometry",
    "/mft_wbc/config": "std_msgs/msg/String",
}
_TRUTH_PERIOD_NS = 10 * TICK_NS
_COMMAND_PERIOD_NS = 100 * TICK_NS


class BagWriter:
    """Writes blocks as they come, and leaves a whole bag however the run ends.

    A message is logged at the time of the tick that took it in or sent it.
    """

    def __init__(self, path: Path, robot: Robot, config: Config) -> None:
        self._robot, self._config = robot, config
        self._store = get_typestore(Stores.ROS2_JAZZY)
        self._types = {name.rpartition("/")[2]: kind for name, kind in self._store.types.items()}
        self._types["Time"] = self._store.types["builtin_interfaces/msg/Time"]
        self._writer = Writer(path, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_custom_data("mft_wbc_format", str(BAG_FORMAT))
        self._writer.set_custom_data("mft_wbc_version", __version__)
        self._command: list[float] | None = None

    def __enter__(self) -> Self:
        self._writer.open()
        add = self._writer.add_connection
        self._connections = {topic: add(topic, kind, typestore=self._store) for topic, kind in TOPICS.items()}
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._writer.close()

    def add(self, block: Block) -> None:
        new, names, unknown = self._types, list(self._robot.actuator_names), np.zeros(9)
        vector, layout = new["Vector3"], new["MultiArrayLayout"]([], 0)
        for row, now_ns, command in zip(block, block["now_ns"].tolist(), block["command"].tolist(), strict=True):
            if self._command is None:
                self._write("/mft_wbc/config", now_ns, new["String"](self._config.model_dump_json()))
            if command != self._command or now_ns % _COMMAND_PERIOD_NS == 0:
                self._command = command
                self._write("/cmd_vel", now_ns, new["Twist"](vector(command[0], 0.0, 0.0), vector(0.0, 0.0, 0.0)))
                self._write("/cmd_height", now_ns, new["Float64"](command[1]))
                self._write("/cmd_stand", now_ns, new["Bool"](bool(command[2])))
            sample = unpack_sensors(row["sensors"], int(row["stamp_ns"]))
            imu = new["Imu"](
                self._header(sample.stamp_ns, "imu"),
                *(new["Quaternion"](*np.asarray(sample.orientation).tolist()), unknown),
                *(vector(*sample.angular_velocity.tolist()), unknown),
                *(vector(*sample.linear_acceleration.tolist()), unknown),
            )
            joints = sample.joint_position, sample.joint_velocity, sample.joint_torque
            self._write("/imu", now_ns, imu)
            self._write("/joint_states", now_ns, new["JointState"](self._header(sample.stamp_ns, ""), names, *joints))
            self._write("/effort_controller/commands", now_ns, new["Float64MultiArray"](layout, row["torques"]))
            if now_ns % _TRUTH_PERIOD_NS == 0:
                self._write("/ground_truth/odom", now_ns, self._odometry(now_ns, row["q"], row["v"]))

    def _odometry(self, now_ns: int, q: np.ndarray, v: np.ndarray) -> Any:
        new, unknown = self._types, np.zeros(36)
        if self._robot._planar:
            turn = Rotation.from_rotvec([0.0, q[2], 0.0])
            q, v = np.r_[q[0], 0.0, q[1], turn.as_quat()], np.r_[turn.inv().apply([v[0], 0.0, v[1]]), 0.0, v[2], 0.0]
        pose = new["Pose"](new["Point"](*q[:3]), new["Quaternion"](*q[3:7]))
        twist = new["Twist"](new["Vector3"](*v[:3]), new["Vector3"](*v[3:6]))
        return new["Odometry"](
            self._header(now_ns, "world"),
            self._robot.description.links[0].name,
            new["PoseWithCovariance"](pose, unknown),
            new["TwistWithCovariance"](twist, unknown),
        )

    def _header(self, stamp_ns: int, frame: str) -> Any:
        return self._types["Header"](self._types["Time"](*divmod(stamp_ns, 10**9)), frame)

    def _write(self, topic: str, time_ns: int, message: Any) -> None:
        self._writer.write(self._connections[topic], time_ns, self._store.serialize_cdr(message, TOPICS[topic]))
