"""The MFT polyhedron as a soft limit (11), (14)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mft_wbc.control import Context, Limit, LimitRows, require_positive
from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Indices, add, bind, column, dot, indices, inner, kernel, rotate, vector
from mft_wbc.mft import Polyhedron
from mft_wbc.model import FootMotion, LimbFeet, Robot


class _Face(NamedTuple):
    """normal · p ≤ offset, for the coordinates p of a limb."""

    row: int
    limb: str
    normal: Array
    offset: float
    room: float  # how far it moves out with full leeway


class _JointFaces(NamedTuple):
    row: Indices
    normal: Array  # laid out like q
    offset: Array
    room: Array


class _FootFaces(NamedTuple):
    row: Indices
    normal: Array  # x, y and z in the axes of the limb's mount
    offset: Array
    room: Array
    foot: Indices


class PreferableSpace(Limit):
    """Keeps limbs inside their MFT polyhedra, softly: A p̃ ≤ b + ε Δt²/2.

    p̃ = p + ṗ Δt + p̈ Δt²/2 is the limb's posture a time Δt ahead (5). The rows are (6) and (7) divided by Δt²/2.
    That makes the slack ε an acceleration, like the error of a task, so their weights compare.

    As ``Reference.leeway`` goes to 1, the faces move out to those of ``floors``. Δt then shrinks to half, since a long
    look ahead brakes a fast leg well inside the polyhedron.

    Args:
        polyhedra: One or more, as ``preferable_polyhedra`` gives them. Each face is a row.
        weight: Of each row's slack (s⁴/rad² in joint space, s⁴/m² in Cartesian space).
        horizon: Δt, how far it looks ahead (s).
        floors: For each polyhedron, what ``Polyhedron.widened`` gives. With none, the leeway is not used.

    Attributes:
        polyhedra: As given, in a tuple.
        weight: As given.
        horizon: As given.
        floors: As given, in a tuple.

    Raises:
        InputError: There is no polyhedron, a floor has other normals, or a number is not positive and finite.
    """

    def __init__(
        self,
        polyhedra: Polyhedron | Sequence[Polyhedron],
        weight: float = 1e3,
        horizon: float = 0.05,
        floors: Sequence[Polyhedron] = (),
    ) -> None:
        require_positive(self, weight=weight, horizon=horizon)
        self.polyhedra = (polyhedra,) if isinstance(polyhedra, Polyhedron) else tuple(polyhedra)
        self.weight, self.horizon = float(weight), float(horizon)
        if not self.polyhedra:
            raise InputError(f"{self.name} needs one or more polyhedra")
        self.floors = tuple(floors)
        if floors and [floor.A.tolist() for floor in floors] != [space.A.tolist() for space in self.polyhedra]:
            raise InputError(f"{self.name} needs a floor with the same normals for each polyhedron, or none at all")

    def row_names(self, robot: Robot) -> list[str]:
        return [f"{polyhedron.limb} face {face}" for polyhedron in self.polyhedra for face in range(len(polyhedron.b))]

    def slack_weight(self) -> float:
        return self.weight

    def planner_polyhedra(self) -> tuple[Polyhedron, ...]:
        return self.polyhedra

    def bind(self, rows: LimitRows, context: Context) -> Callable[[], None]:
        fills = []
        if faces := self._faces(context.robot, "joint"):
            fills.append(self._bind_joints(rows, faces, context))
        if faces := self._faces(context.robot, "cartesian"):
            fills += self._bind_feet(rows, faces, context)

        def fill_all() -> None:
            for fill in fills:
                fill()

        return fills[0] if len(fills) == 1 else fill_all

    def _faces(self, robot: Robot, space: str) -> list[_Face]:
        """The faces of the polyhedra that are in one space."""
        faces, first_row = [], 0
        for polyhedron, floor in zip(self.polyhedra, self.floors or self.polyhedra, strict=True):
            shape, expected = np.shape(polyhedron.A), (len(polyhedron.b), len(robot.limb(polyhedron.limb).joints))
            if shape != expected:
                raise InputError(f"A of limb '{polyhedron.limb}' has shape {shape}; expected {expected}")
            if polyhedron.space == space:
                for k, offset in enumerate(polyhedron.b):
                    room = float(floor.b[k] - offset)
                    faces.append(_Face(first_row + k, polyhedron.limb, polyhedron.A[k], float(offset), room))
            first_row += len(polyhedron.b)
        return faces

    def _bind_joints(self, rows: LimitRows, faces: list[_Face], context: Context) -> Callable[[], None]:
        robot, dynamics = context.robot, context.dynamics
        table = _JointFaces(
            row=indices([face.row for face in faces]),
            normal=np.zeros((len(faces), robot.nq)),
            offset=np.array([face.offset for face in faces]),
            room=np.array([face.room for face in faces]),
        )
        for k, face in enumerate(faces):
            joints = robot.limb(face.limb).joints
            table.normal[k, robot.layout.position_indices(joints)] = face.normal
            rows.matrix[face.row, robot.layout.velocity_indices(joints)] = face.normal
        return bind(_fill_joints, rows, table, dynamics.q, dynamics.v, self.horizon, self._leeway(context))

    def _bind_feet(self, rows: LimitRows, faces: list[_Face], context: Context) -> list[Callable[[], None]]:
        limbs = sorted({face.limb for face in faces})
        feet = LimbFeet(context.dynamics, limbs)
        table = _FootFaces(
            row=indices([face.row for face in faces]),
            normal=np.zeros((len(faces), 3)),
            offset=np.array([face.offset for face in faces]),
            room=np.array([face.room for face in faces]),
            foot=indices([limbs.index(face.limb) for face in faces]),
        )
        for k, face in enumerate(faces):
            table.normal[k, feet.axes[table.foot[k]]] = face.normal
        return [feet.update, bind(_fill_feet, rows, table, feet.motion, self.horizon, self._leeway(context))]

    def _leeway(self, context: Context) -> Array:
        has_room = any((floor.b > space.b).any() for floor, space in zip(self.floors, self.polyhedra, strict=False))
        return context.reference.leeway if has_room else np.zeros(1)


@kernel
def _fill_joints(rows: LimitRows, faces: _JointFaces, q: Array, v: Array, horizon: float, leeway: Array) -> None:
    horizon *= 1 - leeway[0] / 2
    for face in range(faces.row.shape[0]):
        row = faces.row[face]
        coasting = inner(q, faces.normal[face]) + horizon * inner(v, rows.matrix[row])  # A p̃ with p̈ = 0
        rows.upper[row] = 2 / horizon**2 * (faces.offset[face] + leeway[0] * faces.room[face] - coasting)


@kernel
def _fill_feet(rows: LimitRows, faces: _FootFaces, feet: FootMotion, horizon: float, leeway: Array) -> None:
    horizon *= 1 - leeway[0] / 2
    for face in range(faces.row.shape[0]):
        row, foot = faces.row[face], faces.foot[face]
        normal = rotate(feet.mount_rotation[foot], vector(faces.normal[face]))
        coasting = dot(normal, add(vector(feet.position[foot]), vector(feet.velocity[foot]), horizon))
        drift = dot(normal, vector(feet.drift[foot]))
        for j in range(feet.jacobian.shape[2]):
            rows.matrix[row, j] = dot(normal, column(feet.jacobian[foot], j))
        rows.upper[row] = 2 / horizon**2 * (faces.offset[face] + leeway[0] * faces.room[face] - coasting) - drift
