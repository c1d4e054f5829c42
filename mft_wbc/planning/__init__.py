"""Gait, foot placement, swing paths and balance: from a command to the references that the QP tracks."""

from mft_wbc.planning._crouch import CROUCH, Crouching
from mft_wbc.planning._fitting import fitted_planner
from mft_wbc.planning._gait import gait_of
from mft_wbc.planning._planner import BalancePlanner, Planner, WalkingPlanner
from mft_wbc.planning._reference import Command, Reference
from mft_wbc.planning._settings import PlannerSettings
from mft_wbc.planning._support import SupportAnswer, SupportProvider, SupportQuery, answer_of, is_sagittal

__all__ = [
    "BalancePlanner",
    "Command",
    "Planner",
    "PlannerSettings",
    "Reference",
    "SupportAnswer",
    "SupportProvider",
    "SupportQuery",
    "WalkingPlanner",
]
__internal__ = ["CROUCH", "Crouching", "answer_of", "fitted_planner", "gait_of", "is_sagittal"]
