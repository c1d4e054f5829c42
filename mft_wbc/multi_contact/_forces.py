"""Forces at the contacts' corners that give a wrench, with no support area in between."""

import daqp
import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import linprog

from mft_wbc.control import EQUALITY
from mft_wbc.kernels import Array

_TOLERANCE = 1e-7
"""In units of the robot's weight, and that times a metre."""


class CornerForces:
    """Three variables for each corner, inside the pyramid of ``sides`` faces that the friction cone holds."""

    def __init__(self, corners: Array, rotations: Array, friction: float, sides: int) -> None:
        """``corners`` is (n, 3) in the world, and ``rotations`` (n, 3, 3) has the normal in each last column."""
        angles = 2 * np.pi * np.arange(sides) / sides
        pyramid = np.c_[np.cos(angles), np.sin(angles), np.full(sides, -friction * np.cos(np.pi / sides))]
        self._faces, self._centre = block_diag(*(pyramid @ rotation.T for rotation in rotations)), corners.mean(axis=0)
        self._grasp = np.hstack([np.r_[np.eye(3), np.cross(arm, np.eye(3)).T] for arm in corners - self._centre])
        self._rows, self._cost = np.r_[self._grasp, self._faces], np.eye(corners.size)
        self._sense = np.r_[[EQUALITY] * 6, np.zeros(len(self._faces))].astype(np.intc)

    def solve(self, wrench: Array, about: Array) -> Array | None:
        """The least forces (n, 3) that sum to ``wrench``, in units of the weight; None if no valid ones do.

        An unloaded corner is on all of its faces at once, which can stall the QP, so an LP has the last word.
        """
        wanted = np.r_[wrench[:3], wrench[3:] + np.cross(about - self._centre, wrench[:3])]
        zeros = np.zeros(len(self._faces))
        upper, lower = np.r_[wanted, zeros], np.r_[wanted, zeros - 1e30]
        forces, _, status, _ = daqp.solve(
            self._cost, np.zeros(len(self._cost)), self._rows, upper, lower, self._sense.copy(), primal_tol=1e-9
        )
        if status <= 0 or not self._valid(forces, wanted):
            forces = linprog(-self._faces.sum(axis=0), self._faces, zeros, self._grasp, wanted, (None, None)).x
        return forces.reshape(-1, 3) if forces is not None and self._valid(forces, wanted) else None

    def _valid(self, forces: Array, wanted: Array) -> bool:
        return bool(np.r_[np.abs(self._grasp @ forces - wanted), self._faces @ forces].max() <= _TOLERANCE)
