"""Taking up the user's command gradually. One out of range is clamped, and one that is not finite ignored."""

import math

from mft_wbc.kernels import Array
from mft_wbc.planning._settings import PlannerSettings

_HEIGHT_BANDWIDTH = 27.0
"""Of the filter that smooths changes of the base's height (rad/s)."""
_MAX_SPEED_ERROR = 0.15
"""Errors of mean speed are clipped to this (m/s). One that jumps by more comes from a push, and is not integrated."""
_MAX_TRIM = 0.6


class SpeedTracker:
    """The speed to aim for.

    Attributes:
        command: The command so far taken up (m/s).
        trim: What must be added to it for the mean speed to come out right (m/s).
        steady_step: The length of the last step, or zero if the speed has just jumped (m).
    """

    def __init__(self, settings: PlannerSettings, com: float) -> None:
        self.settings, self._step_start = settings, com
        self.command = self.trim = self.steady_step = self._last_error = 0.0
        self._last_step = self._aimed = (0.0, 0.0)

    def follow(self, speed: float, dt: float) -> None:
        speed = clamp(speed, self.settings.max_speed) if math.isfinite(speed) else 0.0
        self.command += clamp(speed - self.command, self.settings.acceleration * dt)

    def stepped(self, com: float, duration: float, learn: bool) -> None:
        """A step has ended with the CoM at this x."""
        step = (com - self._step_start - sum(self._aimed) / 2 * duration) * learn, duration
        self._aimed = self._aimed[1], self.command  # a step's speed comes from the two placements before it
        error = (step[0] + self._last_step[0]) / (step[1] + self._last_step[1])  # over two, as steps may alternate
        steady = abs(error - self._last_error) < _MAX_SPEED_ERROR
        self.steady_step = abs(com - self._step_start) * steady
        if steady:
            self.trim = clamp(self.trim - self.settings.k_i * clamp(error, _MAX_SPEED_ERROR), _MAX_TRIM)
        self._last_step, self._last_error, self._step_start = step, error, com


class HeightTracker:
    """The base's height (21).

    Attributes:
        ground: z of the stance ankle.
        height: The height above it so far taken up (m). A stride may lower it at once.
    """

    def __init__(self, settings: PlannerSettings, limits: tuple[float, float], base_z: float, ground: float) -> None:
        self.settings, self._limits = settings, limits
        self.ground, self.height = ground, base_z - ground
        self._z, self._velocity, self._wanted = base_z, 0.0, self.height

    def follow(self, height: float, dt: float, reference: Array) -> None:
        if math.isfinite(height):
            self._wanted = min(max(height, self._limits[0]), self._limits[1])
        self.height += clamp(self._wanted - self.height, self.settings.height_rate * dt)
        bandwidth = _HEIGHT_BANDWIDTH / (1 + _HEIGHT_BANDWIDTH * dt)  # stable for any gap between ticks
        acceleration = bandwidth * (bandwidth * (self.ground + self.height - self._z) - 2 * self._velocity)
        self._velocity += dt * acceleration
        self._z += dt * self._velocity
        reference[0], reference[1], reference[2] = self._z, self._velocity, acceleration


def clamp(value: float, bound: float) -> float:
    return bound if value > bound else -bound if value < -bound else value
