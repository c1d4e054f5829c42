"""Wrench cones, support areas and wrench polytopes. It needs no controller and no simulator."""

from mft_wbc.feasibility._area import ConvexRegion, SupportArea
from mft_wbc.feasibility._caron import full_support_area, polygonal_normal, support_area, zmp
from mft_wbc.feasibility._cone import WrenchCone, contact_wrench_cone
from mft_wbc.feasibility._convex_set import ConvexSet
from mft_wbc.feasibility._enumeration import Polytope
from mft_wbc.feasibility._leg_limits import LegLimits
from mft_wbc.feasibility._limb_forces import force_polytope
from mft_wbc.feasibility._moment_point import MomentVolume, moment_point, moment_volume
from mft_wbc.feasibility._robot_stance import RobotStance, WrenchUnion
from mft_wbc.feasibility._stance import (
    MAX_CONTACTS,
    MAX_FORCE_LIMITS,
    MAX_SIDES,
    Stance,
    StanceContact,
    generators,
    load_stance,
    looks_like_stance,
)
from mft_wbc.feasibility._wrench_set import WrenchSet

__all__ = [
    "ConvexRegion",
    "ConvexSet",
    "MomentVolume",
    "Polytope",
    "RobotStance",
    "Stance",
    "StanceContact",
    "SupportArea",
    "WrenchCone",
    "WrenchSet",
    "WrenchUnion",
    "contact_wrench_cone",
    "force_polytope",
    "full_support_area",
    "load_stance",
    "moment_point",
    "moment_volume",
    "polygonal_normal",
    "support_area",
    "zmp",
]
__internal__ = ["LegLimits", "MAX_CONTACTS", "MAX_FORCE_LIMITS", "MAX_SIDES", "generators", "looks_like_stance"]
