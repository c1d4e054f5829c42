"""From a sequence of stances to a whole-body motion, in the linear pendulum mode (Caron, Pham and Nakamura)."""

from mft_wbc.multi_contact._check import MotionCheck, check_motion
from mft_wbc.multi_contact._motion import Motion, generate_motion
from mft_wbc.multi_contact._plan import Plan, load_plan
from mft_wbc.multi_contact._segment import NoPlaneError
from mft_wbc.multi_contact._settings import MultiContactSettings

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
