"""A routine for a robot that stands: it squats, shifts its weight each way, and turns its base."""

from collections.abc import Callable

from mft_wbc.planning import Command

MOVE_TIME = 3.0
_SQUAT, _TURN = 0.2, 0.15
"""A share of the home height, and an angle (rad)."""


def exercise_routine(home_height: float) -> Callable[[float], Command]:
    """Nine moves, again and again. A shift is as far as the planner allows, and so is a squat that is too deep."""
    shifts = (0.0, home_height), (0.0, -home_height), (home_height, 0.0), (-home_height, 0.0)
    moves = [
        Command(stand=True),
        Command(height=(1 - _SQUAT) * home_height, stand=True),
        Command(stand=True),
        *(Command(stand=True, shift=shift) for shift in shifts),
        Command(stand=True, rpy=(0.0, _TURN, 0.0)),
        Command(stand=True),
    ]
    return lambda time: moves[int(time / MOVE_TIME) % len(moves)]
