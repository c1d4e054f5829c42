"""The estimator: attitude, then the passive joints, then contact, then the base's motion.

Kinematics and dynamics are computed once, for a base that turns as measured but sits at the origin
with no linear velocity. Everything else follows by adding the filter's position and velocity.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from mft_wbc.estimation import _kalman
from mft_wbc.estimation._attitude import Attitude, pitch_of, update_attitude, write_rotation
from mft_wbc.estimation._contact import ForceObserver, detect, feel_a_blow, update_forces
from mft_wbc.estimation._deflection import Deflections, deflect, deflections_of
from mft_wbc.estimation._kalman import BIAS, FIRST_FOOT, NOTHING, POSITION, VELOCITY, Filter
from mft_wbc.estimation._settings import EstimatorSettings
from mft_wbc.estimation._state import Sensors, State
from mft_wbc.estimation._wear import Feet, Wear, find_losses, forget, learn_losses, wear_of
from mft_wbc.kernels import (
    Array,
    Flags,
    Indices,
    Vector,
    add,
    bind,
    clear,
    column,
    copier,
    copy,
    cross,
    dot,
    indices,
    inner,
    kernel,
    rotate,
    store,
    subtract,
    unrotate,
    vector,
)
from mft_wbc.model import ANGULAR, BASE, FIRST_CONTACT, GRAVITY, Closure, Dynamics, Frames, Robot, joint_scales

_MAX_GAP_S = 0.1
"""After a longer gap between samples, the filters start afresh."""
_SETTLING = 1.5
"""A loaded foot is trusted less if it seems faster than this many times ``leg_velocity_noise``: it lands or slips."""
_GIVING_SPEED = 0.2
"""While its springs move a foot faster than this (m/s), a leg is trusted less: their deflection is seen late."""
_ASSEMBLY_STEP, _MOST_ASSEMBLY_STEPS = 0.1, 100
"""Of a driven joint, while the passive ones are first found (rad)."""


class _Sample(NamedTuple):
    position: Array
    velocity: Array
    torque: Array
    orientation: Array
    gyro: Array
    accelerometer: Array


class _Followers(NamedTuple):
    """The passive hinges and sliders. Moved along with the motors, they leave the loops almost closed."""

    in_q: Indices
    in_v: Indices
    motions: Array


class _Terms(NamedTuple):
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


class _Constants(NamedTuple):
    planar: bool
    mass: float
    imu_position: Vector
    force_time: float
    contact_force: float
    position_variance: float
    velocity_variance: float
    radius: Array
    flat: Flags


class _Output(NamedTuple):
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


class StateEstimator:
    """Turns ``Sensors`` into a ``State``.

    The origin of its world is below where the base starts, level with the sole of the lowest foot.

    Args:
        robot: The robot.
        settings: The noise that the filters assume. The default suits the reference robot.

    Attributes:
        state: The last estimate, which ``update`` overwrites.
    """

    def __init__(self, robot: Robot, settings: EstimatorSettings | None = None) -> None:
        settings = settings or EstimatorSettings()
        description, feet, driven = robot.description, len(robot.contact_names), len(robot.actuator_names)
        self.state = State.blank(robot)
        self._robot, self._scales = robot, joint_scales(robot.layout)
        self._dynamics = dynamics = Dynamics(robot)
        self._closure = Closure(
            robot, dynamics.kinematics, robot.layout.passive_v, inputs=robot.layout.driven_v.tolist()
        )
        self._sample = sample = _Sample(*(np.zeros(size) for size in (driven, driven, driven, 4, 3, 3)))
        attitude = Attitude(
            np.zeros(4),
            Rotation.from_matrix(description.imu.rotation).as_quat(),
            np.zeros(3),
            np.zeros(3),
            np.array([settings.orientation_time, settings.tilt_time]),
        )
        size = FIRST_FOOT + feet
        noise = np.array([0.0, settings.accelerometer_noise, settings.bias_drift, *[settings.foot_slip] * feet])
        kalman = Filter(np.zeros((size, 3)), np.zeros((size, size)), np.zeros(size), noise**2)
        unknown = len(robot.force_axis) + len(dynamics.loops.gap)
        observer = ForceObserver(
            np.zeros(robot.nv),
            np.zeros(robot.nv - robot.layout.base_nv),
            np.zeros(driven),
            np.zeros(robot.nv - robot.layout.base_nv),
            np.zeros((robot.nv - robot.layout.base_nv, unknown)),
            np.zeros((unknown, unknown + 1)),
            np.zeros(feet),
            np.zeros(1),
            robot.layout.driven_v,
            robot.force_contact,
            robot.force_axis,
        )
        terms = _Terms(
            dynamics.q,
            dynamics.v,
            np.zeros(robot.nv),
            dynamics.mass_matrix,
            dynamics.bias,
            dynamics.contact_jacobian,
            dynamics.loops.jacobian,
            self._closure.gaps,
            self._closure.gap_rates,
            self._closure.give,
            self._closure.motions,
            dynamics.centroid.position,
            dynamics.centroid.momentum_matrix,
        )
        constants = _Constants(
            robot.layout.planar,
            robot.mass,
            description.imu.position,
            settings.force_time,
            settings.contact_threshold * robot.mass * GRAVITY,
            settings.leg_position_noise**2,
            settings.leg_velocity_noise**2,
            np.array([contact.radius for contact in description.contacts]),
            np.array([contact.half_size is not None for contact in description.contacts]),
        )
        output = _Output(*(getattr(self.state, name) for name in _Output._fields))
        joints = robot.layout.driven_q, robot.layout.driven_v, _followers(robot, self._closure), dynamics.q, dynamics.v
        self._pose = bind(_pose, sample, attitude, kalman.mean, robot.layout.planar, *joints, then=(True, 0.0))
        deflections = deflections_of(robot, settings)
        self._wear = wear_of(dynamics, deflections, settings.learns_wear)
        filters = observer, self._wear, deflections, kalman
        self._fuse = bind(
            _fuse, constants, sample.torque, attitude, terms, dynamics.frames, *filters, output, then=(0.0,)
        )
        memory = attitude.spin_in_base, observer.residual, terms.previous_v, terms.loop_gaps, terms.gap_rates
        self._history = *memory, observer.blow, kalman.mean, output.in_contact
        self._stamp_ns: int | None = None
        self._usual_sensors: Sensors | None = None
        self.reset()

    def reset(self) -> None:
        """Forget the past. The next sample starts the filters, with the robot taken to be at rest."""
        self._stamp_ns = None
        self.reassemble()
        forget(self._wear)
        for array in self._history:
            array[:] = 0

    def reassemble(self) -> None:
        """Find the passive joints afresh from the next sample. Call it if a limp leg may have folded over."""
        self._assembled = False

    def expect(self, sensors: Sensors) -> None:
        """Internal: name the sample that ``update`` usually gets, so that it is read faster. Its arrays must stay."""
        self._usual_sensors, self._copy_usual = sensors, copier(self._sample, _arrays_of(sensors))

    def update(self, sensors: Sensors) -> State | None:
        """Take in a sample.

        Args:
            sensors: The sample. One with the same stamp as the last changes nothing. One that is older than the last,
                or more than 0.1 s newer, starts the filters afresh.

        Returns:
            The estimate, or None if the measured joints cannot close the loops or the estimate is not finite.
        """
        dt = 0.0 if self._stamp_ns is None else (sensors.stamp_ns - self._stamp_ns) * 1e-9
        if dt == 0.0 and self._stamp_ns is not None:
            return self.state
        if not 0.0 <= dt <= _MAX_GAP_S:
            self.reset()
            dt = 0.0
        if sensors is self._usual_sensors:
            self._copy_usual()
        else:
            for target, source in zip(self._sample, _arrays_of(sensors), strict=True):
                target[:] = 0.0 if source is None else source
        if not self._assembled:
            self._assemble(self._sample.position)
        self._pose(sensors.orientation is not None, dt)
        self._assembled = self._closure.solve(last_step_from=1e-5)
        if not self._assembled:
            return None
        self._stamp_ns = sensors.stamp_ns
        self._dynamics.compute()
        if self._fuse(dt):
            return self.state
        self.reset()
        return None

    def _assemble(self, position: Array) -> None:
        """Lead the driven joints from home toward ``position`` in small steps, so the loops keep home's assembly."""
        q, driven = self._dynamics.q, self._robot.layout.driven_q
        q[:] = self._robot.home
        self._closure.motions[:, self._robot.layout.passive_v] = 0.0
        travel = position - q[driven]
        steps = np.abs(travel / self._scales).max() / _ASSEMBLY_STEP
        count = math.ceil(steps) if steps < _MOST_ASSEMBLY_STEPS else 0
        for step in range(1, count):
            closed = q.copy()
            q[driven] = self._robot.home[driven] + travel * step / count
            if not self._closure.solve(last_step_from=1e-3):
                q[:] = closed


