"""The local transmission index (1) and the robot acceleration capacity index (2)."""

import numpy as np
from numpy.typing import ArrayLike

from mft_wbc.kernels import Array


def lti(input_index: ArrayLike, output_index: ArrayLike) -> Array:
    """(1a): from 0 at either kind of singularity to 1."""
    return np.minimum(input_index, output_index)


def raci(output: Array, inertia: Array, gravity: Array, accelerations: Array, motor_inertia: Array) -> float:
    """(2): the largest torque that the output's acceleration needs in any direction, over √(motor inertia).

    With each row of the output's Jacobian divided by the acceleration asked of it, giving R, the motors' accelerations
    fill the ellipsoid |R q̈| ≤ 1. Over that, a row m of the inertia gives at most √(m (RᵀR)⁻¹ mᵀ).
    """
    scaled = output / np.maximum(accelerations, 1e-9)[:, None]
    try:
        squares = (inertia * np.linalg.solve(scaled.T @ scaled, inertia)).sum(axis=0)
    except np.linalg.LinAlgError:
        return np.inf
    return float(((np.sqrt(np.abs(squares)) + np.abs(gravity)) / np.sqrt(motor_inertia)).max())
