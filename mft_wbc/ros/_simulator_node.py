"""The ``simulator`` node: any simulator behind the topics, or the link, of a real robot."""

import contextlib
import dataclasses
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pinocchio as pin
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import Trigger

from mft_wbc import msg, srv  # type: ignore[attr-defined]
from mft_wbc.bags import SampleWriter, read_torques
from mft_wbc.config import configured_robot, fitted
from mft_wbc.drives import JointCommand
from mft_wbc.errors import InputError, MftWbcError
from mft_wbc.model import Robot, base_motion
from mft_wbc.ros._base import LATCHED, NodeBase
from mft_wbc.ros._command_topics import JOINT_COMMANDS, TO_SIMULATOR, TORQUES, declare_link
from mft_wbc.ros._conversions import to_odometry, to_stamp
from mft_wbc.ros._drive_end import DriveEnd, installed_library
from mft_wbc.scene import TICK, TICK_NS, named_terrain, named_world
from mft_wbc.simulation import MAX_DURATION, START_NS, Push, Scenario, World

_SLOW_TOPICS_EVERY = 10
_DRIVE_TIMEOUT_TICKS = 50
"""Like a safe drive, it drops a command from a topic that is this old."""
_LOCKSTEP_WAIT = 0.002
_FIELDS = ("position", "velocity", "stiffness", "damping", "feedforward")


