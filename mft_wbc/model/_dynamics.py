"""The terms of the equations of motion (17): M q̈ + H = Sₐᵀ τ + J_cᵀ f + J_hᵀ f_h.

The costly terms are computed for a base that is at the origin and does not travel. Its position and its linear velocity
are added afterwards. So the estimator, which does not know them yet, and the controller can share one computation.
"""

import copy
from typing import NamedTuple, Self

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Flags, Indices, add, bind, column, cross, dot, kernel, scaled, store, vector
from mft_wbc.model._kinematics import ANGULAR, BASE, FIRST_CONTACT, Frames, KinematicArrays, Kinematics, Loops, refresh
from mft_wbc.model._rigid_bodies import TreeDynamics, blank_dynamics, find_dynamics, place_joints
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


class _AtOrigin(NamedTuple):
    travels: int
    """So many entries at the start of q and of v are the base's position and its linear velocity."""
    terms: TreeDynamics
    kinematics: KinematicArrays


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
        kinematics = Kinematics(robot.tree)
        self.kinematics = kinematics
        """Internal: the frames and the joints, with the base at the origin and not travelling."""
        self._tree = blank_dynamics(robot.tree.bodies)
        self.loops: Loops = kinematics.loops
        self.mass_matrix: Array = self._tree.mass_matrix
        self.read_from(np.zeros(robot.nq), np.zeros(robot.nv), ground_rotation)
        self.update(robot.home, self.v)

    def sharing(self, q: Array, v: Array) -> Self:
        """Internal: another ``Dynamics``, on level ground, whose state is in these arrays.

        ``compute`` in one uses what the other has computed, if only the base's position and linear velocity differ.
        The matrices are shared, so only the one that was computed last is valid.
        """
        other = copy.copy(self)
        other.read_from(q, v, None)
        return other

    def read_from(self, q: Array, v: Array, ground_rotation: Array | None) -> None:
        """Internal: lay out all that is not shared."""
        robot, kinematics, terms = self.robot, self.kinematics, self._tree
        tree, description, at_origin = robot.tree, robot.description, kinematics.frames
        self.q: Array = q
        self.v: Array = v
        self._data: pin.Data | None = None
        self.frames: Frames = at_origin._replace(
            position=at_origin.position.copy(), velocity=at_origin.velocity.copy(), drift=at_origin.drift.copy()
        )
        self.centroid = Centroid(float(robot.mass), np.zeros(3), terms.momentum_matrix, terms.momentum_matrix_rate)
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
        travels = min(robot.layout.base_nv, len(robot.layout.linear_axes))
        shared = _AtOrigin(travels, terms, kinematics.arrays)
        results = self.frames, self.centroid.position, self.bias, self.contact_jacobian
        self._compute = bind(_compute, q, v, shared, passive, contacts, *results, then=(False,))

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
        self.compute(afresh=True)

    def compute(self, afresh: bool = False) -> None:
        """Internal: compute every term at the state that is already in ``q`` and ``v``."""
        compute = self._compute
        compute(afresh)
        if self._data is not None:
            pin.computeAllTerms(self.robot.model, self._data, self.q, self.v)


@kernel
def _take_state(q: Array, v: Array, travels: int, last_q: Array, last_v: Array) -> bool:
    """Keep all but the base's travel. Returns whether any of it has changed."""
    changed = False
    for new, last in ((q, last_q), (v, last_v)):
        for j in range(travels, new.shape[0]):
            changed |= new[j] != last[j]
            last[j] = new[j]
    return changed


@kernel
def _add_travel(q: Array, v: Array, shared: _AtOrigin, frames: Frames, com: Array, bias: Array) -> None:
    """A free base has its velocity in its own frame. So with q̈ = 0, it accelerates as it turns."""
    position = velocity = acceleration = (0.0, 0.0, 0.0)
    for k in range(shared.travels):
        axis = k if shared.travels == 3 else 2 * k  # a planar base has x and z
        position = add(position, (1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2)), q[k])
        velocity = add(velocity, column(frames.jacobian[BASE], k), v[k])
        acceleration = add(acceleration, vector(shared.kinematics.joints.twist_rates[k]), v[k])
    store(com, add(vector(shared.terms.com), position))
    for j in range(v.shape[0]):
        bias[j] = shared.terms.bias[j] + dot(acceleration, column(shared.terms.momentum_matrix, j))
    at_origin = shared.kinematics.frames
    for frame in range(frames.position.shape[0]):
        store(frames.position[frame], add(vector(at_origin.position[frame]), position))
        store(frames.velocity[frame], add(vector(at_origin.velocity[frame]), velocity))
        store(frames.velocity[frame], vector(at_origin.velocity[frame], ANGULAR), ANGULAR)
        store(frames.drift[frame], add(vector(at_origin.drift[frame]), acceleration))
        store(frames.drift[frame], vector(at_origin.drift[frame], ANGULAR), ANGULAR)


@kernel
def _compute(
    q: Array,
    v: Array,
    shared: _AtOrigin,
    passive: _Passive,
    contacts: _Contacts,
    frames: Frames,
    com: Array,
    bias: Array,
    contact_jacobian: Array,
    afresh: bool,
) -> None:
    arrays = shared.kinematics
    if _take_state(q, v, shared.travels, arrays.q, arrays.v) or afresh:
        place_joints(arrays.bodies, arrays.q, arrays.joints)
        find_dynamics(arrays.bodies, arrays.v, arrays.joints, shared.terms)
        refresh(arrays)
    _add_travel(q, v, shared, frames, com, bias)
    for j in range(v.shape[0]):
        bias[j] += passive.damping[j] * v[j]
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
