"""The local transmission index (1) and the robot acceleration capacity index (2).

They hold for a limb with a point end effector, in which each motor turns a crank that pushes on the
foot through the rest of its chain. Column i of the limb's Jacobian J is then the output twist of
motor i. Row i of J⁻¹ does no work on any other column, so it is the transmission wrench.
"""

import numpy as np

from mft_wbc._kernels import Array


def transmission_indices(jacobian: Array, crank_velocity: Array) -> tuple[Array, Array]:
    """The input index (1b) and output index (1c). Leading axes of the arguments are a batch."""
    wrench = _unit(np.swapaxes(np.linalg.inv(jacobian), -1, -2))
    input_index, output_index = (
        np.abs((wrench * _unit(twist)).sum(axis=-2)).min(axis=-1) for twist in (crank_velocity, jacobian)
    )
    return input_index, output_index


def lti(jacobian: Array, crank_velocity: Array) -> Array:
    """(1a): from 0 at either kind of singularity to 1."""
    return np.minimum(*transmission_indices(jacobian, crank_velocity))


def raci(jacobian: Array, inertia: Array, gravity: Array, acceleration: float, motor_inertia: Array) -> float:
    """(2): the largest torque that the foot's acceleration needs in any direction, over √(motor inertia)."""
    per_acceleration = np.linalg.norm(inertia @ np.linalg.inv(jacobian), axis=1)
    return float(((acceleration * per_acceleration + np.abs(gravity)) / np.sqrt(motor_inertia)).max())


def _unit(columns: Array) -> Array:
    return columns / np.linalg.norm(columns, axis=-2, keepdims=True)
