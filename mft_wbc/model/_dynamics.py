"""The terms of the equations of motion (17): M q̈ + H = Sₐᵀ τ + J_cᵀ f + J_hᵀ f_h."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Flags, Indices, bind, column, cross, dot, kernel, scaled
from mft_wbc.model._kinematics import FIRST_CONTACT, Frames, Kinematics
from mft_wbc.model._robot import Robot


class _Passive(NamedTuple):
    damping: Array
    spring_q: Indices
    spring_v: Indices
    stiffness: Array
    rest: Array


class _Contacts(NamedTuple):
    force_contact: Indices
    force_axis: Indices
    radius: Array
    flat: Flags
    ground_rotation: Array


class Dynamics:
    """The robot's kinematics and dynamics at one state, in arrays that ``update`` overwrites.

    Attributes:
        q, v: The state.
        mass_matrix: M, with armature.
        bias: H: Coriolis, gravity, joint damping and joint springs.
        contact_jacobian: J_c, a row per entry of f. A point contact acts where its sphere touches
            the ground, in the axes of ``ground_rotation``; a rectangle acts at its centre, in its own axes.
        loops: ``gap``, ``jacobian`` (J_h) and ``drift`` (J̇_h v), redundant rows included.
        frames: ``position``, ``rotation``, ``jacobian``, ``velocity`` and ``drift``, in the world's
            axes, linear before angular. Frame 0 is the base and frame 1 + c is contact c.
        data: Pinocchio's data after ``computeAllTerms``, for anything else.
    """

    def __init__(self, robot: Robot, ground_rotation: Array | None = None) -> None:
        """``ground_rotation``, (contacts, 3, 3), is read on every update. The default is level ground."""
        self.robot = robot
        tree, description = robot.tree, robot.description
        self.kinematics = kinematics = Kinematics(tree)
        self.q, self.v, self.data = kinematics.q, kinematics.v, kinematics.data
        self.frames, self.loops = kinematics.frames, kinematics.loops
        self.mass_matrix: Array = self.data.M.T  # symmetric; transposed so that rows are contiguous
        self.bias = np.zeros(robot.nv)
        self.contact_jacobian = np.zeros((len(robot.force_axis), robot.nv))
        shape = (len(description.contacts), 3, 3)
        if ground_rotation is None:
            ground_rotation = np.broadcast_to(np.eye(3), shape).copy()
        if ground_rotation.shape != shape:
            raise InputError(f"ground_rotation has shape {ground_rotation.shape}; expected {shape}")
        sprung = [joint for joint in description.joints if joint.stiffness]
        passive = _Passive(
            tree.per_velocity("damping"),
            tree.position_indices([joint.name for joint in sprung]),
            tree.velocity_indices([joint.name for joint in sprung]),
            np.array([joint.stiffness for joint in sprung], dtype=float),
            np.array([joint.spring_rest for joint in sprung], dtype=float),
        )
        contacts = _Contacts(
            robot.force_contact,
            robot.force_axis,
            np.array([contact.radius for contact in description.contacts]),
            np.array([contact.half_size is not None for contact in description.contacts], dtype=bool),
            ground_rotation,
        )
        self._fill = bind(
            _fill, self.q, self.v, self.data.nle, passive, self.frames, contacts, self.bias, self.contact_jacobian
        )
        self.update(robot.home, self.v)

    def update(self, q: ArrayLike, v: ArrayLike) -> None:
        """Compute every term at this state."""
        self.q[:] = q
        self.v[:] = v
        self.compute()

    def compute(self) -> None:
        """Compute every term at the state that is in ``q`` and ``v``."""
        pin.computeAllTerms(self.robot.model, self.data, self.q, self.v)
        self.kinematics.refresh()
        self._fill()


@kernel
def _fill(
    q: Array,
    v: Array,
    rigid_bias: Array,
    passive: _Passive,
    frames: Frames,
    contacts: _Contacts,
    bias: Array,
    contact_jacobian: Array,
) -> None:
    for j in range(v.shape[0]):
        bias[j] = rigid_bias[j] + passive.damping[j] * v[j]
    for k in range(passive.stiffness.shape[0]):
        bias[passive.spring_v[k]] += passive.stiffness[k] * (q[passive.spring_q[k]] - passive.rest[k])
    for row in range(contact_jacobian.shape[0]):
        contact, axis = contacts.force_contact[row], contacts.force_axis[row]
        jacobian = frames.jacobian[FIRST_CONTACT + contact]
        ground = (
            frames.rotation[FIRST_CONTACT + contact] if contacts.flat[contact] else contacts.ground_rotation[contact]
        )
        force = moment = (0.0, 0.0, 0.0)
        if axis < 3:
            force = column(ground, axis)
            moment = cross(scaled(column(ground, 2), -contacts.radius[contact]), force)
        else:
            moment = column(ground, axis - 3)
        for j in range(v.shape[0]):
            contact_jacobian[row, j] = dot(force, column(jacobian, j)) + dot(moment, column(jacobian, j, 3))