class SimulatorNode(Node, NodeBase):
    """The robot is held in its home posture until the controller runs, and frozen once it has fallen."""

    def __init__(self) -> None:
        super().__init__("simulator")
        self._config = self.declare_sections(self.declare_common(), "simulation")
        self._robot = robot = Robot(self._config.robot.describe())
        seed = self.declare("seed", 0, "Of the sensors' noise and of the rubble.", (0, 2**62))
        terrain = named_terrain(self.declare("terrain", "flat", "As for mft-wbc walk."), seed)
        simulator = self.declare("simulator", "mujoco", "As for mft-wbc walk.")
        world = named_world(*(self.declare(name, "", "As for mft-wbc walk.") for name in ("world", "start")))
        self._scenario = Scenario(terrain=terrain, seed=seed, simulator=simulator, world=world)
        self._gui = self.declare("gui", False, "Open Gazebo's or Webots' own window.")
        self._duration = self.declare(
            "duration", 0.0, "End the process after this simulated time; 0 is never (s).", (0.0, MAX_DURATION)
        )
        self._pace = self.declare(
            "max_rate", 0.0, "In lockstep, the most simulated seconds per second; 0 is no bound.", (0.0, 1000.0)
        )
        self._world, self._writer = (
            World(robot, self._config, self._scenario, self._gui),
            SampleWriter(robot.actuator_names),
        )
        for warning in self._world.warnings:
            self.get_logger().warning(warning)
        self._command = JointCommand(robot.actuator_names, 0, False, *np.zeros((6, len(robot.actuator_names))))
        self._tick = self._commanded_tick = self._held_run = self._run = self._offset_ns = 0
        self._held, self._due = not self.lockstep, 0.0
        self._joints = self.create_publisher(JointState, "joint_states", self.sending_qos())
        self._imu = self.create_publisher(Imu, "imu", self.sending_qos())
        self._clock_publisher = self.create_publisher(Clock, "/clock", 1)
        self._truth = self.create_publisher(Odometry, "ground_truth/odom", 10)
        self.create_service(srv.Push, "push", self._on_push)
        self.create_service(srv.DirectedPush, "directed_push", self._on_directed_push)
        self.create_service(Trigger, "reset_simulation", self._on_reset)
        self.create_subscription(msg.ControllerStatus, "controller_status", self._on_status, LATCHED)
        self._drive_end: DriveEnd | None = None
        self.pump: Callable[[], None] | None = None
        self._connect()

    def _connect(self) -> None:
        own_topic = self.declare("simulated", False, "Take commands on a topic that no real robot listens to.")
        prefix = TO_SIMULATOR if own_topic else ""
        if link_name := declare_link(self):
            config = fitted(self._config, configured_robot(self._config))
            self._drive_end = DriveEnd(installed_library(), link_name, self._robot, config)
            self._command = self._drive_end.command
            self.pump = self._await_answer if self.lockstep else self._await_clock
        elif self._config.drive.interface == "five_field":
            self.create_subscription(msg.JointCommand, prefix + JOINT_COMMANDS, self._on_fields, self.sending_qos())
        else:
            self.create_subscription(
                Float64MultiArray, prefix + TORQUES, self._on_torques, self.sending_qos(), raw=True
            )

    def begin(self) -> None:
        self._due = time.monotonic()
        self._sense()
        self.steady_timer(min(self._config.simulation.link_timeout / 4, 1.0), self._idle)
        if not self.lockstep and self.pump is None:
            self.steady_timer(TICK, self._advance)

    def close(self) -> None:
        (x, y, _), outcome = self._world.plant.base_position, self._world.referee.fall or "no fall"
        place = f"x = {x:.3f} m" if self._robot.layout.planar else f"x = {x:.3f} m, y = {y:.3f} m"
        self.get_logger().info(f"after {self._tick * TICK:.3f} s: {place}, {outcome}")
        self._world.plant.close()
        if self._drive_end is not None:
            self._drive_end.close()

    @contextlib.contextmanager
    def _ending_on_failure(self) -> Iterator[None]:
        try:
            yield
        except MftWbcError as error:
            self.get_logger().error(str(error))
            self.exit_code = 2

    def _idle(self) -> None:
        """In lockstep the first sample is repeated until it is answered: a node that is just starting can miss it."""
        if self.lockstep and self._tick == 0:
            self._publish_sample()
        if self.exit_code is None:
            with self._ending_on_failure():
                self._world.plant.idle()

    def _on_torques(self, data: bytes) -> None:
        torques, count = read_torques(data), len(self._command.names)
        if len(torques) != count or not np.isfinite(torques).all():
            self.get_logger().error(f"expected {count} finite torques", throttle_duration_sec=1.0)
            return
        self._command.torque[:] = torques
        self._on_command()

    def _on_fields(self, message: Any) -> None:
        names, fields = self._command.names, [getattr(message, name) for name in _FIELDS]
        whole = sorted(message.name) == sorted(names) and all(len(values) == len(names) for values in fields)
        if not whole or not np.isfinite(fields).all():
            self.get_logger().error(f"expected five finite fields for {', '.join(names)}", throttle_duration_sec=1.0)
            return
        order = [message.name.index(name) for name in names]
        for name, values in zip(_FIELDS, np.array(fields), strict=True):
            getattr(self._command, name)[:] = values[order]
        self._on_command()

    def _await_answer(self) -> None:
        if self._drive_end is not None and self._drive_end.wait(_LOCKSTEP_WAIT):
            self._on_command()

    def _await_clock(self) -> None:
        """Like a real robot it never waits for the controller: ticks that are overdue follow each other at once."""
        self._due += TICK
        if (early := self._due - time.monotonic()) > 0.0:
            time.sleep(early)
        self._advance()

    def _on_command(self) -> None:
        self._commanded_tick = self._tick
        if self.lockstep:
            if self._pace:
                self._due = max(self._due + TICK / self._pace, time.monotonic() - 0.05)
                time.sleep(max(self._due - time.monotonic(), 0.0))
            self._advance()

    def _advance(self) -> None:
        world = self._world
        if self.exit_code is not None:
            return
        if self._drive_end is not None:
            self._drive_end.update(START_NS + self._tick * TICK_NS)
        elif self._tick > self._commanded_tick + _DRIVE_TIMEOUT_TICKS:
            for name in (*_FIELDS, "torque"):
                getattr(self._command, name)[:] = 0.0
        if not self._held and world.referee.fall is None:
            world.referee.watch(self._tick, 0.0)
            with self._ending_on_failure():
                world.obey(self._command)
            if world.referee.fall is not None:
                self.get_logger().error(f"the robot fell: {world.referee.fall}")
                world.plant.hold()
        self._tick += 1
        if 0 < self._duration <= (self._tick + 0.5) * TICK:
            self.exit_code = self.exit_code or int(world.referee.fall is not None)
        elif self.exit_code is None:
            self._sense()

    def _sense(self) -> None:
        sample, row = self._world.sensors.sample()
        if self._world.is_lost and not self._held and self._world.referee.fall is None:
            if self.lockstep:  # no command will come
                self._advance()
            return
        now_ns, stamp_ns = START_NS + self._tick * TICK_NS, sample.stamp_ns + self._offset_ns
        if self._drive_end is not None:
            self._drive_end.publish(now_ns, stamp_ns, row)
        if self._drive_end is None or self._tick % _SLOW_TOPICS_EVERY == 0:  # beside the link they are only a copy
            self._sample = self._writer.write(dataclasses.replace(sample, stamp_ns=stamp_ns))
            self._publish_sample()
        if self._tick % _SLOW_TOPICS_EVERY == 0:
            stamp, plant = to_stamp(now_ns), self._world.plant
            self._clock_publisher.publish(Clock(clock=stamp))
            motion = base_motion(self._robot, plant.q, plant.v)
            motion[:7] = pin.SE3ToXYZQUAT(self._world.origin * pin.XYZQUATToSE3(motion[:7]))
            self._truth.publish(to_odometry(stamp, "world", self._robot.description.links[0].name, motion))

    def _publish_sample(self) -> None:
        self._imu.publish(self._sample[0])
        self._joints.publish(self._sample[1])

    def _on_status(self, status: Any) -> None:
        self._run = status.run
        self._held &= not (status.mode == "running" and status.run > self._held_run)

    def _on_push(self, request: Any, response: Any) -> Any:
        return self._push(response, request.impulse)

    def _on_directed_push(self, request: Any, response: Any) -> Any:
        return self._push(response, request.impulse, heading=request.heading, duration=request.duration)

    def _push(self, response: Any, impulse: float, **how: float) -> Any:
        try:
            self._world.referee.add_push(Push(impulse, time=0.0, **how))
            response.success = True
        except InputError as error:
            response.message = str(error)
        return response

    def _on_reset(self, _: Any, response: Any) -> Any:
        """Put the robot back, and hold it until the controller's next run. The clock goes on."""
        self._world.plant.close()
        with self._ending_on_failure():
            self._world = World(self._robot, self._config, self._scenario, self._gui)
            self._held, self._held_run, self._offset_ns = True, self._run, (self._tick + 1) * TICK_NS
            response.success = True
        return response


def build() -> list[Any]:
    return [SimulatorNode()]
