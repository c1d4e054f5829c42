"""What stands between the controller and the rigid bodies: lagging motors, and noisy, late sensors."""

import math

import numpy as np

from mft_wbc.config import SimulationSettings
from mft_wbc.estimation import Sensors, unpack_sensors
from mft_wbc.kernels import Array, Indices, add, bind, cross, dot, kernel, scaled, store, vector
from mft_wbc.model import Robot, torque_range
from mft_wbc.scene import TICK, TICK_NS


class Actuators:
    """A first-order lag, bounded by the torque-speed curve. ``torques`` is what the joints get."""

    def __init__(self, robot: Robot, v: Array) -> None:
        """``v`` is the plant's own array, read on every update."""
        self.torques, self._command = np.zeros((2, len(robot.actuator_names)))
        gains = np.array(
            [-math.expm1(-TICK / motor.lag) if motor.lag else 1.0 for motor in robot.description.actuators]
        )
        self._respond = bind(_respond, robot.motors, gains, v, robot.layout.driven_v, self._command, self.torques)

    def update(self, command: Array) -> Array:
        """The torques over the coming tick."""
        self._command[:] = command
        self._respond()
        return self.torques


class SensorModel:
    """Adds seeded noise and bias to the truth, and hands it over some ticks late."""

    def __init__(self, robot: Robot, settings: SimulationSettings, seed: int, truth: tuple[Array, ...]) -> None:
        """``truth`` is the plant's q, v and imu and the actuators' torques, read on every sample."""
        self._random = np.random.default_rng(seed)
        count = len(robot.actuator_names)
        joints = settings.joint_position_noise, settings.joint_velocity_noise, settings.joint_torque_noise
        imu = settings.orientation_noise, settings.gyro_noise, settings.accelerometer_noise
        sigma = np.r_[np.repeat(joints, count), np.repeat(imu, 3)]
        bias = np.repeat([settings.gyro_bias, settings.accelerometer_bias], 3) * self._random.choice([-1, 1], 6)
        self._noise = np.zeros(len(sigma))
        self._rows = np.zeros((settings.delay_ticks + 1, 3 * count + 10))
        self._samples = [unpack_sensors(row, 0) for row in self._rows]
        measure = robot.layout.driven_q, robot.layout.driven_v, *truth, self._noise, sigma, bias, self._rows
        self._measure = bind(_measure, *measure, then=(0,))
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
        self._samples[slot].stamp_ns = START_NS + time_ns


START_NS = 1_000_000_000
"""The stamp of a run's first tick. ROS takes a stamp of zero for no stamp, and the first samples are older."""


@kernel
def _respond(motors: Array, gains: Array, v: Array, driven: Indices, command: Array, torques: Array) -> None:
    for k in range(torques.shape[0]):
        lowest, highest = torque_range(motors[k], v[driven[k]])
        wanted = min(max(command[k], -motors[k, 0]), motors[k, 0])
        torques[k] = min(max(torques[k] + gains[k] * (wanted - torques[k]), lowest), highest)


@kernel
def _measure(
    driven_q: Indices,
    driven_v: Indices,
    q: Array,
    v: Array,
    imu: Array,
    torques: Array,
    noise: Array,
    sigma: Array,
    bias: Array,
    rows: Array,
    slot: int,
) -> None:
    row, count = rows[slot], torques.shape[0]
    for k in range(noise.shape[0]):
        noise[k] *= sigma[k]
    for k in range(count):
        row[k] = q[driven_q[k]] + noise[k]
        row[count + k] = v[driven_v[k]] + noise[count + k]
        row[2 * count + k] = torques[k] + noise[2 * count + k]
    start = 3 * count
    turn = scaled(vector(noise, start), 0.5)
    norm = 1 / math.sqrt(1 + dot(turn, turn))
    store(row, scaled(add(add(vector(imu), turn, imu[3]), cross(vector(imu), turn)), norm), start)
    row[start + 3] = norm * (imu[3] - dot(vector(imu), turn))
    for k in range(6):
        row[start + 4 + k] = imu[4 + k] + bias[k] + noise[start + 3 + k]
