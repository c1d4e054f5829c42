"""Gait, foot placement and swing paths: from a command to the references that the QP tracks."""

from mft_wbc.planning._planner import WalkingPlanner
from mft_wbc.planning._reference import Command, Reference
from mft_wbc.planning._settings import PlannerSettings
from mft_wbc.planning._support import SupportAnswer, SupportProvider, SupportQuery

__all__ = [
    "Command",
    "PlannerSettings",
    "Reference",
    "SupportAnswer",
    "SupportProvider",
    "SupportQuery",
    "WalkingPlanner",
]
