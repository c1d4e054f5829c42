"""The swing foot's path. It stays smooth while its target and its remaining time change."""

from mft_wbc.kernels import Array
from mft_wbc.planning._settings import PlannerSettings

SETTLE_TIME = 0.03
"""The path never aims to arrive sooner than this (s), which bounds its gains near touch-down."""
_HURRY_RATE = 8.0
"""Seconds taken off a step per second, while it is hurried."""
_ARC_EFFORT = 32.0
"""An arc's largest acceleration, over its height times the square of its phase rate."""
_SEARCH_ACCELERATION = 12.0
_SEARCH_SPEED = 0.9
"""A foot that finds no ground speeds up its descent at that rate (m/s²) to this (m/s)."""


class Swing:
    """From lift-off until the ground is felt.

    Attributes:
        remaining: Until the planned touch-down (s).
        phase: From 0 at lift-off to 1 at the planned touch-down.
        sunk: How far the foot has gone below the expected ground (m).
    """

    def __init__(self, settings: PlannerSettings, foot: list[float], duration: float) -> None:
        self._settings = settings
        self.remaining, self.phase, self.sunk = duration, 0.0, 0.0
        self._x, self._speed, self._start_z = foot[0], 0.0, foot[2]
        self._descent = settings.landing_speed

    def hurry(self, target: float, elapsed: float, dt: float) -> bool:
        """Bring the touch-down forward a little, if the foot can still get there. ``elapsed`` is the step's time."""
        time = self.remaining - _HURRY_RATE * dt
        if time <= SETTLE_TIME or elapsed + time <= self._settings.min_step_time:
            return False
        mean = 6 * (target - self._x) / time  # the cubic's acceleration is largest at one of its ends
        if max(abs(mean - 4 * self._speed), abs(mean - 2 * self._speed)) / time >= self._settings.max_foot_acceleration:
            return False
        self.remaining = time
        return True

    def advance(self, target_x: float, target_z: float, dt: float, reference: Array) -> None:
        """Write position, velocity and acceleration into the nine entries of ``reference``.

        Along x it follows the cubic from where it is to rest on the target, planned anew on each tick.
        """
        time = max(self.remaining, SETTLE_TIME + 4 * dt)
        acceleration = (6 * (target_x - self._x) / time - 4 * self._speed) / time
        self._x += dt * (self._speed + dt * acceleration / 2)
        self._speed += dt * acceleration
        reference[0], reference[3], reference[6] = self._x, self._speed, acceleration
        if self.remaining > dt:
            rate = (1 - self.phase) / self.remaining
            self.phase += rate * dt
            self.remaining -= dt
            reference[2], reference[5], reference[8] = self._arc(target_z - self._start_z, rate)
        else:
            self.phase, self.remaining = 1.0, 0.0
            falling = _SEARCH_ACCELERATION if self._descent < _SEARCH_SPEED else 0.0
            self._descent += falling * dt
            self.sunk += self._descent * dt
            reference[2], reference[5], reference[8] = target_z - self.sunk, -self._descent, -falling

    def _arc(self, rise: float, rate: float) -> tuple[float, float, float]:
        """The quartic in the phase that leaves at rest, clears the higher end, and lands at the landing speed."""
        phase, slope = self.phase, self._settings.landing_speed / max(rate, 1.0)
        clearance = min(
            self._settings.clearance, self._settings.max_foot_acceleration / (_ARC_EFFORT * rate * rate + 1e-9)
        )
        bump = 16 * (clearance + abs(rise) / 2 - slope / 8)
        square, cube = bump + 3 * rise + slope, -2 * bump - 2 * rise - slope
        return (
            self._start_z + phase * phase * (square + phase * (cube + phase * bump)),
            rate * phase * (2 * square + phase * (3 * cube + phase * 4 * bump)),
            rate * rate * (2 * square + phase * (6 * cube + phase * 12 * bump)),
        )