def _followers(robot: Robot, closure: Closure) -> _Followers:
    joints = [joint for joint in robot.model.joints if joint.nq == 1 and joint.idx_v in robot.layout.passive_v]
    return _Followers(indices([j.idx_q for j in joints]), indices([j.idx_v for j in joints]), closure.motions)


def _arrays_of(sensors: Sensors) -> tuple[Array | None, ...]:
    joints = sensors.joint_position, sensors.joint_velocity, sensors.joint_torque
    return *joints, sensors.orientation, sensors.angular_velocity, sensors.linear_acceleration


@kernel
def _pose(
    sample: _Sample,
    attitude: Attitude,
    mean: Array,
    planar: bool,
    driven_q: Indices,
    driven_v: Indices,
    followers: _Followers,
    q: Array,
    v: Array,
    has_orientation: bool,
    dt: float,
) -> None:
    """Set the base's attitude and the driven joints in q and v, and move the passive joints along."""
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
    for k in range(driven_q.shape[0]):
        travel = sample.position[k] - q[driven_q[k]]
        if abs(travel) < _ASSEMBLY_STEP:
            for j in range(followers.in_q.shape[0]):
                q[followers.in_q[j]] += followers.motions[k, followers.in_v[j]] * travel
        q[driven_q[k]] = sample.position[k]
        v[driven_v[k]] = sample.velocity[k]


