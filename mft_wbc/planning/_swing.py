"""The swing foot's path. It stays smooth while its target and its remaining time change."""

_SETTLE_TIME = 0.03
"""The path never aims to arrive sooner than this (s), which bounds its gains near touch-down."""

Motion = tuple[float, float, float]
"""Position, velocity and acceleration."""


def approach(position: float, velocity: float, target: float, remaining: float, dt: float) -> Motion:
    """One tick along the cubic that comes to rest on ``target`` in the remaining time."""
    time = max(remaining, _SETTLE_TIME + 4 * dt)
    acceleration = (6 * (target - position) / time - 4 * velocity) / time
    return position + dt * (velocity + dt * acceleration / 2), velocity + dt * acceleration, acceleration


def lift(phase: float, rate: float, rise: float, clearance: float, landing_slope: float) -> Motion:
    """Height above the lift-off point at a ``phase`` from 0 to 1, which advances at ``rate``.

    It leaves at rest, clears ``clearance`` at mid-swing, and arrives ``rise`` higher, descending at
    ``landing_slope`` per unit of phase.
    """
    bump = 16 * (clearance + abs(rise) / 2 - landing_slope / 8)
    square, cube = bump + 3 * rise + landing_slope, -2 * bump - 2 * rise - landing_slope
    return (
        phase * phase * (square + phase * (cube + phase * bump)),
        rate * phase * (2 * square + phase * (3 * cube + phase * 4 * bump)),
        rate * rate * (2 * square + phase * (6 * cube + phase * 12 * bump)),
    )
