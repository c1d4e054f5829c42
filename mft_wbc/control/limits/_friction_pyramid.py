"""What the ground can give (13), (19)."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from mft_wbc.control import Context, Limit, LimitRows, require_non_negative, require_positive
from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Indices, bind, indices, kernel, rotate, store, unrotate, vector
from mft_wbc.model import FIRST_CONTACT, GRAVITY, Contact, Robot

_NORMAL = "normal force"
_MOMENT_X, _MOMENT_Y, _MOMENT_Z = 3, 4, 5


class _Turning(NamedTuple):
    """The faces of friction that stay with the ground while a sole tilts."""

    rows: Indices
    feet: Indices
    columns: Indices
    """Of each one's f_x, which f_y and f_n follow."""
    faces: Array


@dataclass(frozen=True)
class FrictionPyramid(Limit):
    """Keeps each contact from slipping, tipping and twisting, and bounds its normal force.

    In each contact's ground frame, |f_x| and |f_y| are at most μ/√2 f_n: the pyramid inside the friction cone.
    A planar robot has the exact cone, |f_x| ≤ μ f_n.

    The normal force f_n lies between zero and ``Reference.support`` times ``max_load`` times the robot's weight.
    The planner uses that bound to ramp the force at touch-down and lift-off.

    Args:
        mu: The friction coefficient.
        max_load: The largest normal force on one foot, in multiples of the robot's weight.
        sides: Of the pyramid in space. With 8 it holds 92% of the cone's radius, where 4 hold 71%.
        follows_soles: Whether the pyramid of a sole in space tilts with it. If not, it stands on
            ``Reference.ground_rotation``, as that of a point foot does. Then a sole that tips can still bear a load.

    Raises:
        InputError: A parameter is negative or not finite, or ``max_load`` is zero.
    """

    mu: float = 0.6
    max_load: float = 3.0
    sides: Literal[4, 8] = 4
    follows_soles: bool = True

    def __post_init__(self) -> None:
        require_non_negative(self, mu=self.mu)
        require_positive(self, max_load=self.max_load)
        if self.sides not in (4, 8):
            raise InputError(f"{self.name}: sides must be 4 or 8 (got {self.sides})")

    def row_names(self, robot: Robot) -> list[str]:
        contacts = robot.description.contacts
        return [f"{contact.name} {name}" for contact in contacts for name, _ in self._faces(robot, contact)]

    def bind(self, rows: LimitRows, context: Context) -> Callable[[], None]:
        robot, normal_rows, turning, row = context.robot, [], [], 0
        for foot, contact in enumerate(robot.description.contacts):
            in_f = robot.layout.force_indices(contact.name)
            for name, face in self._faces(robot, contact):
                rows.matrix[row, robot.nv + in_f] = np.array(face)[robot.layout.force_axis[in_f]]
                rows.upper[row] = 0.0
                if name == _NORMAL:
                    normal_rows.append(row)
                if name == "friction" and contact.half_size and not (self.follows_soles or robot.layout.planar):
                    turning.append((row, foot, robot.nv + in_f[0], *face[:3]))
                row += 1
        rows.lower[normal_rows] = 0.0
        max_force = self.max_load * robot.mass * GRAVITY
        table, reference = np.reshape(turning, (-1, 6)), context.reference
        faces = _Turning(indices(table[:, 0]), indices(table[:, 1]), indices(table[:, 2]), table[:, 3:].copy())
        rotations = context.dynamics.frames.rotation, reference.ground_rotation
        return bind(_fill, rows, indices(normal_rows), reference.support, max_force, faces, *rotations)

    def _faces(self, robot: Robot, contact: Contact) -> Iterator[tuple[str, list[float]]]:
        """Each face's name, and its row on the wrench (f_x, f_y, f_n, m_x, m_y, m_z)."""
        mu = self.mu if robot.layout.planar else self.mu * math.cos(math.pi / self.sides)
        yield _NORMAL, [0, 0, 1, 0, 0, 0]
        for sign in (1, -1):
            yield "friction", [sign, 0, -mu, 0, 0, 0]
            if not robot.layout.planar:
                yield "friction", [0, sign, -mu, 0, 0, 0]
        if self.sides == 8 and not robot.layout.planar:
            for along_x, along_y in itertools.product((math.sqrt(0.5), -math.sqrt(0.5)), repeat=2):
                yield "friction", [along_x, along_y, -mu, 0, 0, 0]
        if contact.half_size is None:
            return
        x, y = contact.half_size
        moments = robot.layout.moment_axes(contact)
        for sign in (1, -1):
            if _MOMENT_Y in moments:
                yield "centre of pressure", [0, 0, -x, 0, sign, 0]
            if _MOMENT_X in moments:
                yield "centre of pressure", [0, 0, -y, sign, 0, 0]
        if _MOMENT_Z in moments:
            # Friction at the corners gives the yaw moment. A line has two corners, and so half as many faces.
            signs_of_f_x = (1, -1) if y else (0,)
            signs_of_f_y = (1, -1) if x else (0,)
            for a, b, sign in itertools.product(signs_of_f_x, signs_of_f_y, (1, -1)):
                yield "yaw moment", [a * y, b * x, -mu * (x + y), sign * a * mu, sign * b * mu, sign]


@kernel
def _fill(
    rows: LimitRows,
    normal_rows: Indices,
    support: Array,
    max_force: float,
    turning: _Turning,
    rotation: Array,
    ground_rotation: Array,
) -> None:
    for k in range(turning.rows.shape[0]):
        foot = turning.feet[k]
        in_world = rotate(ground_rotation[foot], vector(turning.faces[k]))
        store(rows.matrix[turning.rows[k], turning.columns[k] :], unrotate(rotation[FIRST_CONTACT + foot], in_world))
    for foot in range(support.shape[0]):
        if support[foot] > 0.0:
            rows.upper[normal_rows[foot]] = min(support[foot], 1.0) * max_force
        else:  # the controller takes a swing foot's force out of the dynamics, so it needs no bound of zero
            rows.upper[normal_rows[foot]] = max_force
