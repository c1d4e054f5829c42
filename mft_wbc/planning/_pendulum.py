"""The linear inverted pendulum about the stance foot, and the foot placement (22) on it."""

import math


def predict(offset: float, speed: float, omega: float, time: float) -> tuple[float, float]:
    """The CoM's offset from the stance foot, and its speed, after ``time``."""
    cosh, sinh = math.cosh(omega * time), math.sinh(omega * time)
    return offset * cosh + speed * sinh / omega, offset * omega * sinh + speed * cosh


def desired_speed(mean_speed: float, omega: float, step_time: float, k_v: float, k_p: float) -> float:
    """The pre-impact speed ẋ⁻* for which (22) repeats a step of this mean speed.

    On that orbit the foot lands half a step ahead of the CoM, whose speed is that distance over
    tanh(ωT/2)/ω. Unless k_v equals this ratio, ẋ⁻* has to differ from the speed on the orbit.
    """
    half_step = mean_speed * step_time / 2
    on_orbit = half_step * omega / math.tanh(omega * step_time / 2)
    return ((k_v + k_p) * on_orbit - half_step) / k_p


def placement(speed: float, desired: float, k_v: float, k_p: float) -> float:
    """(22): how far ahead of the CoM the foot should land."""
    return k_v * speed + k_p * (speed - desired)
