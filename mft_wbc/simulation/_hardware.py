"""What stands between the controller and the rigid bodies: lagging motors, and noisy, late sensors."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from mft_wbc.config import SimulationSettings
from mft_wbc.estimation import Sensors, unpack_sensors
from mft_wbc.kernels import Array, Indices, Vector, add, bind, cross, dot, kernel, scaled, store, unrotate, vector
from mft_wbc.model import Robot, joint_scales, torque_range
from mft_wbc.scene import TICK, TICK_NS

_ENCODER_STREAM, _LOSS_STREAM = 2, 3
"""Each flaw draws from a stream of its own, so that it changes neither the noise nor another flaw."""


class _Errors(NamedTuple):
    noise: Array
    sigma: Array
    bias: Array
    encoder_offsets: Array
    mounting: Array
    """Of the IMU from where the model has it, as a quaternion."""
    mounting_matrix: Array


class Actuators:
    """A first-order lag, bounded by the torque-speed curve.

    Attributes:
        torques: What the joints get.
        command: The last that was given.
    """

    def __init__(self, robot: Robot, v: Array, strength: float = 1.0) -> None:
        """``v`` is the plant's own array, read on every update. A motor gives ``strength`` times its command."""
        self.torques, self.command = np.zeros((2, len(robot.actuator_names)))
        gains = np.array(
            [-math.expm1(-TICK / motor.lag) if motor.lag else 1.0 for motor in robot.description.actuators]
        )
        motors = robot.motors, gains, float(strength)
        self._respond = bind(_respond, *motors, v, robot.layout.driven_v, self.command, self.torques)

    def update(self, command: Array) -> Array:
        """The torques over the coming tick."""
        self.command[:] = command
        self._respond()
        return self.torques


class SensorModel:
    """Adds seeded noise and bias to the truth, and hands it over some ticks late."""

    def __init__(self, robot: Robot, settings: SimulationSettings, seed: int, truth: tuple[Array, ...]) -> None:
        """``truth`` is the plant's q, v and imu and the efforts to report, read on every sample."""
        self._random = np.random.default_rng(seed)
        count = len(robot.actuator_names)
        torque_noise = 0.0 if settings.echoed_effort else settings.joint_torque_noise
        joints = settings.joint_position_noise, settings.joint_velocity_noise, torque_noise
        imu = settings.orientation_noise, settings.gyro_noise, settings.accelerometer_noise
        sigma = np.r_[np.repeat(joints, count), np.repeat(imu, 3)]
        bias = np.repeat([settings.gyro_bias, settings.accelerometer_bias], 3) * self._random.choice([-1, 1], 6)
        self._noise = np.zeros(len(sigma))
        self._rows = np.zeros((settings.delay_ticks + 1, 3 * count + 10))
        self._samples = [unpack_sensors(row, 0) for row in self._rows]
        signs = np.random.default_rng([seed, _ENCODER_STREAM]).choice([-1, 1], count)
        offsets = settings.encoder_offset * joint_scales(robot.layout) * signs
        mounting = Rotation.from_rotvec(settings.imu_tilt * robot.description.imu.rotation[1])  # about the base's y
        errors = _Errors(self._noise, sigma, bias, offsets, mounting.as_quat(), mounting.as_matrix())
        measure = robot.layout.driven_q, robot.layout.driven_v, *truth, errors, self._rows
        self._measure = bind(_measure, *measure, then=(0,))
        self._imu_period, self._imu_reading = settings.imu_period_ticks, np.zeros(10)
        self._taken = 0
        self._tick = 0
        for slot in range(1, len(self._rows)):  # the robot was at rest before the run
            self._take(slot, (slot - len(self._rows)) * TICK_NS)

    def sample(self) -> tuple[Sensors, Array]:
        """Measure now. Returns the sample that arrives now, and its numbers as one row."""
        self._take(self._tick % len(self._rows), self._tick * TICK_NS)
        self._tick += 1
        oldest = self._tick % len(self._rows)
        return self._samples[oldest], self._rows[oldest]

    @property
    def newest(self) -> Sensors:
        """What the last call of ``sample`` measured, which may not have arrived yet."""
        return self._samples[(self._tick - 1) % len(self._rows)]

    def _take(self, slot: int, time_ns: int) -> None:
        self._random.standard_normal(out=self._noise)
        self._measure(slot)
        if self._taken % self._imu_period:
            self._rows[slot, -10:] = self._imu_reading
        elif self._imu_period > 1:
            self._imu_reading[:] = self._rows[slot, -10:]
        self._taken += 1
        self._samples[slot].stamp_ns = START_NS + time_ns


def lost_ticks(settings: SimulationSettings, seed: int) -> Iterator[bool]:
    """For each tick, whether it is lost. The first is not, and bursts do not join."""
    if not settings.lost_share:
        yield from itertools.repeat(False)
    random = np.random.default_rng([seed, _LOSS_STREAM])
    mean_gap = settings.lost_burst * (1 - settings.lost_share) / settings.lost_share
    while True:
        yield from itertools.repeat(False, random.geometric(1 / mean_gap))
        yield from itertools.repeat(True, settings.lost_burst)


START_NS = 1_000_000_000
"""The stamp of a run's first tick. ROS takes a stamp of zero for no stamp, and the first samples are older."""


@kernel
def _respond(
    motors: Array, gains: Array, strength: float, v: Array, driven: Indices, command: Array, torques: Array
) -> None:
    for k in range(torques.shape[0]):
        lowest, highest = torque_range(motors[k], v[driven[k]])
        wanted = strength * min(max(command[k], -motors[k, 0]), motors[k, 0])
        torques[k] = min(max(torques[k] + gains[k] * (wanted - torques[k]), lowest), highest)


@kernel
def _measure(
    driven_q: Indices,
    driven_v: Indices,
    q: Array,
    v: Array,
    imu: Array,
    torques: Array,
    errors: _Errors,
    rows: Array,
    slot: int,
) -> None:
    row, count, noise = rows[slot], torques.shape[0], errors.noise
    for k in range(noise.shape[0]):
        noise[k] *= errors.sigma[k]
    for k in range(count):
        row[k] = q[driven_q[k]] + errors.encoder_offsets[k] + noise[k]
        row[count + k] = v[driven_v[k]] + noise[count + k]
        row[2 * count + k] = torques[k] + noise[2 * count + k]
    start = 3 * count
    axis, real = _turned(vector(imu), imu[3], vector(errors.mounting), errors.mounting[3])
    turn = scaled(vector(noise, start), 0.5)
    norm = 1 / math.sqrt(1 + dot(turn, turn))
    axis, real = _turned(axis, real, turn, 1.0)
    store(row, scaled(axis, norm), start)
    row[start + 3] = norm * real
    for k in (0, 3):  # the gyro, and the accelerometer
        reading = add(unrotate(errors.mounting_matrix, vector(imu, 4 + k)), vector(errors.bias, k))
        store(row, add(reading, vector(noise, start + 3 + k)), start + 4 + k)


@kernel
def _turned(axis: Vector, real: float, by_axis: Vector, by_real: float) -> tuple[Vector, float]:
    """The product of two quaternions, each as its vector and its real part."""
    product = add(add(scaled(axis, by_real), by_axis, real), cross(axis, by_axis))
    return product, real * by_real - dot(axis, by_axis)
