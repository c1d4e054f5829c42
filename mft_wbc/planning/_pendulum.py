"""The linear inverted pendulum about the stance foot, and the foot placement (22) on it.

The pendulum's speed is the angular momentum about the stance foot over mass and height. Unlike the
CoM's own speed, it is not disturbed by the swing of a heavy leg, and it carries over an impact.
"""

import math

import numpy as np

from mft_wbc.estimation import State
from mft_wbc.model import GRAVITY, Dynamics, Robot
from mft_wbc.planning._settings import PlannerSettings


class Pendulum:
    """Call ``observe`` on each tick, before the rest.

    Attributes:
        offset: Of the CoM ahead of the stance foot (m).
        speed: The pendulum's speed (m/s).
        omega: Its natural rate (1/s).
    """

    def __init__(self, robot: Robot, settings: PlannerSettings) -> None:
        self._mass, self._lowest = robot.mass, 0.1 * robot.home_height
        self._radius = robot.description.contacts[0].radius
        self._ratio = _speed_ratio(robot)
        self.retune(settings)
        self.offset = self.speed = self._sinking = 0.0
        self.omega = 1.0

    def retune(self, settings: PlannerSettings) -> None:
        self._k_p, self._gain = settings.k_p, (settings.k_v + settings.k_p) / self._ratio
        self._handover = settings.transfer_time / 2

    def observe(self, state: State, stance: list[float]) -> None:
        x, _, z = state.com_position.tolist()
        forward, _, upward = state.com_velocity.tolist()
        height = max(z - stance[2] + self._radius, self._lowest)
        self.offset = x - stance[0]
        self.speed = forward + (state.angular_momentum.item(1) / self._mass - self.offset * upward) / height
        self._sinking = -upward / height if upward < 0.0 else 0.0
        self.omega = math.sqrt(GRAVITY / height)

    def capture_point(self, time: float) -> float:
        """Ahead of the stance foot, after ``time`` on it."""
        return (self.offset + self.speed / self.omega) * math.exp(self.omega * time)

    def desired_speed(self, mean_speed: float, step_time: float) -> float:
        """The pre-impact speed ẋ⁻* for which (22) repeats a step of this mean speed.

        On that orbit the support changes with the CoM midway between the feet, shortly after the
        touch-down. Unless k_v happens to suit the orbit, ẋ⁻* has to differ from the speed on it.
        """
        step, omega = mean_speed * step_time, self.omega
        offset, speed = predict(step / 2, step / 2 * omega / math.tanh(omega * step_time / 2), omega, -self._handover)
        return (self._gain * speed - (step - offset)) / self._k_p

    def placement(self, remaining: float, desired_speed: float) -> tuple[float, float]:
        """The CoM's offset at a touch-down in ``remaining`` seconds, and (22): how far ahead of it to land.

        A sinking CoM loses speed at the impact, in proportion to the step's length.
        """
        offset, speed = predict(self.offset, self.speed, self.omega, remaining)
        ahead = self._gain * (speed - self._sinking * offset) - self._k_p * desired_speed
        return offset, ahead / (1 + self._gain * self._sinking)


def predict(offset: float, speed: float, omega: float, time: float) -> tuple[float, float]:
    """The offset and the speed after ``time``."""
    cosh, sinh = math.cosh(omega * time), math.sinh(omega * time)
    return offset * cosh + speed * sinh / omega, offset * omega * sinh + speed * cosh


def _speed_ratio(robot: Robot) -> float:
    """The pendulum's speed over the CoM's when both feet are at rest, as they are at a touch-down."""
    dynamics, base = Dynamics(robot), robot.layout.base_nv
    held = np.r_[dynamics.contact_jacobian, dynamics.loops.jacobian]
    v = np.r_[1.0, np.zeros(base - 1), np.linalg.lstsq(held[:, base:], -held[:, 0], rcond=None)[0]]
    momentum = dynamics.data.Ag @ v
    return float(1 + momentum[4] / (momentum[0] * dynamics.data.com[0][2]))
