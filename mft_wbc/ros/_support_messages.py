"""Between stances and areas, and the ``support_area`` service's messages."""

from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Vector3

from mft_wbc import msg, srv  # type: ignore[attr-defined]
from mft_wbc.errors import InputError
from mft_wbc.feasibility import MAX_CONTACTS, MAX_FORCE_LIMITS, Stance, SupportArea
from mft_wbc.model import Robot
from mft_wbc.planning import SupportQuery, is_sagittal
from mft_wbc.ros._conversions import to_point


def blank_request(robot: Robot) -> srv.SupportArea.Request:
    """For the same pendular area as a ``SupportProvider`` gives."""
    sagittal = is_sagittal(robot)
    contacts = [
        msg.StanceContact(name=foot.name, half_size=foot.half_size or ()) for foot in robot.description.contacts
    ]
    pyramid, sides = ("outer", 4) if sagittal else ("inner", 8)
    return srv.SupportArea.Request(mass=robot.mass, contacts=contacts, pyramid=pyramid, sides=sides, torque_limits=True)


def fill_request(request: srv.SupportArea.Request, query: SupportQuery, friction: float) -> None:
    """In place: making a new request would take longer than two ticks."""
    base, points = request.base_position, (request.com, *(contact.position for contact in request.contacts))
    request.plane_height, (base.x, base.y, base.z) = query.plane_height, query.base_position
    for point, (x, y, z) in zip(points, (query.com, *query.feet), strict=True):
        point.x, point.y, point.z = x, y if query.headings else 0.0, z
    for index, contact in enumerate(request.contacts):
        contact.friction, contact.rpy[2] = friction, query.headings[index] if query.headings else 0.0


def read_stance(request: srv.SupportArea.Request) -> Stance:
    if len(request.contacts) > MAX_CONTACTS:
        raise InputError(f"contacts: {len(request.contacts)} is more than the limit of {MAX_CONTACTS}")
    if any(len(c.force_limits) % 4 or len(c.force_limits) > 4 * MAX_FORCE_LIMITS for c in request.contacts):
        raise InputError(f"force_limits: expected up to {MAX_FORCE_LIMITS} rows of four numbers")
    contacts: Any = [
        {
            "name": c.name,
            "position": from_point(c.position),
            "rpy": c.rpy.tolist(),
            "half_size": c.half_size.tolist() or None,
            "friction": c.friction,
            "force_limits": np.reshape(c.force_limits, (-1, 4)).tolist(),
        }
        for c in request.contacts
    ]
    return Stance(
        mass=request.mass, com=from_point(request.com), contacts=contacts, sides=request.sides, pyramid=request.pyramid
    )


def from_point(point: Point) -> tuple[float, float, float]:
    return point.x, point.y, point.z


def to_regions(area: SupportArea) -> list[msg.Region]:
    return [
        msg.Region(
            vertices=[to_point((x, y, area.origin[2])) for x, y in region.vertices],
            rays=[Vector3(x=x, y=y) for x, y in region.rays.tolist()],
        )
        for region in area.regions
    ]
