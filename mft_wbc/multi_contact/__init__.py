"""From a sequence of stances to a whole-body motion, in the linear pendulum mode (Caron, Pham and Nakamura)."""

from mft_wbc.config import MultiContactSettings
from mft_wbc.multi_contact._check import MotionCheck, check_motion, pendular_area
from mft_wbc.multi_contact._effectors import CORNERS, find_surfaces
from mft_wbc.multi_contact._motion import Motion, generate_motion
from mft_wbc.multi_contact._plan import Plan, load_plan, looks_like_plan
from mft_wbc.multi_contact._route import unbalanced_stances
from mft_wbc.multi_contact._segment import NoPlaneError
from mft_wbc.multi_contact._verdict import verdict

__all__ = [
    "Motion",
    "MotionCheck",
    "MultiContactSettings",
    "NoPlaneError",
    "Plan",
    "check_motion",
    "generate_motion",
    "load_plan",
]
__internal__ = ["CORNERS", "find_surfaces", "looks_like_plan", "pendular_area", "unbalanced_stances", "verdict"]
