"""Slow moves in joint space, outside a run: to the home posture, and down to rest. Neither keeps balance."""

import numpy as np

from mft_wbc.control._output import Output
from mft_wbc.estimation import Sensors
from mft_wbc.kernels import Array
from mft_wbc.model import Robot, joint_limits, joint_scales
from mft_wbc.safety import SupervisorSettings

_BANDWIDTH = 30.0
"""Of each joint's position loop (rad/s), unless its motor lags too much for that."""
_LARGEST_PHASE_LAG = 0.28
"""The most phase that the motor's lag and the loop's delay may cost at the bandwidth (rad)."""
_LOOP_DELAY = 0.003
_DAMPING_RATIO = 0.9
_INTEGRAL_SHARE = 0.08
"""The integral is this much slower than the loop, so that it stays stable under the body's weight."""
_RAMP_TIME = 0.4
"""The target takes this long to reach its full speed, and to come to a stop (s)."""
_LARGEST_LAG = 0.15
"""The target waits for a joint that is this far behind, so that a blocked leg does not leap when freed (rad)."""
_AT_HOME = 0.02
_FULL_LOAD, _NO_LOAD = 0.15, 0.02
"""As shares of the motor's torque: the load at which a joint sinks at full speed, and the load of one at rest."""
_CARRIED_SHARE, _UNLOADED_TIME = 0.15, 0.1
"""The robot is at rest once the motors bear only this share of their first load, for this long (s)."""
_LONGEST_SINK = 2.5
"""A joint may sink for as long as this travel takes (rad)."""
_FADE_TIME = 3.0
"""After that, or once a joint is at its limit, the torques fade out over this time, even under load (s)."""


class GentleMoves:
    """A PID loop on each joint, around a target that moves slowly. Call ``begin`` before each move."""

    def __init__(self, robot: Robot, settings: SupervisorSettings, output: Output) -> None:
        self._output, self._settings = output, settings
        lags = np.array([motor.lag for motor in robot.description.actuators])
        self._bandwidth = np.minimum(_BANDWIDTH, _LARGEST_PHASE_LAG / (lags + _LOOP_DELAY))
        self._stiffness = output.inertias * self._bandwidth**2
        self._damping = output.inertias * self._bandwidth * (2 * _DAMPING_RATIO)
        self._home, self._limits = robot.home[robot.layout.driven_q], joint_limits(robot.layout)
        self._scales, self._max_torque = joint_scales(robot.layout), robot.motors[:, 0]
        self.begin()

    def begin(self) -> None:
        """The next sample is the start of a move."""
        self._target: Array | None = None
        self._first_load = np.zeros(len(self._home))
        self._time = self._unloaded_time = self._faded_time = 0.0

    def toward_home(self, sample: Sensors, dt: float) -> bool:
        """Move in a straight line in joint space, and then hold. Returns whether the joints are there."""
        target = self._advance(sample, dt, holds_load=False)
        to_go = self._home - target
        distance = np.abs(to_go / self._scales).max()
        lag = np.abs((target - sample.joint_position) / self._scales).max()
        full_speed = self._settings.gentle_speed
        speed = min(full_speed * min(self._time / _RAMP_TIME, 1.0), distance / (0.5 * _RAMP_TIME))
        speed *= min(max(2.0 - 2.0 * lag / _LARGEST_LAG, 0.0), 1.0)  # slows from half that lag, and stops at it
        velocity = to_go * (speed / distance if distance else 0.0)
        self._track(sample, target, velocity, self._settings.gentle_torque * self._max_torque, dt)
        return bool(np.abs((self._home - sample.joint_position) / self._scales).max() < _AT_HOME)

    def toward_rest(self, sample: Sensors, dt: float) -> bool:
        """Let each joint give way to its load, slowly. Returns whether something else now carries the robot."""
        target = self._advance(sample, dt, holds_load=True)
        load = self._integral / self._max_torque
        speed = self._settings.gentle_speed * min(self._time / _RAMP_TIME, 1.0)
        velocity = -speed * self._scales * load / max(np.abs(load).max(), _FULL_LOAD)
        nearest_limit = np.where(velocity > 0, self._limits[:, 1] - target, target - self._limits[:, 0])
        at_limit = ((nearest_limit <= 0) & (np.abs(load) > _NO_LOAD)).any()
        if self._faded_time or at_limit or self._time > _LONGEST_SINK / self._settings.gentle_speed:
            self._faded_time += dt
            velocity[:] = 0.0  # for all of them, or the body would tip
        share = max(1.0 - self._faded_time / _FADE_TIME, 0.0) ** 2
        self._track(sample, target, velocity, share * self._max_torque, dt)
        if self._time <= _RAMP_TIME:
            self._first_load = load
        carried = load @ self._first_load <= _CARRIED_SHARE * (self._first_load @ self._first_load)
        self._unloaded_time = self._unloaded_time + dt if carried or np.abs(load).max() < _NO_LOAD else 0.0
        return self._unloaded_time > _UNLOADED_TIME

    def _advance(self, sample: Sensors, dt: float, holds_load: bool) -> Array:
        """Returns the target. It starts where the joints are, and with ``holds_load`` at their present torques."""
        if self._target is None:
            self._target = sample.joint_position.copy()
            torques = self._output.command.torque
            self._integral = torques.copy() if holds_load else np.zeros_like(torques)
        self._time += dt
        return self._target

    def _track(self, sample: Sensors, target: Array, velocity: Array, most: Array, dt: float) -> None:
        """``most`` bounds what the spring and the integral give together. Damping is never held back."""
        target += velocity * dt
        spring = self._stiffness * (target - sample.joint_position)
        self._integral = np.clip(self._integral + spring * _INTEGRAL_SHARE * self._bandwidth * dt, -most, most)
        feedforward = np.clip(self._integral + spring, -most, most) - spring
        self._output.track(target, velocity, self._stiffness, self._damping, feedforward)
