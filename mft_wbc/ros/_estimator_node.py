"""The ``state_estimator`` node: sensors in, state out."""

import struct
from collections.abc import Callable

from rclpy.node import Node
from sensor_msgs.msg import Imu, JointState

from mft_wbc import msg  # type: ignore[attr-defined]
from mft_wbc.bags import JointStateReader, SensorAssembler, read_imu, renamings
from mft_wbc.errors import unknown_name
from mft_wbc.estimation import Sensors, State
from mft_wbc.ros._base import NodeBase
from mft_wbc.ros._conversions import fill_state


class EstimatorNode(Node, NodeBase):
    """It assembles samples; the wiring decides who estimates from them.

    Attributes:
        on_sample: Called with the time and each whole sample.
        aliases: From the drivers' name for a joint to the robot's.
        listens: False where the samples come through the link, not on topics.
    """

    def __init__(self) -> None:
        super().__init__("state_estimator")
        self.robot, config = self.declare_robot()
        self.config = self.declare_sections(config, "estimator")
        names = self.robot.actuator_names
        self.aliases = aliases = renamings(
            self.declare("joints", "", "Joints under other names: THEIRS:=OURS, with commas between.").split(",")
        )
        if unknown := [ours for ours in aliases.values() if ours not in names]:
            raise unknown_name("joint", unknown[0], names)
        exact = self.declare("same_stamps", False, "Wait for the IMU message that is stamped like the joint states.")
        timeout = self.declare_sensor_timeout(self.config)
        self.config = self.config.override({"supervisor": {"sensor_timeout": timeout}})
        self._assembler, self.listens = SensorAssembler(names, timeout, exact or self.lockstep, aliases), True
        self._reader, self._message = JointStateReader(), msg.State()
        self._last_stamp_ns: int | None = None
        self.on_sample: Callable[[int, Sensors], None] = lambda *_: None
        self._publisher = self.create_publisher(msg.State, "state", self.sending_qos())

    def begin(self) -> None:
        if not self.listens:
            return
        self.create_subscription(Imu, "imu", self._on_imu, self.receiving_qos(), raw=True)
        # One sample's joints may come in as many messages.
        self.create_subscription(
            JointState, "joint_states", self._on_joints, self.receiving_qos(len(self.robot.actuator_names)), raw=True
        )

    def missing(self) -> str:
        return self._assembler.missing()

    def publish(self, now_ns: int, sensors: Sensors, state: State | None) -> None:
        fill_state(self._message, now_ns, sensors, state)
        self._publisher.publish(self._message)

    def _on_joints(self, data: bytes) -> None:
        try:
            sample = self._assembler.add_joints(self._reader.read(data), self.now_ns(0))
        except struct.error:
            return
        if sample is not None:
            self._hand_on(sample)

    def _on_imu(self, data: bytes) -> None:
        try:
            sample = self._assembler.add_imu(read_imu(data), self.now_ns(0))
        except struct.error:
            return
        if sample is not None:
            self._hand_on(sample)

    def _hand_on(self, sample: Sensors) -> None:
        """In lockstep each sample gets one command, however often it comes."""
        if not (self.lockstep and sample.stamp_ns == self._last_stamp_ns):
            self._last_stamp_ns = sample.stamp_ns
            self.on_sample(self.now_ns(sample.stamp_ns), sample)
