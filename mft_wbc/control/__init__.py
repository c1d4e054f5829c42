"""Formulation 1 as tasks and limits, and the QP that they make."""

# These come first, because the built-in tasks and limits import them from here, as a user's do.
from mft_wbc.control._strength import Strength
from mft_wbc.control._terms import Context, Limit, LimitRows, Task, TaskRows, require_non_negative, require_positive

# isort: split
from mft_wbc.control._controller import Solution, WholeBodyController
from mft_wbc.control._drive_settings import DriveSettings
from mft_wbc.control._foresight import Foresight
from mft_wbc.control._gentle_moves import GentleMoves
from mft_wbc.control._output import JointCommand, Output
from mft_wbc.control._settings import ControllerSettings
from mft_wbc.control.limits._friction_pyramid import FrictionPyramid
from mft_wbc.control.limits._joint_limits import JointLimits
from mft_wbc.control.limits._preferable_space import PreferableSpace
from mft_wbc.control.limits._torque_limits import TorqueLimits
from mft_wbc.control.solvers._daqp import EQUALITY
from mft_wbc.control.tasks._angular_momentum import AngularMomentum
from mft_wbc.control.tasks._base import BaseHeight, BasePitch
from mft_wbc.control.tasks._centre_of_pressure import CentreOfPressure
from mft_wbc.control.tasks._com_acceleration import ComAcceleration
from mft_wbc.control.tasks._com_position import ComPosition
from mft_wbc.control.tasks._contact_force_cost import ContactForceCost
from mft_wbc.control.tasks._foot_position import FootPosition
from mft_wbc.control.tasks._loop_closure import LoopClosure
from mft_wbc.control.tasks._orientation import BaseOrientation, FootOrientation
from mft_wbc.control.tasks._posture import Posture
from mft_wbc.safety import Fault, FaultKind, Mode, SupervisorSettings

__all__ = [
    "AngularMomentum",
    "BaseHeight",
    "BaseOrientation",
    "BasePitch",
    "CentreOfPressure",
    "ComAcceleration",
    "ComPosition",
    "ContactForceCost",
    "Context",
    "ControllerSettings",
    "Fault",
    "FaultKind",
    "FootOrientation",
    "FootPosition",
    "FrictionPyramid",
    "JointLimits",
    "Limit",
    "LimitRows",
    "LoopClosure",
    "Mode",
    "Posture",
    "PreferableSpace",
    "Solution",
    "SupervisorSettings",
    "Task",
    "TaskRows",
    "TorqueLimits",
    "WholeBodyController",
    "require_non_negative",
    "require_positive",
]
__internal__ = ["DriveSettings", "EQUALITY", "Foresight", "GentleMoves", "Strength", "JointCommand", "Output"]
