"""A description made ready for computation: assembled, indexed and checked."""

import math

import numpy as np
import pinocchio as pin
from scipy.linalg import null_space, qr

from mft_wbc.errors import InputError, unknown_name
from mft_wbc.kernels import Array, Indices, indices
from mft_wbc.model._description import Limb, RobotDescription
from mft_wbc.model._kinematics import FIRST_CONTACT, Kinematics
from mft_wbc.model._layout import Layout
from mft_wbc.model._tree import Tree

RANK_TOLERANCE = 2e-5
"""A row of the loops that adds less than this to the others is redundant. The rounding of a CAD export adds so much."""
_CLOSED_GAP = 1e-12
"""Assembly stops once no loop is open by more than this (m or rad)."""
_ROUNDING = 1e-4
"""Such rounding may leave redundant rows open by this share of the robot's size."""
_LONGEST_STEP = 0.4
_STEPS_WITHOUT_SPRINGS, _STEPS_WITH_SPRINGS = 200, 200
"""The most Newton steps in each stage of assembly."""


class Robot:
    """A closed-chain robot, assembled and checked. It holds no state, so any number of objects may share one.

    Args:
        description: Its links, joints, loops, motors and contacts.
        rigid: Hold still the springs of passive joints, and motions that move no foot, such as a rod's spin. Control
            with such a model, since motors cannot change a spring's force within a tick.

    Attributes:
        description: As given.
        model: Pinocchio's model of the spanning tree. q and v follow it.
        layout: Where the base, each joint and each contact lie in q, v and f.
        nq: The length of q.
        nv: The length of v, and of q̈.
        mass: The total (kg).
        home: q of the standing posture, with the loops closed and the lowest contact on z = 0. It is read-only.
        home_height: Of the base above the lowest contact frame in that posture (m).
        mobility: The degrees of freedom with the loops closed, including those of the base.
        loop_rows: The number of rows in ``Dynamics.loops``, including redundant ones.
        actuator_names: The driven joints, in the order of every torque vector.
        motors: A row (max_torque, corner_speed, max_speed) for each motor, as ``torque_range`` takes it.
        contact_names: The contacts, in the order of every per-contact array.
        force_contact: The same as ``layout.force_contact``.
        force_axis: The same as ``layout.force_axis``.

    Raises:
        InputError: A loop cannot close near the joints' home positions, the home posture is singular, or a loop has
            more motors than degrees of freedom.
    """

    def __init__(self, description: RobotDescription, *, rigid: bool = False) -> None:
        self.description = description
        tree = Tree(description)
        self.tree = tree
        """Internal: where each link and joint is in ``model``."""
        self.model: pin.Model = tree.model
        self.nq: int = tree.model.nq
        self.nv: int = tree.model.nv
        self.mass = sum(link.mass for link in description.links)
        self.actuator_names = tuple(actuator.joint for actuator in description.actuators)
        self.contact_names = tuple(contact.name for contact in description.contacts)

        self.layout = Layout(tree, rigid)
        self.force_contact: Indices = self.layout.force_contact
        self.force_axis: Indices = self.layout.force_axis
        curves = [(motor.max_torque, motor.corner_speed, motor.max_speed) for motor in description.actuators]
        self.motors: Array = np.array(curves).reshape(-1, 3)
        self.springs = [j for j in description.joints if j.stiffness and j.name not in self.actuator_names]
        """Internal: the passive joints that have a spring."""

        kinematics = Kinematics(tree)
        self._assemble(kinematics)
        if rigid:
            tree.locked = idle_coordinates(self, kinematics)
            assembled = kinematics.q
            kinematics = Kinematics(tree)  # it has a row more for each locked coordinate
            kinematics.q[:] = assembled
            kinematics.place()
        self.loop_rows = len(kinematics.loops.gap)
        self.loop_rank = self._count_constraints(kinematics.loops.jacobian)
        """Internal: how many of the loops' rows are independent."""
        self.mobility = self.nv - self.loop_rank
        heights = kinematics.frames.position[FIRST_CONTACT : FIRST_CONTACT + len(self.contact_names), 2]
        self.home_height = -float(heights.min()) if len(heights) else 0.0
        self.home: Array = kinematics.q
        if len(heights) and description.base != "fixed":
            radii = np.array([contact.radius for contact in description.contacts])
            self.home[self.layout.height_index] = max(radii - heights)
        self.home.flags.writeable = False

    def contact_index(self, name: str) -> int:
        """Find a contact.

        Args:
            name: One of ``contact_names``.

        Returns:
            Its index in per-contact arrays. Add ``FIRST_CONTACT`` for its index in ``Frames``.

        Raises:
            InputError: The robot has no such contact.
        """
        if name not in self.contact_names:
            raise unknown_name("contact", name, self.contact_names)
        return self.contact_names.index(name)

    def limb(self, name: str) -> Limb:
        """Find a limb.

        Args:
            name: Its name.

        Returns:
            Its entry in the description.

        Raises:
            InputError: The robot has no such limb.
        """
        limbs = {limb.name: limb for limb in self.description.limbs}
        if name not in limbs:
            raise unknown_name("limb", name, limbs)
        return limbs[name]

    def _assemble(self, kinematics: Kinematics) -> None:
        """Put the joints at home, and move the passive ones until the loops close. Springs bend only if they must."""
        home = np.zeros(self.nv)
        for joint in self.description.joints:
            home[self.layout.velocity_indices([joint.name])] = joint.home_turn if joint.kind == "ball" else joint.home
        kinematics.q[:] = pin.integrate(self.model, kinematics.q, home)
        passive = self.layout.passive_v
        sprung = self.layout.velocity_indices([joint.name for joint in self.springs])
        stages = (np.setdiff1d(passive, sprung), _STEPS_WITHOUT_SPRINGS), (passive, _STEPS_WITH_SPRINGS)
        if not any(close_loops(self.model, kinematics, moved, steps) for moved, steps in stages):
            gaps = np.abs(kinematics.loops.gap)
            name = kinematics.loop_names[kinematics.loop_of_row[gaps.argmax()]]
            raise InputError(f"loop '{name}' cannot close at the joints' home positions: {gaps.max():.3g} m is left")

    def _count_constraints(self, jacobian: Array) -> int:
        rank, passive_rank = _rank(jacobian), _rank(jacobian[:, self.layout.passive_v])
        if passive_rank < rank:
            raise InputError(
                f"the loops impose {rank} constraints but the passive joints take up only {passive_rank}: "
                "the home posture is singular, or a loop has more actuators than it has freedom"
            )
        return rank


