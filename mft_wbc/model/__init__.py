"""Descriptions in, closed-chain kinematics and dynamics out."""

from mft_wbc.model._description import (
    Actuator,
    Contact,
    Joint,
    Link,
    Loop,
    Placement,
    RobotDescription,
    Shape,
)
from mft_wbc.model._dynamics import Dynamics
from mft_wbc.model._five_bar import FiveBarBiped
from mft_wbc.model._limb_description import Limb
from mft_wbc.model._robot import Robot
from mft_wbc.model.loading._settings import load_robot

__all__ = [
    "Actuator",
    "Contact",
    "Dynamics",
    "FiveBarBiped",
    "Joint",
    "Limb",
    "Link",
    "Loop",
    "Placement",
    "Robot",
    "RobotDescription",
    "Shape",
    "load_robot",
]
