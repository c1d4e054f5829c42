"""Descriptions in, closed-chain kinematics and dynamics out."""

from mft_wbc.model import _pinocchio
from mft_wbc.model._closed_chain import ClosedChain
from mft_wbc.model._closure import Closure
from mft_wbc.model._description import (
    Actuator,
    Contact,
    Coupling,
    Joint,
    Limb,
    Link,
    Loop,
    Placement,
    RobotDescription,
    Shape,
)
from mft_wbc.model._dynamics import Centroid, Dynamics
from mft_wbc.model._falls import MAX_TILT, FallBounds, FallCriteria, find_fall, lowest_height
from mft_wbc.model._five_bar import FiveBarBiped
from mft_wbc.model._kinematics import ANGULAR, BASE, FIRST_CONTACT, Frames, KinematicArrays, Kinematics, Loops
from mft_wbc.model._layout import Layout, joint_limits, joint_scales
from mft_wbc.model._limb import LimbModel, LimbPosture, limbs_place_feet, posture_with_feet
from mft_wbc.model._limb_feet import FootMotion, LimbFeet
from mft_wbc.model._motors import count_saturated, torque_range
from mft_wbc.model._rigid_bodies import Bodies, move_joints
from mft_wbc.model._robot import RANK_TOLERANCE, Robot, base_motion
from mft_wbc.model._transmissions import light_motors, loop_compliances, motor_motions
from mft_wbc.model._tree import GRAVITY, Tree, se3
from mft_wbc.model.loading._keys import SHIPPED_ROBOTS, MotorChanges
from mft_wbc.model.loading._load import load, own_mjcf
from mft_wbc.model.loading._settings import RobotSettings, anchored, load_robot
from mft_wbc.model.loading._visuals import Mesh, MeshFile, Visual

__all__ = [
    "ANGULAR",
    "BASE",
    "FIRST_CONTACT",
    "GRAVITY",
    "Actuator",
    "Centroid",
    "Contact",
    "Coupling",
    "Dynamics",
    "FiveBarBiped",
    "FootMotion",
    "Frames",
    "Joint",
    "Layout",
    "Limb",
    "LimbFeet",
    "Link",
    "Loop",
    "Loops",
    "Placement",
    "Robot",
    "RobotDescription",
    "Shape",
    "load_robot",
    "torque_range",
]
__internal__ = [
    "ClosedChain",
    "Closure",
    "Bodies",
    "KinematicArrays",
    "FallBounds",
    "FallCriteria",
    "find_fall",
    "move_joints",
    "Kinematics",
    "LimbModel",
    "LimbPosture",
    "MAX_TILT",
    "Mesh",
    "MeshFile",
    "MotorChanges",
    "RANK_TOLERANCE",
    "RobotSettings",
    "SHIPPED_ROBOTS",
    "Tree",
    "Visual",
    "anchored",
    "base_motion",
    "count_saturated",
    "joint_limits",
    "joint_scales",
    "light_motors",
    "limbs_place_feet",
    "load",
    "loop_compliances",
    "lowest_height",
    "motor_motions",
    "own_mjcf",
    "posture_with_feet",
    "se3",
]
