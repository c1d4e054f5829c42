"""The MFT polyhedron as a soft limit (11), (14)."""

from collections.abc import Callable, Sequence

import numpy as np

from mft_wbc.control._terms import Context, Limit, LimitRows, require
from mft_wbc.errors import InputError, unknown_name
from mft_wbc.kernels import Array, Flags, Indices, add, bind, column, cross, dot, indices, inner, kernel, rotate, vector
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Frames, Limb, LimbModel, Robot, mount_frames


class PreferableSpace(Limit):
    """A p̃ ≤ b + ε Δt²/2, where p̃ = p + ṗ Δt + p̈ Δt²/2 is the posture ``horizon`` seconds ahead (5).

    These are the rows (6) and (7) divided by Δt²/2, so that ε is an acceleration like every task's
    error and ``weight``, in s⁴/rad² or s⁴/m², compares with theirs.
    """

    def __init__(
        self, polyhedra: Polyhedron | Sequence[Polyhedron], weight: float = 1e3, horizon: float = 0.05
    ) -> None:
        require(self, positive=True, weight=weight, horizon=horizon)
        self.polyhedra = (polyhedra,) if isinstance(polyhedra, Polyhedron) else tuple(polyhedra)
        self.weight, self.horizon = float(weight), float(horizon)
        if not self.polyhedra:
            raise InputError("PreferableSpace needs one or more polyhedra")

    def row_names(self, robot: Robot) -> list[str]:
        return [f"{p.limb} face {face}" for p in self.polyhedra for face in range(len(p.b))]

    def slack_weight(self) -> float:
        return self.weight

    def bind(self, rows: LimitRows, context: Context) -> Callable[[], None]:
        faces = [(p, normal, offset) for p in self.polyhedra for normal, offset in _faces(context.robot, p)]
        fills = []
        for space, binder in (("joint", self._bind_joint), ("cartesian", self._bind_cartesian)):
            if chosen := [row for row, face in enumerate(faces) if face[0].space == space]:
                polyhedra, normals, offsets = zip(*(faces[row] for row in chosen), strict=True)
                limbs = [_limb(context.robot, polyhedron) for polyhedron in polyhedra]
                fills += binder(rows, indices(chosen), limbs, normals, np.array(offsets, dtype=float), context)

        def fill() -> None:
            for part in fills:
                part()

        return fills[0] if len(fills) == 1 else fill

    def _bind_joint(
        self,
        rows: LimitRows,
        chosen: Indices,
        limbs: list[Limb],
        normals: Sequence[Array],
        offsets: Array,
        context: Context,
    ) -> list[Callable[[], None]]:
        tree, dynamics = context.robot.tree, context.dynamics
        on_q = np.zeros((len(chosen), context.robot.nq))
        for face, (limb, normal) in enumerate(zip(limbs, normals, strict=True)):
            on_q[face, tree.position_indices(list(limb.joints))] = normal
            rows.matrix[chosen[face], tree.velocity_indices(list(limb.joints))] = normal
        return [bind(_fill_joint, rows, chosen, on_q, offsets, dynamics.q, dynamics.v, self.horizon)]

    def _bind_cartesian(
        self,
        rows: LimitRows,
        chosen: Indices,
        limbs: list[Limb],
        normals: Sequence[Array],
        offsets: Array,
        context: Context,
    ) -> list[Callable[[], None]]:
        distinct = list({limb.name: limb for limb in limbs}.values())
        models = [LimbModel(context.robot, limb) for limb in distinct]
        if footless := [model.limb.name for model in models if not model.axes]:
            raise InputError(f"limb '{footless[0]}' places no foot, so its polyhedron must be in joint space")
        owners, in_space = indices([distinct.index(limb) for limb in limbs]), np.zeros((len(chosen), 3))
        for face, normal in enumerate(normals):
            in_space[face, list(models[owners[face]].axes)] = normal
        mounts, carrying, refresh = mount_frames(context.dynamics, models)
        feet = indices([model.frame for model in models]), context.dynamics.frames, mounts, carrying
        return [refresh, bind(_fill_cartesian, rows, chosen, in_space, offsets, owners, *feet, self.horizon)]


def _faces(robot: Robot, polyhedron: Polyhedron) -> list[tuple[Array, float]]:
    expected = len(polyhedron.b), len(_limb(robot, polyhedron).joints)
    if np.shape(polyhedron.A) != expected:
        raise InputError(f"A of limb '{polyhedron.limb}' has shape {np.shape(polyhedron.A)}; expected {expected}")
    return list(zip(polyhedron.A, polyhedron.b, strict=True))


def _limb(robot: Robot, polyhedron: Polyhedron) -> Limb:
    limbs = {limb.name: limb for limb in robot.description.limbs}
    if polyhedron.limb not in limbs:
        raise unknown_name("limb", polyhedron.limb, limbs)
    return limbs[polyhedron.limb]


@kernel
def _fill_joint(
    rows: LimitRows, chosen: Indices, on_q: Array, offsets: Array, q: Array, v: Array, horizon: float
) -> None:
    for face in range(chosen.shape[0]):
        coasting = inner(q, on_q[face]) + horizon * inner(v, rows.matrix[chosen[face]])
        rows.upper[chosen[face]] = 2 / horizon**2 * (offsets[face] - coasting)


@kernel
def _fill_cartesian(
    rows: LimitRows,
    chosen: Indices,
    normals: Array,
    offsets: Array,
    owners: Indices,
    feet: Indices,
    frames: Frames,
    mounts: Frames,
    carrying: Flags,
    horizon: float,
) -> None:
    """p is the foot as seen from the limb's mount, so the motion of the base and of any serial hip drops out."""
    for face in range(chosen.shape[0]):
        row, limb = chosen[face], owners[face]
        foot, normal = feet[limb], rotate(mounts.rotation[limb], vector(normals[face]))
        spin = vector(mounts.velocity[limb], 3)
        position = add(vector(frames.position[foot]), vector(mounts.position[limb]), -1.0)
        carried = add(vector(mounts.velocity[limb]), cross(spin, position))
        velocity = add(vector(frames.velocity[foot]), carried, -1.0)
        carried = add(vector(mounts.drift[limb]), cross(vector(mounts.drift[limb], 3), position))
        carried = add(carried, cross(spin, add(cross(spin, position), velocity, 2.0)))
        drift = add(vector(frames.drift[foot]), carried, -1.0)
        for j in range(frames.jacobian.shape[2]):
            if not carrying[limb, j]:
                rows.matrix[row, j] = dot(normal, column(frames.jacobian[foot], j))
        coasting = dot(normal, add(position, velocity, horizon))
        rows.upper[row] = 2 / horizon**2 * (offsets[face] - coasting) - dot(normal, drift)
