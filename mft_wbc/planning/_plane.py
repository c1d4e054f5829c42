"""Points and vectors on the ground, as complex numbers: x is the real part, and y the imaginary part.

Multiplying by ``facing(yaw)`` turns a vector from the heading's frame into the world's.
"""

import math

from mft_wbc.kernels import Array, kernel


@kernel
def flat(array: Array) -> complex:
    """The x and y of a position or a velocity."""
    return complex(array[0], array[1])


@kernel
def put(array: Array, point: complex) -> None:
    array[0], array[1] = point.real, point.imag


@kernel
def facing(yaw: float) -> complex:
    return complex(math.cos(yaw), math.sin(yaw))


@kernel
def seen_along(direction: complex, a: complex) -> complex:
    """``a`` in the frame whose x is the unit vector ``direction``."""
    return a * direction.conjugate()


@kernel
def length(a: complex) -> float:
    return math.sqrt(a.real * a.real + a.imag * a.imag)


@kernel
def shortened(a: complex, most: float) -> complex:
    size = length(a)
    return a * (most / size) if size > most else a


@kernel
def clamp(value: float, bound: float) -> float:
    return min(max(value, -bound), bound)


@kernel
def wrapped(angle: float) -> float:
    """The same angle, between −π and π."""
    return math.atan2(math.sin(angle), math.cos(angle))
