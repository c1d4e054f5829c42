"""The estimator's two kernels: one before the loops are closed, and one after the dynamics are computed."""

import math
from typing import NamedTuple

from mft_wbc.estimation import _kalman
from mft_wbc.estimation._attitude import Attitude, pitch_of, update_attitude, write_rotation
from mft_wbc.estimation._contact import ForceObserver, detect, feel_a_blow, update_forces
from mft_wbc.estimation._deflection import Deflections, deflect
from mft_wbc.estimation._kalman import BIAS, FIRST_FOOT, NOTHING, POSITION, VELOCITY, Filter
from mft_wbc.estimation._wear import Feet, Wear, find_losses, learn_losses
from mft_wbc.kernels import (
    Array,
    Flags,
    Indices,
    Vector,
    accumulate,
    add,
    clear,
    column,
    copy,
    cross,
    dot,
    inner,
    kernel,
    rotate,
    store,
    subtract,
    unrotate,
    vector,
)
from mft_wbc.model import ANGULAR, BASE, FIRST_CONTACT, GRAVITY, Bodies, Frames, move_joints

_SETTLING = 1.5
"""A loaded foot is trusted less if it seems faster than this many times ``leg_velocity_noise``: it lands or slips."""
_GIVING_SPEED = 0.2
"""While its springs move a foot faster than this (m/s), a leg is trusted less: their deflection is seen late."""
_LONGEST_FOLLOWED = 0.1
"""The passive joints are not moved along with a motor that jumps by more than this (rad)."""


class Sample(NamedTuple):
    position: Array
    velocity: Array
    torque: Array
    orientation: Array
    gyro: Array
    accelerometer: Array


class Joints(NamedTuple):
    bodies: Bodies
    driven_q: Indices
    driven_v: Indices
    motions: Array
    """A row for each motor: v when it alone moves, at unit speed."""
    step: Array


class Terms(NamedTuple):
    q: Array
    v: Array
    previous_v: Array
    mass: Array
    bias: Array
    contact_jacobian: Array
    loop_jacobian: Array
    loop_gaps: Array
    gap_rates: Array
    give: Array
    motions: Array
    com: Array
    momentum_matrix: Array


class Constants(NamedTuple):
    planar: bool
    mass: float
    imu_position: Vector
    force_time: float
    contact_force: float
    position_variance: float
    velocity_variance: float
    radius: Array
    flat: Flags


class Output(NamedTuple):
    q: Array
    v: Array
    base_position: Array
    base_rotation: Array
    base_velocity: Array
    com_position: Array
    com_velocity: Array
    angular_momentum: Array
    foot_position: Array
    foot_velocity: Array
    contact_force: Array
    in_contact: Flags


@kernel
def pose(
    sample: Sample,
    attitude: Attitude,
    mean: Array,
    planar: bool,
    joints: Joints,
    q: Array,
    v: Array,
    has_orientation: bool,
    dt: float,
) -> None:
    """Set the base's attitude and the driven joints in q and v, and move the passive joints along.

    That leaves the loops almost closed, so that one Newton step is enough.
    """
    update_attitude(
        attitude, planar, sample.orientation, has_orientation, sample.gyro, sample.accelerometer, mean[BIAS], dt
    )
    if planar:
        store(q, (0.0, 0.0, pitch_of(attitude.quaternion)))
        store(v, (0.0, 0.0, attitude.spin_in_base[1]))
    else:
        clear(q[:3])
        copy(q[3:], attitude.quaternion)
        copy(v[3:], attitude.spin_in_base)
    clear(joints.step)
    for k in range(joints.driven_q.shape[0]):
        travel = sample.position[k] - q[joints.driven_q[k]]
        if abs(travel) < _LONGEST_FOLLOWED:
            accumulate(joints.step, joints.motions[k], travel)
    move_joints(joints.bodies, q, joints.step)
    for k in range(joints.driven_q.shape[0]):
        q[joints.driven_q[k]], v[joints.driven_v[k]] = sample.position[k], sample.velocity[k]


