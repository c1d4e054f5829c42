"""What is sent to the drives. Every command is brought within the robot's limits here."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from mft_wbc.control._drive_settings import DriveSettings
from mft_wbc.kernels import Array, Indices, bind, kernel, vector
from mft_wbc.model import Dynamics, Robot, joint_limits, torque_range


@dataclass(slots=True)
class JointCommand:
    """One tick's command, in the two forms that drives take. Every number is finite and within the robot's limits.

    A drive that takes five fields applies ``feedforward + stiffness (position − q) + damping (velocity − v)``,
    with its own newest q and v. A drive that takes a torque alone applies ``torque``.

    Attributes:
        names: The joints, in the order of every array.
        stamp_ns: The stamp of the last sample that was used (ns).
        driving: False once the controller has let go. The command is then only damping, and no other need follow it.
        position: In the same turn as the angle that the drive reports (rad or m).
        velocity: The target speed (rad/s or m/s).
        stiffness: The gain on position (N·m/rad or N/m).
        damping: The gain on velocity (N·m·s/rad or N·s/m).
        feedforward: The torque that goes with those four fields (N·m or N).
        torque: The whole command as one torque (N·m or N).
    """

    names: tuple[str, ...]
    stamp_ns: int
    driving: bool
    position: Array
    velocity: Array
    stiffness: Array
    damping: Array
    feedforward: Array
    torque: Array


class _Joints(NamedTuple):
    """What the sensors say of the driven joints."""

    position: Array
    velocity: Array
    turns: Array
    trusted_speeds: Array


class _Bounds(NamedTuple):
    motors: Array
    ranges: Array


class _Fields(NamedTuple):
    position: Array
    velocity: Array
    stiffness: Array
    damping: Array
    feedforward: Array
    torque: Array


def joint_inertias(robot: Robot) -> Array:
    """What each motor feels at the home posture, with the feet in the air and the other joints free (kg·m²).

    A joint is never lighter than this, so gains that are scaled by it are stable on any robot.
    """
    dynamics = Dynamics(robot)
    loops = dynamics.loops.jacobian
    free = null_space(loops, 1e-7) if loops.size else np.eye(robot.nv)
    mobility = free @ np.linalg.pinv(free.T @ dynamics.mass_matrix @ free, hermitian=True) @ free.T
    return 1.0 / mobility.diagonal()[robot.layout.driven_v]


class Output:
    """Fills ``command`` in one of three ways. A tick that calls none of them holds the last command."""

    def __init__(
        self, robot: Robot, settings: DriveSettings, stopped_damping: float, torques: Array, accelerations: Array
    ) -> None:
        """``torques`` and ``accelerations`` are the QP's, and ``follow`` reads them."""
        self._robot, self._settings, self._stopped_damping = robot, settings, stopped_damping
        self._fields = _Fields(*np.zeros((6, len(robot.actuator_names))))
        self.command = JointCommand(robot.actuator_names, 0, False, *self._fields)
        self.inertias = joint_inertias(robot)
        self._wanted, self._accelerations = torques, accelerations

    def read_from(self, position: Array, velocity: Array, turns: Array, trusted_speeds: Array) -> None:
        """Name the arrays, as ``SampleCheck`` has them, that each command is worked out from. Call it once."""
        robot, settings, fields = self._robot, self._settings, self._fields
        self._joints = joints = _Joints(position, velocity, turns, trusted_speeds)
        gains = settings.stiffness * self.inertias, settings.damping * self.inertias
        qp = self._wanted, self._accelerations, robot.layout.driven_v
        bounds = _Bounds(robot.motors, joint_limits(robot.layout))
        self._follow = bind(_follow, fields, joints, bounds, *qp, *gains, settings.lead, then=(1.0,))
        self._limit = bind(_limit, fields, joints, bounds)
        self.damp(False)

    def follow(self, factor: float) -> None:
        """Pass on the QP's solution, with its torques multiplied by ``factor``."""
        follow = self._follow
        follow(factor)
        self.command.driving = True

    def track(self, position: Array, velocity: Array, stiffness: Array, damping: Array, feedforward: Array) -> None:
        """Pass on five fields, and the torque that they give at the last sample."""
        fields, joints = self._fields, self._joints
        for field, values in zip(fields, (position, velocity, stiffness, damping, feedforward), strict=False):
            field[:] = values
        spring = stiffness * (position - joints.position)
        fields.torque[:] = feedforward + spring + damping * (velocity - joints.velocity)
        self._limit()
        self.command.driving = True

    def damp(self, speeds_are_fresh: bool) -> None:
        """Only damp. Without fresh speeds the plain torque is zero, since damping an old speed is a steady push."""
        fields, joints = self._fields, self._joints
        fields.position[:], fields.damping[:] = joints.position, self._stopped_damping
        fields.velocity[:] = fields.stiffness[:] = fields.feedforward[:] = 0.0
        fields.torque[:] = -self._stopped_damping * joints.trusted_speeds if speeds_are_fresh else 0.0
        self._limit()
        self.command.driving = False


@kernel
def _follow(
    fields: _Fields,
    joints: _Joints,
    bounds: _Bounds,
    torques: Array,
    accelerations: Array,
    driven: Indices,
    stiffness: Array,
    damping: Array,
    lead: float,
    factor: float,
) -> None:
    """Aim at where the QP expects each joint to be when the command takes effect."""
    for k in range(torques.shape[0]):
        velocity, acceleration = joints.velocity[k], accelerations[driven[k]]
        fields.position[k] = joints.position[k] + lead * (velocity + 0.5 * lead * acceleration)
        fields.velocity[k] = velocity + lead * acceleration
        fields.stiffness[k], fields.damping[k] = stiffness[k], damping[k]
        fields.feedforward[k] = fields.torque[k] = factor * torques[k]
    _limit(fields, joints, bounds)


@kernel
def _limit(fields: _Fields, joints: _Joints, bounds: _Bounds) -> None:
    motors, limits = bounds.motors, bounds.ranges
    for k in range(motors.shape[0]):
        _, _, max_speed = vector(motors[k])
        q_min, q_max = limits[k, 0], limits[k, 1]
        lowest, highest = torque_range(motors[k], joints.velocity[k])
        fields.torque[k] = _within(fields.torque[k], lowest, highest)
        fields.feedforward[k] = _within(fields.feedforward[k], lowest, highest)
        fields.velocity[k] = _within(fields.velocity[k], -max_speed, max_speed)
        fields.position[k] = _within(fields.position[k], q_min, q_max) + joints.turns[k]


@kernel
def _within(value: float, low: float, high: float) -> float:
    return min(max(value if math.isfinite(value) else 0.0, low), high)
