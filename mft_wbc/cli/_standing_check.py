"""Mistakes in a ported robot that would make it fall at once."""

from collections.abc import Iterator

import numpy as np

from mft_wbc.feasibility import ConvexRegion
from mft_wbc.model import FIRST_CONTACT, Dynamics, Robot, limbs_place_feet

_CORNERS = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)])
_LEAST_MARGIN = 0.002


def standing_problems(robot: Robot) -> Iterator[str]:
    """Of a rigid robot with motors and feet."""
    if free := robot.mobility - robot.layout.base_nv - len(robot.actuator_names):
        yield f"with the motors locked, the feet keep {free} degrees of freedom; is a loop or a motor missing?"
    if (robot.layout.planar and limbs_place_feet(robot)) or robot.home_height <= 0:
        return
    dynamics, corners = Dynamics(robot), []
    for frame, foot in enumerate(robot.description.contacts, start=FIRST_CONTACT):
        sole = _CORNERS * (foot.half_size or 0.0) @ dynamics.frames.rotation[frame, :2, :2].T
        corners += list(dynamics.frames.position[frame, :2] + sole)
    points, com = np.array(corners), dynamics.centroid.position[:2]
    if robot.layout.planar:  # the boom holds it sideways
        points = np.array([(x, com[1] + side) for x in points[:, 0] for side in (-1, 1)])
    area = ConvexRegion.spanned_by(points)
    if len(area.vertices) < 3:
        yield "the feet lie on one line, so it must keep stepping to balance; a sole needs half_size"
    elif (margin := area.margin(com)) < _LEAST_MARGIN:
        yield f"at home the CoM is {max(-1000 * margin, 0):.0f} mm outside the feet; see robot.home and the loops"