@kernel
def fuse(
    terms: Terms,
    frames: Frames,
    constants: Constants,
    torque: Array,
    attitude: Attitude,
    observer: ForceObserver,
    wear: Wear,
    deflections: Deflections,
    kalman: Filter,
    state: Output,
    dt: float,
) -> bool:
    """Estimate contact and the base's motion. Returns whether the result is finite."""
    imu = rotate(frames.rotation[BASE], constants.imu_position)
    imu_velocity = cross(vector(frames.velocity[BASE], ANGULAR), imu)
    acceleration = add(vector(attitude.specific_force), (0.0, 0.0, -GRAVITY))

    _find_acceleration(constants, terms, frames, subtract(acceleration, vector(kalman.mean[BIAS])), observer, dt)
    gain = dt / (constants.force_time + dt)
    find_losses(wear, terms.v, observer.acceleration, gain, observer.losses)
    update_forces(observer, terms.mass, terms.bias, terms.contact_jacobian, terms.loop_jacobian, torque, gain)
    _forces_to_world(constants, frames, observer, state.contact_force)
    feel_a_blow(observer, acceleration, dt)
    detect(observer, state.contact_force, state.foot_velocity, constants.contact_force, state.in_contact, dt)

    if dt == 0.0:
        lowest = math.inf
        for foot in range(constants.radius.shape[0]):
            lowest = min(lowest, frames.position[FIRST_CONTACT + foot, 2] - constants.radius[foot])
        _kalman.restart(kalman, add(imu, (0.0, 0.0, -lowest)))
    _kalman.predict(kalman, acceleration, dt)
    for foot in range(constants.radius.shape[0]):
        frame, index = FIRST_CONTACT + foot, FIRST_FOOT + foot
        offset = subtract(vector(frames.position[frame]), imu)
        give = _give(terms, frames, frame)
        unsettled = 1.0 + dot(give, give) / _GIVING_SPEED**2
        position_variance = unsettled * unsettled * constants.position_variance
        if dt == 0.0 or not state.in_contact[foot]:
            _kalman.carry(kalman, index, offset, position_variance)
            continue
        rolling = cross(vector(frames.velocity[frame], ANGULAR), (0.0, 0.0, constants.radius[foot]))
        measured = subtract(add(rolling, imu_velocity), add(vector(frames.velocity[frame]), give))
        x, y, z = subtract(measured, vector(kalman.mean[VELOCITY]))
        doubt = 1.0 + (x * x + y * y + z * z) / (_SETTLING**2 * constants.velocity_variance)
        store(kalman.mean[index], add(vector(kalman.mean[index]), rolling, dt))
        kalman.covariance[index, index] += (doubt * doubt - 1.0) * dt * kalman.process_noise[index]
        _kalman.correct(
            kalman, VELOCITY, NOTHING, measured, doubt * unsettled * unsettled * constants.velocity_variance
        )
        _kalman.correct(kalman, index, POSITION, offset, position_variance)

    position = subtract(vector(kalman.mean[POSITION]), imu)
    velocity = subtract(vector(kalman.mean[VELOCITY]), imu_velocity)
    if constants.planar:
        position, velocity = (position[0], 0.0, position[2]), (velocity[0], 0.0, velocity[2])
    _publish(constants, terms, frames, position, velocity, state)
    base = state.base_position, state.base_velocity
    feet = Feet(*base, state.foot_position, state.foot_velocity, state.in_contact, observer.loaded_for)
    learn_losses(wear, observer.residual, terms.motions, feet, dt)
    gaps = terms.loop_gaps, terms.gap_rates
    deflect(deflections, observer.forces, terms.q, *gaps, constants.force_time, dt)  # for the next sample
    write_rotation(attitude.quaternion, state.base_rotation)  # with any roll, which a planar q cannot show
    return math.isfinite(
        inner(state.q, state.q) + inner(state.v, state.v) + inner(observer.residual, observer.residual)
    )


@kernel
def _give(terms: Terms, frames: Frames, frame: int) -> Vector:
    """The velocity that springs and loops add to a frame. v leaves it out, as the controller's model is rigid."""
    rows, give = frames.jacobian[frame], terms.give
    return inner(give, rows[0]), inner(give, rows[1]), inner(give, rows[2])


@kernel
def _find_acceleration(
    constants: Constants, terms: Terms, frames: Frames, at_imu: Vector, observer: ForceObserver, dt: float
) -> None:
    """q̈: the base's linear part from the accelerometer, and the rest from differences of v."""
    result, rotation = observer.acceleration, frames.rotation[BASE]
    for j in range(result.shape[0]):
        result[j] = (terms.v[j] - terms.previous_v[j]) / dt if dt > 0.0 else 0.0
    copy(terms.previous_v, terms.v)
    spin, imu = vector(frames.velocity[BASE], ANGULAR), rotate(rotation, constants.imu_position)
    spin_rate = (0.0, result[2], 0.0) if constants.planar else rotate(rotation, vector(result, 3))
    linear = subtract(at_imu, add(cross(spin_rate, imu), cross(spin, cross(spin, imu))))
    if constants.planar:
        result[0], result[1] = linear[0], linear[2]
    else:
        store(result, unrotate(rotation, linear))


@kernel
def _forces_to_world(constants: Constants, frames: Frames, observer: ForceObserver, forces: Array) -> None:
    for foot in range(forces.shape[0]):
        clear(forces[foot])
    found = observer.forces[-observer.force_axis.shape[0] :]
    for k in range(observer.force_axis.shape[0]):
        foot, axis, value = observer.force_contact[k], observer.force_axis[k], found[k]
        if axis < ANGULAR and constants.flat[foot]:
            store(forces[foot], add(vector(forces[foot]), column(frames.rotation[FIRST_CONTACT + foot], axis), value))
        elif axis < ANGULAR:
            forces[foot, axis] = value


@kernel
def _publish(
    constants: Constants, terms: Terms, frames: Frames, position: Vector, velocity: Vector, state: Output
) -> None:
    copy(state.q, terms.q)
    copy(state.v, terms.v)
    if constants.planar:
        state.q[0], state.q[1], state.v[0], state.v[1] = position[0], position[2], velocity[0], velocity[2]
    else:
        store(state.q, position)
        store(state.v, unrotate(frames.rotation[BASE], velocity))
    store(state.base_position, position)
    store(state.base_velocity, velocity)
    store(state.com_position, add(position, vector(terms.com)))
    for k in range(3):
        linear, angular = terms.momentum_matrix[k], terms.momentum_matrix[ANGULAR + k]
        state.com_velocity[k] = velocity[k] + (inner(terms.v, linear) + inner(terms.give, linear)) / constants.mass
        state.angular_momentum[k] = inner(terms.v, angular) + inner(terms.give, angular)
    for foot in range(state.in_contact.shape[0]):
        store(state.foot_position[foot], add(position, vector(frames.position[FIRST_CONTACT + foot])))
        rigid = add(velocity, vector(frames.velocity[FIRST_CONTACT + foot]))
        store(state.foot_velocity[foot], add(rigid, _give(terms, frames, FIRST_CONTACT + foot)))
