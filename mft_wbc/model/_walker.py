"""Which robots the gait is made for. Any other only balances."""

import functools

from mft_wbc.errors import InputError
from mft_wbc.model._limb import limbs_with_feet
from mft_wbc.model._robot import Robot


@functools.lru_cache(maxsize=4)
def walks(robot: Robot) -> bool:
    """It has two feet, each placed by a limb; and they are points, unless a boom holds it."""
    feet = robot.description.contacts
    if len(feet) != 2 or not (robot.layout.planar or all(foot.half_size is None for foot in feet)):
        return False
    try:
        return {limb.contact for limb in limbs_with_feet(robot)} == {0, 1}
    except InputError:  # a limb with no index, which is for the MFT space to report
        return False
