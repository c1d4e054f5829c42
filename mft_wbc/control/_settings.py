"""The ``controller`` section of a config, and the controller that it stands for."""

import dataclasses
from collections.abc import Sequence

from pydantic import Field, field_validator

from mft_wbc._io import NonNegative, Positive, Record
from mft_wbc.control._terms import Limit, Task
from mft_wbc.control.limits._friction_pyramid import FrictionPyramid
from mft_wbc.control.limits._joint_limits import JointLimits
from mft_wbc.control.limits._torque_limits import TorqueLimits
from mft_wbc.control.solvers import check_solver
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
from mft_wbc.model import Robot
from mft_wbc.planning import gait_of


class ControllerSettings(Record):
    """Weights and gains of Formulation 1. A robot gets only the tasks that it has the freedom for. A key marked †
    that is not set follows the robot's model, as the page on the method says."""

    solver: str = "daqp"
    """`daqp`, `proxqp`, `osqp`, or another that qpsolvers finds."""
    height_weight: NonNegative = BaseHeight.weight
    """† On the base's vertical acceleration (s⁴/m²)."""
    height_kp: NonNegative = BaseHeight.kp
    """† Stiffness of the height (1/s²)."""
    height_kd: NonNegative = BaseHeight.kd
    """† Damping of the height (1/s)."""
    pitch_weight: NonNegative = BasePitch.weight
    """On the pitch acceleration of a base on a boom (s⁴/rad²)."""
    pitch_kp: NonNegative = BasePitch.kp
    """Stiffness of the pitch (1/s²)."""
    pitch_kd: NonNegative = BasePitch.kd
    """Damping of the pitch (1/s)."""
    com_weight: NonNegative = ComAcceleration.weight
    """On the CoM's horizontal acceleration while standing (s⁴/m²)."""
    swing_weight: NonNegative = FootPosition.swing_weight
    """† On a swing foot's acceleration (s⁴/m²)."""
    swing_kp: NonNegative = FootPosition.kp
    """† Stiffness of a swing foot (1/s²)."""
    swing_kd: NonNegative = FootPosition.kd
    """† Damping of a swing foot (1/s)."""
    stance_weight: NonNegative = FootPosition.stance_weight
    """† On a stance foot's acceleration (s⁴/m²)."""
    stance_kd: NonNegative = FootPosition.stance_kd
    """† Damping of a stance foot (1/s)."""
    loop_weight: Positive = LoopClosure.weight
    """w_h, on the loops' acceleration (s⁴/m²)."""
    force_weight: Positive = ContactForceCost.size
    """† w_fc, on the contact forces (1/N²)."""
    force_change_weight: NonNegative = ContactForceCost.change
    """† w_δfc, on their change from one tick to the next (1/N²)."""
    friction: NonNegative = Field(FrictionPyramid.mu, le=10)
    """The friction coefficient that the controller assumes."""
    max_load: Positive = FrictionPyramid.max_load
    """The largest normal force on a foot, in multiples of the robot's weight."""
    joint_limit_horizon: Positive = JointLimits.horizon
    """How far ahead joints are kept within their limits (s)."""
    orientation_weight: NonNegative = BaseOrientation.weight
    """† On the base's angular acceleration (s⁴/rad²)."""
    orientation_kp: NonNegative = BaseOrientation.kp
    """† Stiffness of the base's orientation (1/s²)."""
    orientation_kd: NonNegative = BaseOrientation.kd
    """† Damping of the base's orientation (1/s)."""
    sole_weight: NonNegative = FootOrientation.weight
    """† On a flat foot's angular acceleration (s⁴/rad²)."""
    sole_kp: NonNegative = 600.0
    """† Its stiffness in swing (1/s²)."""
    sole_kd: NonNegative = 45.0
    """† Its damping (1/s)."""
    sole_swing_share: NonNegative = 0.003
    """† Scales `sole_weight` in swing."""
    upper_body_weight: NonNegative = 0.3
    """Takes the place of `posture_weight` for joints that are in no leg (s⁴/rad²)."""
    yaw_share: NonNegative = 1.0
    """† Scales `orientation_weight` for the base's yaw."""
    pressure_weight: NonNegative = CentreOfPressure.weight
    """† On the centre of pressure while stepping, by the acceleration that its error gives the CoM (s⁴/m²)."""
    force_lever: Positive = 0.15
    """In the cost of the contact forces, a moment counts as the force that gives it at this lever (m)."""
    momentum_weight: NonNegative = AngularMomentum.weight
    """† On the rate of the angular momentum (1/(N·m)²)."""
    momentum_kd: NonNegative = AngularMomentum.kd
    """Damping of the angular momentum (1/s)."""
    posture_weight: NonNegative = Posture.weight
    """On the driven joints' accelerations (s⁴/rad²)."""
    posture_kp: NonNegative = Posture.kp
    """Their stiffness toward the home posture (1/s²)."""
    posture_kd: NonNegative = Posture.kd
    """Their damping (1/s)."""
    predicts_delay: bool = True
    """Whether the QP's state is moved ahead by the age of a sample that is more than one tick late."""
    learns_strength: bool = True
    """Whether the torques are scaled, by up to 25%, when the motors or the mass prove to differ from the model."""

    _known_solver = field_validator("solver")(check_solver)

    def tasks(self, contacts: Sequence[str]) -> list[Task]:
        """Make the cost, (8) to (10), for a robot that walks on points in a plane. ``tasks_for`` suits any robot.

        Args:
            contacts: The feet, usually ``Robot.contact_names``.

        Returns:
            A new list of tasks, which track the references of a ``WalkingPlanner``.
        """
        return [
            BaseHeight(self.height_weight, self.height_kp, self.height_kd),
            BasePitch(self.pitch_weight, self.pitch_kp, self.pitch_kd),
            ComAcceleration(self.com_weight),
            *(self._foot_position(contact) for contact in contacts),
            LoopClosure(self.loop_weight),
            ContactForceCost(self.force_weight, self.force_change_weight),
        ]

    def balance_tasks(self, contacts: Sequence[str]) -> list[Task]:
        """Make the cost for a robot that never steps. ``tasks_for`` suits any robot.

        Args:
            contacts: The feet, usually ``Robot.contact_names``.

        Returns:
            A new list of tasks, which track the references of a ``BalancePlanner``.
        """
        return [
            BaseHeight(self.height_weight, self.height_kp, self.height_kd),
            BaseOrientation(self.orientation_weight, self.orientation_kp, self.orientation_kd),
            ComPosition(self.com_weight, axes="xy"),
            AngularMomentum(self.momentum_weight, self.momentum_kd),
            Posture(self.posture_weight, self.posture_kp, self.posture_kd),
            *(FootOrientation(contact, self.sole_weight, kd=self.stance_kd) for contact in contacts),
            *(self._foot_position(contact) for contact in contacts),
            LoopClosure(self.loop_weight),
            ContactForceCost(self.force_weight, self.force_change_weight, self.force_lever),
        ]

    def tasks_for(self, robot: Robot) -> list[Task]:
        """Make the cost that the loop uses.

        Args:
            robot: The robot. It gets only the tasks that it has the freedom for.

        Returns:
            A new list of tasks, which track the references of a ``Planner``.
        """
        gait, contacts, planar = gait_of(robot), robot.contact_names, robot.layout.planar
        if planar:
            attitude: Task = BasePitch(self.pitch_weight, self.pitch_kp, self.pitch_kd)
        else:
            attitude = BaseOrientation(
                self.orientation_weight, self.orientation_kp, self.orientation_kd, self.yaw_share
            )
        tasks = [
            BaseHeight(self.height_weight, self.height_kp, self.height_kd),
            attitude,
            ComPosition(self.com_weight, 0.0, 0.0, axes="x" if planar else "xy", only_standing=True),
            *(dataclasses.replace(self._foot_position(name), sideways=gait.moves_sideways) for name in contacts),
            LoopClosure(self.loop_weight),
            ContactForceCost(self.force_weight, self.force_change_weight, self.force_lever),
        ]
        if gait.half_sizes.any():
            tasks += [
                FootOrientation(name, self.sole_weight, self.sole_kp, self.sole_kd, self.sole_swing_share)
                for name in contacts
            ]
        if gait.half_sizes.any() or len(contacts) > 2:
            tasks.append(CentreOfPressure(self.pressure_weight))
        if not planar or len(robot.actuator_names) > len(robot.force_axis):
            tasks.append(AngularMomentum(self.momentum_weight, self.momentum_kd))
            tasks.append(Posture(self.posture_weight, self.posture_kp, self.posture_kd, self.upper_body_weight))
        return tasks

    def limits(self) -> list[Limit]:
        """Make the hard limits, (13), (15) and (16).

        Returns:
            A new list of the friction, joint and torque limits. ``PreferableSpace`` is not among them.
        """
        pyramid = FrictionPyramid(self.friction, self.max_load, sides=8, follows_soles=False)
        return [pyramid, JointLimits(self.joint_limit_horizon), TorqueLimits()]

    def _foot_position(self, contact: str) -> FootPosition:
        return FootPosition(
            contact, self.swing_weight, self.stance_weight, self.swing_kp, self.swing_kd, self.stance_kd
        )
