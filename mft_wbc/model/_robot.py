"""A description made ready for computation: assembled, indexed and checked."""

import math

import numpy as np
import pinocchio as pin
from scipy.linalg import null_space, qr

from mft_wbc.errors import InputError, unknown_name
from mft_wbc.kernels import Array, Indices, indices
from mft_wbc.model._description import RobotDescription
from mft_wbc.model._kinematics import FIRST_CONTACT, Kinematics
from mft_wbc.model._layout import Layout
from mft_wbc.model._tree import Tree

RANK_TOLERANCE = 1e-7
_ASSEMBLY_TOLERANCE = 1e-12


class Robot:
    """A closed-chain robot. It holds no state, so any number of objects may share one.

    q and v follow Pinocchio, and ``layout`` says what lies where in them.

    With ``rigid``, the springs of passive joints hold their positions, and so do motions that move no foot, such as a
    rod's spin. That is the model to control with: motors cannot change a spring's force within a tick.

    Attributes:
        description: What it was built from.
        model: Pinocchio's model of the spanning tree.
        layout: Where the base, each joint and each contact lie in q, v and f.
        motors: A row (max_torque, corner_speed, max_speed) for each motor, as ``torque_range`` takes it.
        nq, nv: Lengths of q and v.
        mass: In kg.
        home: q of the standing posture, with the loops closed and the lowest contact on z = 0.
        home_height: Of the base above the lowest contact frame in that posture (m).
        mobility: Degrees of freedom with the loops closed, the base's included.
        actuator_names: The driven joints, in the order of every torque vector.
        contact_names: In the order of every per-contact array.
        force_contact, force_axis: For each entry of the contact force vector f, its contact and
            its axis in that contact's ground frame (0 to 2 force, 3 to 5 moment).
    """

    def __init__(self, description: RobotDescription, *, rigid: bool = False) -> None:
        self.description = description
        self.tree = tree = Tree(description)
        self.model = tree.model
        self.nq: int = tree.model.nq
        self.nv: int = tree.model.nv
        self.mass = sum(link.mass for link in description.links)
        self.actuator_names = tuple(actuator.joint for actuator in description.actuators)
        self.contact_names = tuple(contact.name for contact in description.contacts)

        self.layout = layout = Layout(tree, rigid)
        self.force_contact: Indices = layout.force_contact
        self.force_axis: Indices = layout.force_axis
        curves = [(motor.max_torque, motor.corner_speed, motor.max_speed) for motor in description.actuators]
        self.motors: Array = np.array(curves).reshape(-1, 3)

        kinematics = Kinematics(tree)
        self.springs = [j for j in description.joints if j.stiffness and j.name not in self.actuator_names]
        self._assemble(kinematics)
        if rigid:
            tree.locked, q = self.idle_coordinates(kinematics), kinematics.q
            kinematics = Kinematics(tree)
            kinematics.q[:] = q
            kinematics.place()
        self.loop_rank = self._count_constraints(kinematics.loops.jacobian)
        self.mobility = self.nv - self.loop_rank
        heights = kinematics.frames.position[FIRST_CONTACT : FIRST_CONTACT + len(self.contact_names), 2]
        self.home_height = -float(heights.min()) if len(heights) else 0.0
        self.home: Array = kinematics.q
        if len(heights) and description.base != "fixed":
            self.home[layout.height_index] = max(np.array([c.radius for c in description.contacts]) - heights)
        self.home.flags.writeable = False

    def contact_index(self, name: str) -> int:
        """The contact's place in per-contact arrays."""
        if name not in self.contact_names:
            raise unknown_name("contact", name, self.contact_names)
        return self.contact_names.index(name)

    def _assemble(self, kinematics: Kinematics) -> None:
        """Close the loops from the home guess by damped Newton steps on the passive joints; on springs if need be."""
        gap, step = kinematics.loops.gap, np.zeros(self.nv)
        for joint in self.description.joints:
            step[self.layout.velocity_indices([joint.name])] = joint.home_turn if joint.kind == "ball" else joint.home
        kinematics.q[:] = pin.integrate(self.model, kinematics.q, step)
        sprung = self.layout.velocity_indices([joint.name for joint in self.springs])
        for moved in [np.setdiff1d(self.layout.passive_v, sprung)] * 200 + [self.layout.passive_v] * 200:
            kinematics.place()
            if np.abs(gap).max(initial=0.0) < _ASSEMBLY_TOLERANCE:
                return
            jacobian, step = kinematics.loops.jacobian[:, moved], np.zeros(self.nv)
            normal = jacobian.T @ jacobian + (gap @ gap + 1e-12) * np.eye(len(moved))
            step[moved] = -np.linalg.solve(normal, jacobian.T @ gap)
            kinematics.q[:] = pin.integrate(self.model, kinematics.q, step)
        worst = int(np.abs(gap).argmax())
        if abs(gap[worst]) > 1e-8:
            name = self.description.loops[kinematics.loop_of_row[worst]].name
            raise InputError(
                f"loop '{name}' cannot close at the joints' home positions: {abs(gap[worst]):.3g} m is left"
            )

    def idle_coordinates(self, kinematics: Kinematics) -> Indices:
        """Each spring that the loops leave free with the motors locked, and a coordinate of each idle motion."""
        passive, locked = self.layout.passive_v, list[int]()
        held = kinematics.loops.jacobian[:, passive]
        for index in self.layout.velocity_indices([joint.name for joint in self.springs]):
            row = 1.0 * (passive == index)
            if np.abs(row @ _free_motions(held)).max(initial=0.0) > RANK_TOLERANCE:
                held, locked = np.r_[held, [row]], [*locked, index]
        feet = kinematics.frames.jacobian[FIRST_CONTACT:, :, passive]
        moved = [feet[k, : 6 if contact.half_size else 3] for k, contact in enumerate(self.description.contacts)]
        if (idle := _free_motions(np.concatenate([held, *moved]))).size:
            locked += passive[qr(idle.T, pivoting=True)[2][: idle.shape[1]]].tolist()
        return indices(locked)

    def _count_constraints(self, jacobian: Array) -> int:
        rank, passive_rank = (
            int(np.linalg.matrix_rank(matrix, RANK_TOLERANCE)) if matrix.size else 0
            for matrix in (jacobian, jacobian[:, self.layout.passive_v])
        )
        if passive_rank < rank:
            raise InputError(
                f"the loops impose {rank} constraints but the passive joints take up only {passive_rank}: "
                "the home posture is singular, or a loop has more actuators than it has freedom"
            )
        return rank


def _free_motions(rows: Array) -> Array:
    return null_space(rows, RANK_TOLERANCE) if rows.size else np.eye(rows.shape[1])


def base_motion(robot: Robot, q: Array, v: Array) -> Array:
    """As odometry gives it: position, quaternion (x, y, z, w), and linear and angular velocity in the base's frame."""
    if not robot.layout.planar:
        return np.r_[q[:7], v[:6]]
    cos, sin = math.cos(q[2]), math.sin(q[2])
    pose = q[0], 0.0, q[1], 0.0, math.sin(q[2] / 2), 0.0, math.cos(q[2] / 2)
    return np.array([*pose, cos * v[0] - sin * v[1], 0.0, sin * v[0] + cos * v[1], 0.0, v[2], 0.0])
