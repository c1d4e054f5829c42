"""Learning that the motors are weaker, or the robot heavier, than the model says."""

from mft_wbc.kernels import Array
from mft_wbc.model import GRAVITY, Robot

_LEARNING_TIME = 1.5
_IGNORED, _MOST = 0.04, 0.25
"""A smaller error is left to the feedback, and a larger one is not believed: the robot may be hanging or held."""


class Strength:
    """Over time the ground carries just the robot's weight. If the QP must ask for more, its torques fall short.

    Attributes:
        factor: What the QP's torques are multiplied by.
    """

    def __init__(self, robot: Robot) -> None:
        self._weight = robot.mass * GRAVITY
        self._normals = (robot.force_axis == 2).astype(float)
        self.reset()

    def reset(self) -> None:
        self._needed = self.factor = 1.0

    def learn(self, forces: Array, dt: float) -> float:
        """Take in the forces of a solution. Returns the factor."""
        asked = self.factor * float(self._normals @ forces) / self._weight
        self._needed += (asked - self._needed) * dt / (_LEARNING_TIME + dt)
        error = min(max(self._needed - 1.0, -_MOST), _MOST)
        self.factor = 1.0 + error * min(max(abs(error) / _IGNORED - 1.0, 0.0), 1.0)
        return self.factor
