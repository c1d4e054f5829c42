"""The base's orientation: the gyro's integral, drawn toward the IMU's orientation or toward gravity."""

import math
from typing import NamedTuple

from mft_wbc.kernels import Array, Vector, add, cross, dot, kernel, scaled, store, vector
from mft_wbc.model import GRAVITY

Quaternion = tuple[float, float, float, float]


class Attitude(NamedTuple):
    quaternion: Array
    """Of the base in the world: x, y, z, w."""
    mounting: Array
    """Of the IMU on the base."""
    spin_in_base: Array
    specific_force: Array
    """In the world."""
    times: Array
    """The settings orientation_time and tilt_time."""


@kernel
def update_attitude(
    attitude: Attitude,
    planar: bool,
    measured: Array,
    has_orientation: bool,
    gyro: Array,
    accelerometer: Array,
    bias: Array,
    dt: float,
) -> None:
    """Advance by ``dt``; a ``dt`` of zero starts afresh.

    ``bias`` is the accelerometer's estimated bias in the world. Its horizontal part is gravity seen
    through a tilt error, so without a measured orientation that part is moved into the tilt.
    """
    mounting = _quaternion(attitude.mounting)
    spin, force = _turn(mounting, vector(gyro)), _turn(mounting, vector(accelerometer))
    if dt > 0.0:
        mean_spin = add(spin, vector(attitude.spin_in_base))
        estimate = _product(_quaternion(attitude.quaternion), _small_turn(scaled(mean_spin, dt / 2)))
    else:
        x, y, z = cross(force, (0.0, 0.0, 1.0))
        estimate = _normalised((x, y, z, math.sqrt(dot(force, force)) + force[2] + 1e-12))
    if has_orientation:
        target = _product(_normalised(_quaternion(measured)), _inverse(mounting))
        if planar:
            target = _without_heading(target)
        if dt > 0.0:
            error = _product(target, _inverse(estimate))
            gain = math.copysign(2 * dt / (attitude.times[0] + dt), error[3])
            estimate = _product(_small_turn(scaled(vector(error), gain)), estimate)
        else:
            estimate = target
    else:
        gain = dt / (attitude.times[1] + dt)
        estimate = _product(_small_turn(scaled(cross(vector(bias), (0.0, 0.0, 1.0)), gain / GRAVITY)), estimate)
        bias[0] *= 1 - gain
        bias[1] *= 1 - gain
    estimate = _without_heading(_normalised(estimate)) if planar else _normalised(estimate)
    for k in range(4):
        attitude.quaternion[k] = estimate[k]
    store(attitude.spin_in_base, spin)
    store(attitude.specific_force, _turn(estimate, force))


@kernel
def pitch_of(quaternion: Array) -> float:
    x, _, z = _turn(_inverse(_quaternion(quaternion)), (0.0, 0.0, 1.0))
    return math.atan2(-x, z)


@kernel
def write_rotation(quaternion: Array, rotation: Array) -> None:
    for k in range(3):
        store(rotation[:, k], _turn(_quaternion(quaternion), (1.0 * (k == 0), 1.0 * (k == 1), 1.0 * (k == 2))))


@kernel
def _without_heading(a: Quaternion) -> Quaternion:
    """The same tilt, facing along x. An IMU's heading is arbitrary, and a boom turns it on every lap."""
    x, y, z = _turn(_inverse(a), (0.0, 0.0, 1.0))
    pitch, roll = math.atan2(-x, z) / 2, math.atan2(y, math.hypot(x, z)) / 2
    return _product((math.sin(roll), 0.0, 0.0, math.cos(roll)), (0.0, math.sin(pitch), 0.0, math.cos(pitch)))


@kernel
def _quaternion(array: Array) -> Quaternion:
    return array[0], array[1], array[2], array[3]


@kernel
def _small_turn(angle: Vector) -> Quaternion:
    return angle[0] / 2, angle[1] / 2, angle[2] / 2, 1.0 - dot(angle, angle) / 8


@kernel
def _inverse(a: Quaternion) -> Quaternion:
    return -a[0], -a[1], -a[2], a[3]


@kernel
def _normalised(a: Quaternion) -> Quaternion:
    scale = 1.0 / math.sqrt(dot(vector(a), vector(a)) + a[3] * a[3])
    return a[0] * scale, a[1] * scale, a[2] * scale, a[3] * scale


@kernel
def _product(a: Quaternion, b: Quaternion) -> Quaternion:
    x, y, z = add(add(cross(vector(a), vector(b)), vector(b), a[3]), vector(a), b[3])
    return x, y, z, a[3] * b[3] - dot(vector(a), vector(b))


@kernel
def _turn(a: Quaternion, b: Vector) -> Vector:
    twice = scaled(cross(vector(a), b), 2.0)
    return add(add(b, twice, a[3]), cross(vector(a), twice))
