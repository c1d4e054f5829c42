"""The linear inverted pendulum about the stance foot, and the steady gait on it.

The pendulum's speed is the angular momentum about the stance foot over mass and height. Unlike the
CoM's own speed, it is not disturbed by the swing of a heavy leg, and it carries over an impact.
"""

import math

from mft_wbc.kernels import Array, kernel
from mft_wbc.planning._plane import flat


@kernel
def pendulum_speed(offset: complex, height: float, com_velocity: Array, momentum: Array, mass: float) -> complex:
    """``offset`` and ``height`` are the CoM's from the stance foot, and ``momentum`` is about the CoM."""
    return flat(com_velocity) + (complex(momentum[1], -momentum[0]) * (1 / mass) - offset * com_velocity[2]) * (
        1 / height
    )


@kernel
def predict(offset: complex, speed: complex, omega: float, time: float) -> tuple[complex, complex]:
    """The CoM's offset from the centre of pressure, and the speed, after ``time``."""
    growth = math.exp(omega * time)
    cosh, sinh = (growth + 1 / growth) / 2, (growth - 1 / growth) / 2
    return offset * cosh + speed * (sinh / omega), offset * (omega * sinh) + speed * cosh


@kernel
def steady_step(velocity: complex, width: complex, omega: float, time: float) -> tuple[complex, complex]:
    """In a steady gait, as the support changes: how far ahead of the CoM the new foot is, and the speed.

    ``velocity`` is the mean, and ``width`` goes from the old foot to the new one when stepping in place.
    """
    stride, tanh = velocity * time, math.tanh(omega * time / 2)
    return (stride + width) * 0.5, stride * (omega / 2 / tanh) + width * (omega / 2 * tanh)
