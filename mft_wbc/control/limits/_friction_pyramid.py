"""What the ground can give (13), (19)."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from mft_wbc.control._terms import Context, Limit, LimitRows, require
from mft_wbc.kernels import Array, Indices, bind, indices, kernel
from mft_wbc.model import GRAVITY, Contact, Robot

_NORMAL = "normal force"


@dataclass(frozen=True)
class FrictionPyramid(Limit):
    """No slipping, tipping or twisting, and 0 ≤ f_n ≤ f̄, in each contact's ground frame.

    In space the pyramid is the inner one, |f_x|, |f_y| ≤ μ/√2 f_n; in a plane the cone is exact.
    f̄ is ``Reference.support`` times ``max_load`` times the robot's weight, which ramps the force at
    touch-down and lift-off.
    """

    mu: float = 0.6
    max_load: float = 3.0

    def __post_init__(self) -> None:
        require(self, mu=self.mu)
        require(self, positive=True, max_load=self.max_load)

    def row_names(self, robot: Robot) -> list[str]:
        return [f"{c.name} {name}" for c in robot.description.contacts for name, _ in self._faces(robot, c)]

    def bind(self, rows: LimitRows, context: Context) -> Callable[[], None]:
        robot, normal_rows, row = context.robot, [], 0
        for index, contact in enumerate(robot.description.contacts):
            entries = np.flatnonzero(robot.force_contact == index)
            for name, face in self._faces(robot, contact):
                rows.matrix[row, robot.nv + entries] = np.array(face)[robot.force_axis[entries]]
                rows.upper[row] = 0.0
                if name == _NORMAL:
                    normal_rows.append(row)
                row += 1
        rows.lower[normal_rows] = 0.0
        largest = self.max_load * robot.mass * GRAVITY
        return bind(_fill, rows.upper, indices(normal_rows), context.reference.support, largest)

    def _faces(self, robot: Robot, contact: Contact) -> Iterator[tuple[str, list[float]]]:
        """Each face as a row on the wrench (f_x, f_y, f_n, m_x, m_y, m_z)."""
        mu = self.mu if robot.layout.planar else self.mu / math.sqrt(2)
        yield _NORMAL, [0, 0, 1, 0, 0, 0]
        for sign in (1, -1):
            yield "friction", [sign, 0, -mu, 0, 0, 0]
            if not robot.layout.planar:
                yield "friction", [0, sign, -mu, 0, 0, 0]
        if contact.half_size is None:
            return
        (x, y), moments = contact.half_size, robot.layout.moment_axes(contact)
        for sign in (1, -1):
            if 4 in moments:
                yield "centre of pressure", [0, 0, -x, 0, sign, 0]
            if 3 in moments:
                yield "centre of pressure", [0, 0, -y, sign, 0, 0]
        if 5 in moments:  # the yaw moment that friction at the corners can give
            for a, b, sign in itertools.product((1, -1) if y else (0,), (1, -1) if x else (0,), (1, -1)):
                yield "yaw moment", [a * y, b * x, -mu * (x + y), sign * a * mu, sign * b * mu, sign]


@kernel
def _fill(upper: Array, normal_rows: Indices, support: Array, largest: float) -> None:
    for foot in range(support.shape[0]):
        # A foot in swing has no force in the dynamics at all, so its bound is not needed.
        upper[normal_rows[foot]] = min(support[foot], 1.0) * largest if support[foot] > 0.0 else largest
