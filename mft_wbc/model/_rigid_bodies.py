"""The kinematics and dynamics of the spanning tree, as Pinocchio's ``computeAllTerms`` gives them.

Pinocchio holds the model, and the tests hold these kernels to its results. They stand in for it because its code is
large: after a millisecond's sleep most of it has left the caches, and its calls took a quarter of the biped's tick.

Everything is in the world's axes and about the world's origin. A twist or a wrench has its linear part first.
"""

import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc.kernels import (
    Array,
    Indices,
    Vector,
    accumulate,
    add,
    clear,
    column,
    copy,
    cross,
    dot,
    indices,
    inner,
    kernel,
    rotate,
    scaled,
    store,
    subtract,
    unrotate,
    vector,
)

ORIGIN = 3
"""The row of a placement that holds its origin. Rows 0 to 2 hold its axes."""
_HINGE, _SLIDER, _BALL, _FREE = 0, 1, 2, 3
_PARENT, _KIND, _IN_Q, _IN_V, _COUNT = 0, 1, 2, 3, 4
_FIRST_MOMENT, _ROTATIONAL, _MASS, _INERTIA_SIZE = 0, 3, 12, 13
"""An inertia is one row: the mass times the CoM, the 3 × 3 inertia about the origin, and the mass."""


class Bodies(NamedTuple):
    """What does not change. A row for each joint and the body that it carries. Row 0 is the world."""

    joints: Indices
    placements: Array
    """Of the joint in its parent's frame."""
    axes: Array
    masses: Array
    centres: Array
    inertias: Array
    """About the body's CoM, in the joint's frame."""
    armature: Array
    gravity: Array


class JointMotions(NamedTuple):
    """Where the joints are and how they move."""

    placements: Array
    """Shape (joints, 4, 3)."""
    twists: Array
    """For a unit speed of each entry of v, with shape (nv, 6)."""
    twist_rates: Array


class TreeDynamics(NamedTuple):
    """Results, and room to work."""

    mass_matrix: Array
    bias: Array
    """Coriolis forces and gravity."""
    com: Array
    momentum_matrix: Array
    momentum_matrix_rate: Array
    motions: Array
    """Each body's twist, and then its acceleration with q̈ = 0."""
    carried: Array
    """For each joint, of all the bodies that it carries: the inertia, its rate, and the wrench that they need."""
    wrench: Array


def bodies_of(model: pin.Model) -> Bodies:
    data, rows, axes = model.createData(), [(0, _HINGE, 0, 0, 0)], [np.zeros(3)]
    pin.computeJointJacobians(model, data, pin.neutral(model))
    for index in range(1, model.njoints):
        joint = model.joints[index]
        twist = pin.getJointJacobian(model, data, index, pin.LOCAL).reshape(6, -1)[:, joint.idx_v]
        kind = {1: _HINGE if np.abs(twist[3:]).max() > 0.1 else _SLIDER, 3: _BALL, 6: _FREE}[joint.nv]
        rows.append((model.parents[index], kind, joint.idx_q, joint.idx_v, joint.nv))
        axes.append(twist[3:] if kind == _HINGE else twist[:3])
    return Bodies(
        joints=indices(rows),
        placements=np.array([[*place.rotation.T, place.translation] for place in model.jointPlacements]),
        axes=np.array(axes),
        masses=np.array([body.mass for body in model.inertias]),
        centres=np.array([body.lever for body in model.inertias]),
        inertias=np.array([body.inertia for body in model.inertias]),
        armature=np.array(model.armature, ndmin=1),
        gravity=np.array(model.gravity.linear),
    )


def blank_motions(bodies: Bodies) -> JointMotions:
    placements = np.tile(np.eye(4, 3), (len(bodies.joints), 1, 1))
    return JointMotions(placements, *np.zeros((2, len(bodies.armature), 6)))


def blank_dynamics(bodies: Bodies) -> TreeDynamics:
    count, nv = len(bodies.joints), len(bodies.armature)
    work = np.zeros((count, 12)), np.zeros((count, 2 * _INERTIA_SIZE + 6)), np.zeros(6)
    return TreeDynamics(np.zeros((nv, nv)), np.zeros(nv), np.zeros(3), *np.zeros((2, 6, nv)), *work)


