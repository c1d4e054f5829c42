"""The MFT settings that follow from the robot's model."""

import math

from mft_wbc.errors import InputError
from mft_wbc.mft._grid import Judge
from mft_wbc.mft._settings import MftSettings
from mft_wbc.model import Robot

_GOOD_LTI, _LTI_SHARE = 0.78, 0.65
"""If a limb's LTI at home is below the first, ``min_lti`` is the second times that LTI."""
_ANY_SHORTFALL = 10.0
"""A space that is far from convex is no reason to refuse a robot. Its coverage is reported."""
_HOME_RACI, _FITTED_RACI = 0.9, 0.5
"""If a limb's RACI at home is above the first share of its limit, the accelerations are scaled to about the second."""


def fitted_mft(settings: MftSettings, robot: Robot) -> MftSettings:
    """Where they are not set, indices that the limbs meet with room to move."""
    try:
        judges = [Judge(robot, limb, settings) for limb in robot.description.limbs]
    except InputError:  # it is for the polyhedra to report, if they are used
        return settings
    at_home = [judge.indices(judge.model.home) for judge in judges]
    lowest = min((lti for lti, _ in at_home), default=1.0)
    effort = max((raci / judge.max_raci for judge, (_, raci) in zip(judges, at_home, strict=True)), default=0.0)
    values = {"max_shortfall": _ANY_SHORTFALL} if judges else {}
    if lowest < _GOOD_LTI:
        values["min_lti"] = _LTI_SHARE * lowest
    if _HOME_RACI < effort < math.inf and settings.max_raci is None:
        for key in ("foot_acceleration", "angular_acceleration"):
            values[key] = getattr(settings, key) * _FITTED_RACI / effort
    return settings.with_defaults(values) if values else settings
