"""The paper's experiments and ours, as sweeps of independent runs."""

from mft_wbc.experiments._exercise import exercise_routine
from mft_wbc.experiments._push_test import (
    HEIGHTS,
    PAPER,
    PushProtocol,
    is_like_the_papers,
    push_protocol,
    push_table,
    repeated_pushes,
)
from mft_wbc.experiments._robustness import FLAWS, LABELS, default_ranges, robustness
from mft_wbc.experiments._trials import DIRECTIONS, SPATIAL_PUSH_TIME, directed_push

__all__: list[str] = []
__internal__ = [
    "DIRECTIONS",
    "FLAWS",
    "HEIGHTS",
    "LABELS",
    "PAPER",
    "PushProtocol",
    "SPATIAL_PUSH_TIME",
    "default_ranges",
    "directed_push",
    "exercise_routine",
    "is_like_the_papers",
    "push_protocol",
    "push_table",
    "repeated_pushes",
    "robustness",
]