@kernel
def place_joints(bodies: Bodies, q: Array, joints: JointMotions) -> None:
    """Fill the placements and the twists."""
    for index in range(1, bodies.joints.shape[0]):
        row, fixed, own = bodies.joints[index], bodies.placements[index], joints.placements[index]
        parent, kind, axis, at = joints.placements[row[_PARENT]], row[_KIND], vector(bodies.axes[index]), row[_IN_Q]
        shift, turn, real = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0), 1.0  # the last two are a quaternion
        if kind == _HINGE:
            turn, real = scaled(axis, math.sin(q[at] / 2)), math.cos(q[at] / 2)
        elif kind == _SLIDER:
            shift = scaled(axis, q[at])
        elif kind == _BALL:
            turn, real = vector(q, at), q[at + 3]
        else:
            shift, turn, real = vector(q, at), vector(q, at + 3), q[at + 6]
        origin = add(vector(parent[ORIGIN]), unrotate(parent, add(vector(fixed[ORIGIN]), unrotate(fixed, shift))))
        store(own[ORIGIN], origin)
        for k in range(3):
            unit = 1.0 * (k == 0), 1.0 * (k == 1), 1.0 * (k == 2)
            twice = scaled(cross(turn, unit), 2.0)
            store(own[k], unrotate(parent, unrotate(fixed, add(add(unit, twice, real), cross(turn, twice)))))
        for k in range(row[_COUNT]):
            twist, direction = (
                joints.twists[row[_IN_V] + k],
                unrotate(own, axis) if kind < _BALL else vector(own[k % 3]),
            )
            if kind == _SLIDER or (kind == _FREE and k < 3):
                store(twist, direction)
            else:
                store(twist, cross(origin, direction))
                store(twist, direction, 3)


@kernel
def find_dynamics(bodies: Bodies, v: Array, joints: JointMotions, result: TreeDynamics) -> None:
    """For joints that have been placed. It also fills their twists' rates."""
    count = bodies.joints.shape[0]
    store(result.motions[0], scaled(vector(bodies.gravity), -1.0), 6)
    clear(result.carried[0])
    for index in range(1, count):
        _move_body(bodies.joints[index], v, joints, result.motions, index)
        _weigh_body(bodies, index, joints.placements[index], result.motions[index], result.carried[index])
    for index in range(count - 1, 0, -1):
        accumulate(result.carried[bodies.joints[index, _PARENT]], result.carried[index], 1.0)
    whole = result.carried[0]
    com, com_velocity = scaled(vector(whole), 1 / whole[_MASS]), scaled(vector(whole, _INERTIA_SIZE), 1 / whole[_MASS])
    store(result.com, com)

    for index in range(1, count):
        carried, first = result.carried[index], bodies.joints[index, _IN_V]
        for j in range(first, first + bodies.joints[index, _COUNT]):
            result.bias[j] = inner(joints.twists[j], carried[2 * _INERTIA_SIZE :])
            force, moment = _momentum(carried, joints.twists[j])
            store(result.wrench, force)
            store(result.wrench, moment, 3)
            _fill_mass_row(bodies, joints.twists, index, j, result)
            store(result.momentum_matrix[:, j], force)
            store(result.momentum_matrix[:, j], add(moment, cross(force, com)), 3)
            force_rate, moment_rate = _momentum(carried, joints.twist_rates[j])
            more_force, more_moment = _momentum(carried[_INERTIA_SIZE:], joints.twists[j])
            force_rate, moment_rate = add(force_rate, more_force), add(moment_rate, more_moment)
            store(result.momentum_matrix_rate[:, j], force_rate)
            about_com = add(add(moment_rate, cross(force_rate, com)), cross(force, com_velocity))
            store(result.momentum_matrix_rate[:, j], about_com, 3)


@kernel
def _move_body(row: Indices, v: Array, joints: JointMotions, motions: Array, index: int) -> None:
    motion, first = motions[index], row[_IN_V]
    copy(motion, motions[row[_PARENT]])
    for j in range(first, first + row[_COUNT]):
        for k in range(6):
            motion[k] += v[j] * joints.twists[j, k]
    velocity, spin = vector(motion), vector(motion, 3)
    for j in range(first, first + row[_COUNT]):
        linear, angular, rate = vector(joints.twists[j]), vector(joints.twists[j], 3), joints.twist_rates[j]
        store(rate, add(cross(spin, linear), cross(velocity, angular)))
        store(rate, cross(spin, angular), 3)
        for k in range(6):
            motion[6 + k] += v[j] * rate[k]