@kernel
def _fuse(
    constants: _Constants,
    torque: Array,
    attitude: Attitude,
    terms: _Terms,
    frames: Frames,
    observer: ForceObserver,
    wear: Wear,
    deflections: Deflections,
    kalman: Filter,
    state: _Output,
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
    loop_forces = observer.system[terms.contact_jacobian.shape[0] :, -1]
    deflect(
        deflections, loop_forces, terms.q, terms.loop_gaps, terms.gap_rates, constants.force_time, dt
    )  # for the next sample
    write_rotation(attitude.quaternion, state.base_rotation)  # with any roll, which a planar q cannot show
    return math.isfinite(
        inner(state.q, state.q) + inner(state.v, state.v) + inner(observer.residual, observer.residual)
    )


@kernel
def _give(terms: _Terms, frames: Frames, frame: int) -> Vector:
    """The velocity that springs and loops add to a frame. v leaves it out, as the controller's model is rigid."""
    rows, give = frames.jacobian[frame], terms.give
    return inner(give, rows[0]), inner(give, rows[1]), inner(give, rows[2])


@kernel
def _find_acceleration(
    constants: _Constants, terms: _Terms, frames: Frames, at_imu: Vector, observer: ForceObserver, dt: float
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
def _forces_to_world(constants: _Constants, frames: Frames, observer: ForceObserver, forces: Array) -> None:
    for foot in range(forces.shape[0]):
        clear(forces[foot])
    for k in range(observer.force_axis.shape[0]):
        foot, axis, value = observer.force_contact[k], observer.force_axis[k], observer.system[k, -1]
        if axis < ANGULAR and constants.flat[foot]:
            store(forces[foot], add(vector(forces[foot]), column(frames.rotation[FIRST_CONTACT + foot], axis), value))
        elif axis < ANGULAR:
            forces[foot, axis] = value


@kernel
def _publish(
    constants: _Constants, terms: _Terms, frames: Frames, position: Vector, velocity: Vector, state: _Output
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
