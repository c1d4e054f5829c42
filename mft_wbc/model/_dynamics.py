"""The terms of the equations of motion (17): M q̈ + H = Sₐᵀ τ + J_cᵀ f + J_hᵀ f_h."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Flags, Indices, bind, column, cross, dot, kernel, scaled
from mft_wbc.model._kinematics import ANGULAR, FIRST_CONTACT, Frames, Kinematics, Loops
from mft_wbc.model._rigid_bodies import blank_dynamics, find_dynamics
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


class Centroid(NamedTuple):
    """The centre of mass, and the momentum about it in the world's axes.

    Attributes:
        mass: The robot's (kg).
        position: Of the CoM (m).
        momentum_matrix: A, with shape (6, nv). A v is the linear momentum (kg·m/s), then the angular one (kg·m²/s).
        momentum_matrix_rate: Ȧ. The momentum changes at the rate A q̈ + Ȧ v.
    """

    mass: float
    position: Array
    momentum_matrix: Array
    momentum_matrix_rate: Array


class Dynamics:
    """The robot's kinematics and dynamics at one state. It starts at rest in the home posture.

    ``update`` overwrites every array in place, so a view of one stays current. Copy what you want to keep.

    Args:
        robot: The robot.
        ground_rotation: The terrain's frame under each contact, with shape (contacts, 3, 3). It is read again on every
            update. The default is level ground.

    Attributes:
        robot: As given.
        q: The positions, laid out as ``Robot.layout`` says.
        v: The velocities, likewise.
        mass_matrix: M, with shape (nv, nv). It includes the armature.
        bias: H, the sum of Coriolis forces, gravity, joint damping and joint springs (N or N·m).
        contact_jacobian: J_c, with a row per entry of f. A point contact acts where its sphere touches the ground, in
            the axes of ``ground_rotation``. A rectangle acts at its centre, in its own axes.
        frames: The motion of the base and of each contact.
        loops: The rows of the loops.
        centroid: The CoM and the momentum.

    Raises:
        InputError: ``ground_rotation`` has the wrong shape.
    """

    def __init__(self, robot: Robot, ground_rotation: Array | None = None) -> None:
        self.robot = robot
        tree, description = robot.tree, robot.description
        kinematics = Kinematics(tree)
        self.kinematics = kinematics
        """Internal: what fills ``frames`` and ``loops``."""
        self.q: Array = kinematics.q
        self.v: Array = kinematics.v
        self._data: pin.Data | None = None
        self.frames: Frames = kinematics.frames
        self.loops: Loops = kinematics.loops
        self._tree = terms = blank_dynamics(tree.bodies)
        self._find = bind(find_dynamics, tree.bodies, self.v, kinematics.joints, terms)
        self.centroid = Centroid(float(robot.mass), terms.com, terms.momentum_matrix, terms.momentum_matrix_rate)
        self.mass_matrix: Array = terms.mass_matrix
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
            _fill, self.q, self.v, terms.bias, passive, self.frames, contacts, self.bias, self.contact_jacobian
        )
        self.update(robot.home, self.v)

    @property
    def data(self) -> pin.Data:
        """Pinocchio's data after ``computeAllTerms``, for anything else.

        Once it has been asked for, every update fills it too, which takes some more time.
        """
        if self._data is None:
            self._data = self.robot.model.createData()
            pin.computeAllTerms(self.robot.model, self._data, self.q, self.v)
        return self._data

    def update(self, q: ArrayLike, v: ArrayLike) -> None:
        """Compute every term at a state.

        Args:
            q: The positions, of length ``Robot.nq``. The loops are taken as they are, and not closed.
            v: The velocities, of length ``Robot.nv``.

        Raises:
            ValueError: One of them has the wrong length.
        """
        self.q[:] = q
        self.v[:] = v
        self.compute()

    def compute(self) -> None:
        """Internal: compute every term at the state that is already in ``q`` and ``v``."""
        self.kinematics.place_joints()
        self._find()
        self.kinematics.refresh()
        self._fill()
        if self._data is not None:
            pin.computeAllTerms(self.robot.model, self._data, self.q, self.v)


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
        sole = frames.rotation[FIRST_CONTACT + contact]
        ground = sole if contacts.flat[contact] else contacts.ground_rotation[contact]
        force = moment = (0.0, 0.0, 0.0)
        if axis < ANGULAR:
            force = column(ground, axis)
            normal = column(ground, 2)
            moment = cross(scaled(normal, -contacts.radius[contact]), force)
        else:
            moment = column(ground, axis - ANGULAR)
        for j in range(v.shape[0]):
            contact_jacobian[row, j] = dot(force, column(jacobian, j)) + dot(moment, column(jacobian, j, ANGULAR))