@kernel
def _weigh_body(bodies: Bodies, index: int, placement: Array, motion: Array, carried: Array) -> None:
    """Write the body's own inertia, its rate, and the wrench that moves it."""
    mass, spin, rate = bodies.masses[index], vector(motion, 3), carried[_INERTIA_SIZE:]
    centre = add(vector(placement[ORIGIN]), unrotate(placement, vector(bodies.centres[index])))
    store(carried, scaled(centre, mass))
    carried[_MASS] = mass
    for k in range(3):
        own = unrotate(placement, rotate(bodies.inertias[index], column(placement, k)))
        store(carried, add(own, centre, -mass * centre[k]), _ROTATIONAL + 3 * k)
        carried[_ROTATIONAL + 4 * k] += mass * dot(centre, centre)

    # With h the first moment, I changes as ω × I − I × ω + 2 (h·v) 1 − v hᵀ − h vᵀ.
    velocity, first_moment = vector(motion), vector(carried)
    store(rate, add(cross(spin, first_moment), velocity, mass))
    rate[_MASS] = 0.0
    for k in range(3):
        half = add(cross(spin, vector(carried, _ROTATIONAL + 3 * k)), velocity, -first_moment[k])
        store(rate, half, _ROTATIONAL + 3 * k)
    for i in range(3):
        for k in range(i + 1):
            both = rate[_ROTATIONAL + 3 * i + k] + rate[_ROTATIONAL + 3 * k + i]
            rate[_ROTATIONAL + 3 * i + k] = rate[_ROTATIONAL + 3 * k + i] = both
        rate[_ROTATIONAL + 4 * i] += 2 * dot(first_moment, velocity)

    force, moment = _momentum(carried, motion[6:])
    linear, angular = _momentum(carried, motion)
    store(carried, add(force, cross(spin, linear)), 2 * _INERTIA_SIZE)
    store(carried, add(add(moment, cross(spin, angular)), cross(velocity, linear)), 2 * _INERTIA_SIZE + 3)


@kernel
def _momentum(inertia: Array, twist: Array) -> tuple[Vector, Vector]:
    first_moment, velocity, spin = vector(inertia, _FIRST_MOMENT), vector(twist), vector(twist, 3)
    x, y, z = vector(inertia, _ROTATIONAL), vector(inertia, _ROTATIONAL + 3), vector(inertia, _ROTATIONAL + 6)
    linear = subtract(scaled(velocity, inertia[_MASS]), cross(first_moment, spin))
    return linear, add((dot(x, spin), dot(y, spin), dot(z, spin)), cross(first_moment, velocity))


@kernel
def _fill_mass_row(bodies: Bodies, twists: Array, index: int, j: int, result: TreeDynamics) -> None:
    """Entry ``j`` of v, of joint ``index``, is coupled to the joints between it and the world."""
    last = j
    while index > 0:
        for k in range(bodies.joints[index, _IN_V], last + 1):
            value = 0.0
            for axis in range(6):
                value += twists[k, axis] * result.wrench[axis]
            result.mass_matrix[j, k] = result.mass_matrix[k, j] = value
        index = bodies.joints[index, _PARENT]
        last = bodies.joints[index, _IN_V] + bodies.joints[index, _COUNT] - 1
    result.mass_matrix[j, j] += bodies.armature[j]


@kernel
def move_joints(bodies: Bodies, q: Array, step: Array) -> None:
    """Add a small step, laid out like v, to q. The step of a free base must be zero."""
    for index in range(1, bodies.joints.shape[0]):
        kind, at, in_v = bodies.joints[index, _KIND], bodies.joints[index, _IN_Q], bodies.joints[index, _IN_V]
        if kind < _BALL:
            q[at] += step[in_v]
        elif kind == _BALL:
            half, turn, real = scaled(vector(step, in_v), 0.5), vector(q, at), q[at + 3]
            turn, real = add(add(turn, half, real), cross(turn, half)), real - dot(turn, half)
            scale = 1 / math.sqrt(dot(turn, turn) + real * real)
            store(q, scaled(turn, scale), at)
            q[at + 3] = real * scale
