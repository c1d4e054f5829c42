"""Where each limb is asked to be during a stance, and how firmly."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc.config import IkSettings
from mft_wbc.multi_contact._effectors import Surface
from mft_wbc.multi_contact._plan import Plan

_SLACK, _TAKEN_UP = 1e-5, 1.0
"""Times the posture's weight."""


class Goal(NamedTuple):
    """A limb's task."""

    pose: pin.SE3
    weight: float
    gain: float

    def toward(self, end: "Goal", share: float) -> "Goal":
        """With least jerk, along a straight line. A weight that jumped would jolt the whole body."""
        blend = share**3 * (10 - 15 * share + 6 * share**2)
        turn = pin.exp3(blend * pin.log3(self.pose.rotation.T @ end.pose.rotation))
        position = (1 - blend) * self.pose.translation + blend * end.pose.translation
        return Goal(
            pin.SE3(self.pose.rotation @ turn, position),
            self.weight * (end.weight / self.weight) ** blend,
            self.gain * (end.gain / self.gain) ** blend,
        )


def goal_after(plan: Plan, index: int, limb: str, surface: Surface, settings: IkSettings) -> Goal | None:
    """At the end of a stance. A limb that the next one puts down is by then held like a contact."""
    for stance in plan.stances[index : index + 2]:
        if limb in stance.contacts:
            return Goal(surface.target(stance.contacts[limb]), settings.contact_weight, 1.0)
    pose = plan.stances[index].free.get(limb)
    return None if pose is None else Goal(surface.target(pose), settings.free_weight, settings.free_gain)


def unheld(pose: pin.SE3, wanted: bool, settings: IkSettings) -> Goal:
    """Of a limb that the other tasks place. One that is ``wanted`` elsewhere must feel its path from the start."""
    return Goal(pose, (_TAKEN_UP if wanted else _SLACK) * settings.posture_weight, settings.free_gain)


def heading(goals: list[Goal]) -> float:
    """The mean yaw of their x axes (rad)."""
    x, y, _ = np.sum([goal.pose.rotation[:, 0] * abs(goal.pose.rotation[2, 2]) for goal in goals], axis=0)
    return float(np.arctan2(y, x))
