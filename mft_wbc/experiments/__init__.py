"""The paper's experiments and ours, as sweeps of independent runs."""

from mft_wbc.experiments._exercise import exercise_routine
from mft_wbc.experiments._push_test import DIRECTIONS, HEIGHTS, PAPER, directed_push, push_table, repeated_pushes
from mft_wbc.experiments._robustness import LABELS, RANGES, robustness

__all__: list[str] = []
__internal__ = [
    "DIRECTIONS",
    "HEIGHTS",
    "LABELS",
    "PAPER",
    "RANGES",
    "directed_push",
    "exercise_routine",
    "push_table",
    "repeated_pushes",
    "robustness",
]
