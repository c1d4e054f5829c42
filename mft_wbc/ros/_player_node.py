"""The ``bag_player`` node: a bag's sensors and commands in lockstep, and how the torques compare.

It publishes inputs only, and never a torque.
"""

import time
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist, Vector3
from rclpy.node import Node
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Bool, Float64

from mft_wbc import msg  # type: ignore[attr-defined]
from mft_wbc.bags import BagInputs, Difference, RecordedTick, SampleWriter, renamings
from mft_wbc.control import FaultKind
from mft_wbc.errors import InputError
from mft_wbc.planning import Command
from mft_wbc.ros._base import LATCHED, NodeBase
from mft_wbc.ros._conversions import from_stamp

_COMMAND_LEAD = 0.02
"""A new command gets this long to arrive before its sample, as topics keep no order between them (s)."""
_COMMAND_TOPICS = {"cmd_vel": Twist, "cmd_height": Float64, "cmd_stand": Bool, "cmd_shift": Vector3, "cmd_rpy": Vector3}


class PlayerNode(Node, NodeBase):
    def __init__(self) -> None:
        super().__init__("bag_player")
        self._robot, config = self.declare_robot()
        if self.get_namespace() == "/":
            raise InputError("the player needs a namespace, so that no real robot's controller hears its sensors")
        maps = (
            renamings(self.declare(name, "", f"Other names of {name}: THEIRS:=OURS, with commas between.").split(","))
            for name in ("topics", "joints")
        )
        self._inputs = inputs = BagInputs(Path(self.declare("bag", "", "The bag to play.")), *maps)
        self._ticks = (item for item in inputs.play(config, self._robot) if isinstance(item, RecordedTick))
        self._writer, self._difference = SampleWriter(self._robot.actuator_names), Difference()
        self._tick: RecordedTick | None = None
        self._command: Command | None = None
        self._timeout_ns, self._fault = config.supervisor.sensor_timeout * 1e9, ""
        self._joints = self.create_publisher(JointState, "joint_states", self.sending_qos())
        self._imu = self.create_publisher(Imu, "imu", self.sending_qos())
        self._commands = [self.create_publisher(kind, topic, 1) for topic, kind in _COMMAND_TOPICS.items()]
        self.create_subscription(msg.ControllerStatus, "controller_status", self._on_status, LATCHED)
        self._starter = self.steady_timer(0.1, self._start)

    def _start(self) -> None:
        if all(publisher.get_subscription_count() for publisher in self._commands):
            self._starter.cancel()
            time.sleep(0.5)  # their side of the match may lag ours
            self._next()

    def _on_status(self, status: Any) -> None:
        tick = self._tick
        if tick is not None and from_stamp(status.stamp) == tick.sensors.stamp_ns:
            self._difference.add(tick.now_ns, tick.torques, np.array(status.torques))
            if status.fault and not self._fault:
                self._fault = f"{status.fault}: {status.detail}"
            self._next()

    def _next(self) -> None:
        self._tick = tick = self._next_sample()
        if tick is None:
            self._finish()
            return
        if tick.command != self._command:
            self._command = tick.command
            self._publish_command(tick.command)
            time.sleep(_COMMAND_LEAD)
        imu, joints = self._writer.write(tick.sensors)
        self._imu.publish(imu)
        self._joints.publish(joints)

    def _publish_command(self, command: Command) -> None:
        twist = Twist(linear=Vector3(x=command.speed, y=command.sideways), angular=Vector3(z=command.turn))
        height = Float64(data=command.height or self._robot.home_height)
        vectors = (Vector3(x=x, y=y, z=z) for x, y, z in ((*command.shift, 0.0), command.rpy))
        for publisher, message in zip(self._commands, (twist, height, Bool(data=command.stand), *vectors), strict=True):
            publisher.publish(message)

    def _next_sample(self) -> RecordedTick | None:
        """In lockstep no time passes between two samples, so the player reports a silence in the watchdog's place."""
        for tick in self._ticks:
            if self._tick is None or tick.sensors.stamp_ns != self._tick.sensors.stamp_ns:
                return tick
            if tick.now_ns - tick.sensors.stamp_ns > self._timeout_ns and not self._fault:
                self._fault = f"{FaultKind.STALE_SENSORS}: the sensors fell silent after {self._difference.ticks} ticks"
        return None

    def _finish(self) -> None:
        difference, log = self._difference, self.get_logger()
        for warning in self._inputs.warnings():
            log.warning(warning)
        log.info(f"replayed {difference.ticks} ticks; largest torque difference: {difference.largest} N·m")
        if self._fault:
            log.error(f"the replay ends in the fault {self._fault}")
        self.exit_code = 1 if self._fault else 0


def build() -> list[Any]:
    return [PlayerNode()]
