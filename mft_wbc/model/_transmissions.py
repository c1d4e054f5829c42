"""How the motors move the other joints, and how firmly."""

import numpy as np

from mft_wbc.kernels import Array, Flags
from mft_wbc.model._dynamics import Dynamics
from mft_wbc.model._robot import RANK_TOLERANCE, Robot

_LIGHT_MOTOR = 4.0
"""A motor is light if what it moves through its loops weighs this many times as much as it does."""


def loop_compliances(robot: Robot, instead: float = 0.0) -> Array:
    """For each row of the loops (m/N). ``instead``, unless it is zero, takes the place of each loop's own."""
    compliances, row = np.zeros(robot.loop_rows), 0
    for loop in robot.description.loops:
        compliances[row : row + 3] = instead or loop.compliance  # a weld does not twist
        row += loop.rows
    return compliances


def motor_motions(dynamics: Dynamics) -> Array:
    """v for a unit speed of each motor, with the base held still and the loops closed."""
    robot = dynamics.robot
    layout, loops = robot.layout, dynamics.loops.jacobian
    motions = np.eye(robot.nv)[:, layout.driven_v]
    if loops.size:
        motions[layout.passive_v] = (
            -np.linalg.pinv(loops[:, layout.passive_v], RANK_TOLERANCE) @ loops[:, layout.driven_v]
        )
    return motions


def light_motors(dynamics: Dynamics) -> Flags:
    """Which motors are light and behind a soft loop, so that they move by themselves before their leg does."""
    robot, motions, mass = dynamics.robot, motor_motions(dynamics), dynamics.mass_matrix
    driven = robot.layout.driven_v
    is_soft = np.abs(dynamics.loops.jacobian[loop_compliances(robot) > 0][:, driven]).sum(axis=0) > RANK_TOLERANCE
    return is_soft & (np.diagonal(motions.T @ mass @ motions) > _LIGHT_MOTOR * mass.diagonal()[driven])
