"""A swinging foot's path. It is planned anew on each tick, so it stays smooth while its target and its time change.

A path is the foot's entry in ``Reference.feet``: a row each for position, velocity and acceleration.
"""

from mft_wbc.kernels import Array, kernel

SETTLE_TIME = 0.03
"""A path never aims to arrive sooner than this (s), which bounds its gains near touch-down."""
ARC_EFFORT = 32.0
"""What an arc asks of a foot: its acceleration is up to this many times its height over the square of its time."""
_SHORTEST_ARC = 0.012
"""As ``SETTLE_TIME``, for the top of the arc and for the ground (s)."""
_SEARCH_ACCELERATION = 12.0
_SEARCH_SPEED = 0.9
"""A foot that finds no ground speeds up its descent at that rate (m/s²) to this (m/s)."""


@kernel
def travel(path: Array, goal: complex, remaining: float, dt: float) -> None:
    """Along the ground, follow the cubic that comes to rest on the goal."""
    time = max(remaining, SETTLE_TIME + 4 * dt)
    _follow_cubic(path, 0, goal.real, 0.0, time, dt)
    _follow_cubic(path, 1, goal.imag, 0.0, time, dt)


@kernel
def rise_and_fall(
    path: Array, top: float, to_top: float, ground: float, remaining: float, landing_speed: float, dt: float
) -> None:
    """Follow a cubic to the top, another that meets the ground at the landing speed, and then sink on."""
    shortest = _SHORTEST_ARC + 2 * dt
    if to_top > shortest:
        _follow_cubic(path, 2, top, 0.0, to_top, dt)
    elif remaining > shortest:
        _follow_cubic(path, 2, ground, -landing_speed, remaining, dt)
    elif remaining > 0.0:
        _follow_cubic(path, 2, ground - landing_speed * (shortest - remaining), -landing_speed, shortest, dt)
    else:
        _accelerate(path, 2, -_SEARCH_ACCELERATION if path[1, 2] > -_SEARCH_SPEED else 0.0, dt)


@kernel
def _follow_cubic(path: Array, axis: int, position: float, velocity: float, time: float, dt: float) -> None:
    _accelerate(path, axis, (6 * (position - path[0, axis]) / time - 4 * path[1, axis] - 2 * velocity) / time, dt)


@kernel
def _accelerate(path: Array, axis: int, acceleration: float, dt: float) -> None:
    path[0, axis] += dt * (path[1, axis] + dt * acceleration / 2)
    path[1, axis] += dt * acceleration
    path[2, axis] = acceleration
