"""A run as a rosbag2, on the topics that a real robot uses."""

import json
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from mft_wbc import __version__
from mft_wbc.bags import _cdr
from mft_wbc.bags._command_row import COMMAND_SIZE, command_of_row
from mft_wbc.bags._events import Event
from mft_wbc.config import Config
from mft_wbc.estimation import unpack_sensors
from mft_wbc.model import Robot, base_motion
from mft_wbc.planning import Command

BAG_FORMAT = 1
JOINTS, IMU, TORQUES = "/joint_states", "/imu", "/effort_controller/commands"
SPEED, HEIGHT, STAND = "/cmd_vel", "/cmd_height", "/cmd_stand"
SHIFT, RPY = "/cmd_shift", "/cmd_rpy"
CONFIG, EVENTS, TRUTH = "/mft_wbc/config", "/mft_wbc/events", "/ground_truth/odom"
VERSION = "/mft_wbc/version"
"""The metadata has it too, but a storage file may be copied alone, and a killed recorder writes no metadata."""
TOPICS = {
    JOINTS: "sensor_msgs/msg/JointState",
    IMU: "sensor_msgs/msg/Imu",
    SPEED: "geometry_msgs/msg/Twist",
    HEIGHT: "std_msgs/msg/Float64",
    STAND: "std_msgs/msg/Bool",
    SHIFT: "geometry_msgs/msg/Vector3",
    RPY: "geometry_msgs/msg/Vector3",
    TORQUES: "std_msgs/msg/Float64MultiArray",
    TRUTH: "nav_msgs/msg/Odometry",
    CONFIG: "std_msgs/msg/String",
    EVENTS: "std_msgs/msg/String",
    VERSION: "std_msgs/msg/String",
}
_TRUTH_PERIOD_NS = 10_000_000
_COMMAND_PERIOD_NS = 100_000_000


def tick_type(driven: int) -> np.dtype:
    """What goes into a tick and comes out: all that a bag needs."""
    return np.dtype(
        [
            ("now_ns", np.int64),
            ("stamp_ns", np.int64),
            ("oriented", bool),  # whether the IMU gave an orientation
            ("command", float, COMMAND_SIZE),  # as command_row gives it
            ("sensors", float, 3 * driven + 10),
            ("torques", float, driven),
        ]
    )


class BagWriter:
    """Writes blocks as they come, and leaves a whole bag however the run ends.

    A message is logged at the time of the tick that took it in or sent it.
    """

    def __init__(self, path: Path, robot: Robot, config: Config) -> None:
        self._robot = robot
        self._samples, self._store = _cdr.SampleWriter(robot.actuator_names), get_typestore(Stores.ROS2_JAZZY)
        self._types: dict[str, Any] = {name.rpartition("/")[2]: kind for name, kind in self._store.types.items()}
        self._writer = Writer(path, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_custom_data("mft_wbc_format", str(BAG_FORMAT))
        self._writer.set_custom_data("mft_wbc_version", __version__)
        self._connections: dict[str, Any] = {}
        self._texts = [(VERSION, __version__), (CONFIG, config.self_contained().model_dump_json())]
        self._command: tuple[list[float], int] = [], 0
        self._now_ns = 0

    def __enter__(self) -> Self:
        self._writer.open()
        self._connections = {t: self._writer.add_connection(t, TOPICS[t], typestore=self._store) for t in TOPICS}
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._write_texts()
        self._writer.close()

    def add_event(self, event: Event) -> None:
        """It is logged just before the next tick."""
        self._texts.append((EVENTS, json.dumps(event)))

    def add(self, block: np.ndarray) -> None:
        """Of ``tick_type`` or of ``trace_type``, which adds the simulator's truth."""
        has_truth = "q" in (block.dtype.names or ())
        for row, self._now_ns, command in zip(block, block["now_ns"].tolist(), block["command"].tolist(), strict=True):
            self._write_texts()
            if command != self._command[0] or not 0 <= self._now_ns - self._command[1] < _COMMAND_PERIOD_NS:
                self._command = command, self._now_ns
                self._write_command(command_of_row(command))
            sample = unpack_sensors(row["sensors"], int(row["stamp_ns"]))
            sample.orientation = sample.orientation if row["oriented"] else None
            for topic, data in zip((IMU, JOINTS), self._samples.write(sample), strict=True):
                self._write(topic, data)
            self._write(TORQUES, _cdr.write_torques(row["torques"]))
            if has_truth and self._now_ns % _TRUTH_PERIOD_NS == 0:
                self._write(TRUTH, self._odometry(base_motion(self._robot, row["q"], row["v"])))

    def _write_command(self, command: Command) -> None:
        new, vector = self._types, self._types["Vector3"]
        self._write(SPEED, new["Twist"](vector(command.speed, command.sideways, 0.0), vector(0.0, 0.0, command.turn)))
        self._write(HEIGHT, new["Float64"](command.height))
        self._write(STAND, new["Bool"](command.stand))
        self._write(SHIFT, vector(*command.shift, 0.0))
        self._write(RPY, vector(*command.rpy))

    def _write_texts(self) -> None:
        while self._texts:
            topic, text = self._texts.pop(0)
            self._write(topic, self._types["String"](text))

    def _odometry(self, motion: np.ndarray) -> Any:
        new, unknown = self._types, np.zeros(36)
        header = new["Header"](new["Time"](*divmod(self._now_ns, 10**9)), "world")
        pose = new["Pose"](new["Point"](*motion[:3]), new["Quaternion"](*motion[3:7]))
        twist = new["Twist"](new["Vector3"](*motion[7:10]), new["Vector3"](*motion[10:]))
        return new["Odometry"](
            header,
            self._robot.description.links[0].name,
            new["PoseWithCovariance"](pose, unknown),
            new["TwistWithCovariance"](twist, unknown),
        )

    def _write(self, topic: str, message: Any) -> None:
        data = message if isinstance(message, bytes) else self._store.serialize_cdr(message, TOPICS[topic])
        self._writer.write(self._connections[topic], self._now_ns, data)
