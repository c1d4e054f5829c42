"""The robot's surfaces that a plan's limbs stand for."""

from dataclasses import dataclass

import numpy as np
import pinocchio as pin

from mft_wbc.config import MultiContactSettings
from mft_wbc.errors import InputError, unknown_name
from mft_wbc.kernels import Array
from mft_wbc.model import Placement, Robot, se3
from mft_wbc.multi_contact._plan import Plan, Pose

CORNERS = np.array([[1.0, 1.0, 0.0], [-1.0, 1.0, 0.0], [-1.0, -1.0, 0.0], [1.0, -1.0, 0.0]])


@dataclass(frozen=True)
class Surface:
    """A frame on Pinocchio's ``joint``, and the rectangle that both the robot and the plan's contacts cover."""

    joint: int
    placement: pin.SE3
    half_size: tuple[float, float]
    radius: float = 0.0
    """Of a point foot, whose frame is this far off the contact."""

    @property
    def corners(self) -> Array:
        """Anticlockwise, in the frame."""
        return CORNERS * (*self.half_size, 0.0)

    def target(self, pose: Pose) -> pin.SE3:
        """Where the frame is when the surface is at ``pose``."""
        rotation = pose.rotation
        return pin.SE3(rotation, pose.pos + self.radius * rotation[:, 2])


def find_surfaces(plan: Plan, robot: Robot, settings: MultiContactSettings) -> dict[str, Surface]:
    """In the order of the plan's limbs."""
    description, links = robot.description, robot.tree.link_ids
    known = dict.fromkeys((*robot.contact_names, *settings.effectors))
    missing = [limb for limb in plan.limbs if limb not in known]
    if description.base != "free" or missing:
        lack = f"has a {description.base} base"
        if description.base == "free":
            lack = f"has no {', '.join(missing)}; its limbs are {', '.join(known) or 'none'}"
        raise InputError(
            f"needs a config whose robot has a free base, and {', '.join(plan.limbs)} under robot.feet or "
            f"multi_contact.effectors, as in examples/robots/jvrc1.yaml; '{description.name}' {lack}"
        )

    def surface(limb: str) -> Surface:
        if effector := settings.effectors.get(limb):
            if effector.link not in links:
                raise InputError(f"multi_contact.effectors.{limb}: {unknown_name('link', effector.link, links)}")
            link, place = effector.link, Placement(position=effector.position, rpy=effector.rpy)
            (length, width), radius = effector.half_size or (np.inf, np.inf), 0.0
        else:
            foot = description.contacts[robot.contact_index(limb)]
            link, place, (length, width), radius = foot.link, foot.placement, foot.half_size or (0, 0), foot.radius
        size = min(length, plan.contact_length / 2), min(width, plan.contact_width / 2)
        return Surface(links[link], se3(place), size, radius)

    return {limb: surface(limb) for limb in plan.limbs}
