"""Learning that the motors are weaker, or the robot heavier, than the model says."""

from collections.abc import Callable

import numpy as np

from mft_wbc.kernels import Array, bind, inner, kernel
from mft_wbc.model import GRAVITY, Robot

_LEARNING_TIME = 1.5
_IGNORED, _MOST = 0.04, 0.25
"""A smaller error is left to the feedback, and a larger one is not believed: the robot may be hanging or held."""


class Strength:
    """Over time the ground carries just the robot's weight. If the QP must ask for more, its torques fall short.

    Attributes:
        learn: Takes the time since the last tick, and returns the factor for the QP's torques.
    """

    def __init__(self, robot: Robot, forces: Array) -> None:
        """``forces`` are the QP's, and ``learn`` reads them."""
        self._error = np.zeros(1)
        shares = (robot.force_axis == 2) / (robot.mass * GRAVITY)
        self.learn: Callable[[float], float] = bind(_learn, forces, shares, self._error, then=(0.0,))

    def reset(self) -> None:
        self._error[:] = 0.0


@kernel
def _learn(forces: Array, shares: Array, error: Array, dt: float) -> float:
    asked = _factor(error[0]) * inner(forces, shares)
    error[0] += (asked - 1.0 - error[0]) * dt / (_LEARNING_TIME + dt)
    return _factor(error[0])


@kernel
def _factor(error: float) -> float:
    error = min(max(error, -_MOST), _MOST)
    return 1.0 + error * min(max(abs(error) / _IGNORED - 1.0, 0.0), 1.0)