def close_loops(
    model: pin.Model, kinematics: Kinematics, moved: Indices, most_steps: int, rows: Indices | slice = slice(None)
) -> bool:
    """Take damped Newton steps in the ``moved`` entries of v. Returns whether these rows of the loops closed.

    Rows that are redundant but for rounding may stay a little open. No motor could close those either.
    """
    step = np.zeros(model.nv)
    for _ in range(most_steps):
        kinematics.place()
        gap, jacobian = kinematics.loops.gap[rows], kinematics.loops.jacobian[rows]
        if np.abs(gap).max(initial=0.0) < _CLOSED_GAP:
            return True
        if not len(moved):
            return False
        left, gains, right = np.linalg.svd(jacobian[:, moved], full_matrices=False)
        mendable = (left.T @ gap) * (gains > RANK_TOLERANCE)
        if np.abs(mendable).max() < _CLOSED_GAP:
            size = float(np.ptp(kinematics.frames.position, axis=0).max())
            return bool(np.abs(gap).max() < _ROUNDING * size) and _rank(jacobian) == _rank(jacobian[:, moved])
        step[moved] = -right.T @ (mendable * gains / (gains**2 + 0.01 * gap @ gap + 1e-14))
        kinematics.q[:] = pin.integrate(model, kinematics.q, step / max(1.0, np.abs(step).max() / _LONGEST_STEP))
    kinematics.place()
    return False


def idle_coordinates(robot: Robot, kinematics: Kinematics) -> Indices:
    """The entries of v that a rigid model holds still.

    They are the springs that can still move when the motors are locked, and one entry for each motion that is then
    left and that moves no foot.
    """
    passive = robot.layout.passive_v
    idle: list[int] = []
    constraints = kinematics.loops.jacobian[:, passive]
    for spring in robot.layout.velocity_indices([joint.name for joint in robot.springs]):
        holds_spring = np.where(passive == spring, 1.0, 0.0)
        if np.abs(holds_spring @ _free_motions(constraints)).max(initial=0.0) > RANK_TOLERANCE:
            constraints = np.vstack([constraints, holds_spring])
            idle.append(spring)
    for index, contact in enumerate(robot.description.contacts):
        rows = 6 if contact.half_size else 3  # a point foot may turn
        constraints = np.vstack([constraints, kinematics.frames.jacobian[FIRST_CONTACT + index][:rows, passive]])
    motions = _free_motions(constraints)
    if motions.size:
        _, _, most_involved = qr(motions.T, pivoting=True)
        idle += passive[most_involved[: motions.shape[1]]].tolist()
    return indices(idle)


def _rank(matrix: Array) -> int:
    return int(np.linalg.matrix_rank(matrix, RANK_TOLERANCE)) if matrix.size else 0


def _free_motions(rows: Array) -> Array:
    return null_space(rows, RANK_TOLERANCE) if rows.size else np.eye(rows.shape[1])


def base_motion(robot: Robot, q: Array, v: Array) -> Array:
    """As odometry gives it: position, quaternion (x, y, z, w), and linear and angular velocity in the base's frame."""
    if not robot.layout.planar:
        return np.r_[q[:7], v[:6]]
    cos, sin = math.cos(q[2]), math.sin(q[2])
    pose = q[0], 0.0, q[1], 0.0, math.sin(q[2] / 2), 0.0, math.cos(q[2] / 2)
    return np.array([*pose, cos * v[0] - sin * v[1], 0.0, sin * v[0] + cos * v[1], 0.0, v[2], 0.0])
