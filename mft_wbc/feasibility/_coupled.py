"""How a robot with sticking contacts answers its torques u (Vallinas Prieto et al.)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from mft_wbc.feasibility._contact_points import ContactPoint
from mft_wbc.kernels import Array
from mft_wbc.model import Dynamics

RANK_TOLERANCE = 1e-8


class Response(NamedTuple):
    """Affine maps, as matrices on (u, 1)."""

    felt: Array
    """Orthonormal rows that span the stacked contact forces that do anything. The rest are internal
    to a foot, or are carried by the structure."""
    forces: Array
    """The forces' components along those rows: (12) and (17)."""
    lift: Array
    """The normal acceleration of each opening point, which must not be negative: (18) to (20)."""


def respond(dynamics: Dynamics, sticking: Sequence[ContactPoint], opening: Sequence[ContactPoint]) -> Response:
    robot, loops = dynamics.robot, dynamics.loops
    free = np.eye(robot.nv)
    forced: np.ndarray = np.zeros(robot.nv)
    if len(loops.gap):
        free = null_space(loops.jacobian, rcond=RANK_TOLERANCE)
        forced = -np.linalg.lstsq(loops.jacobian, loops.drift, rcond=RANK_TOLERANCE)[0]
    mobility = free @ np.linalg.solve(free.T @ dynamics.mass_matrix @ free, free.T)
    unheld = (
        mobility @ np.c_[np.eye(robot.nv)[:, robot.layout.driven_v], -dynamics.bias - dynamics.mass_matrix @ forced]
    )
    unheld[:, -1] += forced

    jacobian = np.concatenate([point.jacobian for point in sticking])
    directions, spectrum, _ = np.linalg.svd(jacobian @ free, full_matrices=False)
    felt = directions[:, spectrum > RANK_TOLERANCE * spectrum[0]].T
    held = felt @ jacobian
    slip = held @ unheld
    slip[:, -1] += felt @ np.concatenate([point.drift for point in sticking])
    forces = -np.linalg.solve(held @ mobility @ held.T, slip)

    acceleration = unheld + mobility @ held.T @ forces
    lift = np.array([point.normal @ point.jacobian @ acceleration for point in opening]).reshape(-1, unheld.shape[1])
    lift[:, -1] += [point.normal @ point.drift for point in opening]
    return Response(felt, forces, lift)
