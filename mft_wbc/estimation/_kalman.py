"""A Kalman filter on the IMU's position, velocity and bias, and on where each foot stands.

The accelerometer drives it, and the legs of loaded feet correct it. Noise is the same along every
axis, so the three axes share one small covariance: ``mean`` has a row per state and a column per axis.
"""

from typing import NamedTuple

from mft_wbc.kernels import Array, Vector, accumulate, add, clear, kernel, store, subtract, vector

POSITION, VELOCITY, BIAS, FIRST_FOOT = 0, 1, 2, 3
NOTHING = -1


class Filter(NamedTuple):
    mean: Array
    covariance: Array
    gain: Array
    process_noise: Array
    """Variance per second, a value per state."""


@kernel
def restart(kalman: Filter, position: Vector) -> None:
    for i in range(kalman.mean.shape[0]):
        clear(kalman.mean[i])
        clear(kalman.covariance[i])
    store(kalman.mean[POSITION], position)
    kalman.covariance[VELOCITY, VELOCITY] = 0.1**2
    kalman.covariance[BIAS, BIAS] = 0.05**2


@kernel
def predict(kalman: Filter, acceleration: Vector, dt: float) -> None:
    mean, covariance = kalman.mean, kalman.covariance
    unbiased = subtract(acceleration, vector(mean[BIAS]))
    store(mean[POSITION], add(add(vector(mean[POSITION]), vector(mean[VELOCITY]), dt), unbiased, dt * dt / 2))
    store(mean[VELOCITY], add(vector(mean[VELOCITY]), unbiased, dt))
    accumulate(covariance[POSITION], covariance[VELOCITY], dt)
    accumulate(covariance[VELOCITY], covariance[BIAS], -dt)
    for i in range(mean.shape[0]):
        covariance[i, POSITION] += dt * covariance[i, VELOCITY]
        covariance[i, VELOCITY] -= dt * covariance[i, BIAS]
        covariance[i, i] += dt * kalman.process_noise[i]


@kernel
def correct(kalman: Filter, plus: int, minus: int, measured: Vector, variance: float) -> None:
    """Take a measurement of state ``plus`` less state ``minus``, which may be NOTHING."""
    mean, covariance, gain = kalman.mean, kalman.covariance, kalman.gain
    for i in range(mean.shape[0]):
        gain[i] = covariance[plus, i] - (covariance[minus, i] if minus != NOTHING else 0.0)
    innovation, total = subtract(measured, vector(mean[plus])), gain[plus] + variance
    if minus != NOTHING:
        innovation, total = add(innovation, vector(mean[minus])), total - gain[minus]
    for i in range(mean.shape[0]):
        store(mean[i], add(vector(mean[i]), innovation, gain[i] / total))
        for j in range(i + 1):
            covariance[i, j] = covariance[j, i] = covariance[i, j] - gain[i] * gain[j] / total


@kernel
def carry(kalman: Filter, foot: int, offset: Vector, variance: float) -> None:
    """A foot in the air tells nothing: it is where the leg puts it, as uncertain as the body."""
    mean, covariance = kalman.mean, kalman.covariance
    store(mean[foot], add(vector(mean[POSITION]), offset))
    for i in range(mean.shape[0]):
        covariance[foot, i] = covariance[i, foot] = covariance[POSITION, i]
    covariance[foot, foot] = covariance[POSITION, POSITION] + variance
