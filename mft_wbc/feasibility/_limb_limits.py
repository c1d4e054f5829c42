"""A robot's torque limits as force limits on a stance, for when only the places of its feet are known."""

import numpy as np
from numpy.typing import ArrayLike

from mft_wbc.errors import unknown_name
from mft_wbc.feasibility._convex_set import checked_vector
from mft_wbc.feasibility._stance import Stance
from mft_wbc.model import Robot, limbs_with_feet


class LimbLimits:
    """Each limb's force polygon, at rest under a level base."""

    def __init__(self, robot: Robot) -> None:
        self._limbs = {}
        for model in limbs_with_feet(robot):
            torques = robot.motors[[robot.actuator_names.index(name) for name in model.limb.joints], 0]
            contact = robot.description.contacts[model.contact]
            self._limbs[contact.name] = model, torques, contact.radius

    def applied_to(self, stance: Stance, base_position: ArrayLike) -> Stance:
        """Each contact's name says whose foot it is. A foot out of reach takes the limits of the nearest posture."""
        base, contacts = checked_vector("base_position", base_position, 3), []
        for contact in stance.contacts:
            if contact.name not in self._limbs:
                raise unknown_name("foot", contact.name, self._limbs)
            limb, torques, radius = self._limbs[contact.name]
            posture = limb.nearest((contact.position - base + (0.0, 0.0, radius))[list(limb.axes)])
            rows = np.zeros((2, len(torques), 4))  # |gravity − Jᵀ f| ≤ torque
            rows[..., :3] = posture.output.T, -posture.output.T
            rows[..., 3] = torques + posture.gravity, torques - posture.gravity
            limits = (*contact.force_limits, *map(tuple, rows.reshape(-1, 4).tolist()))
            contacts.append(contact.model_copy(update={"force_limits": limits}))
        return stance.model_copy(update={"contacts": tuple(contacts)})
