"""The MFT polyhedron as a soft limit (11), (14)."""

from collections.abc import Callable, Sequence

import numpy as np

from mft_wbc._kernels import Array, Indices, bind, indices, kernel
from mft_wbc._linalg import add, column, cross, dot, inner, rotate, vector
from mft_wbc.control._terms import Context, Limit, LimitRows, require
from mft_wbc.errors import InputError, _unknown_name
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Limb, Robot
from mft_wbc.model._kinematics import BASE, FIRST_CONTACT, Frames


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
        if len({polyhedron.space for polyhedron in self.polyhedra}) != 1:
            raise InputError("PreferableSpace needs one or more polyhedra, all in the same space")

    def row_names(self, robot: Robot) -> list[str]:
        return [f"{p.limb} face {face}" for p in self.polyhedra for face in range(len(p.b))]

    def slack_weight(self) -> float:
        return self.weight

    def bind(self, rows: LimitRows, context: Context) -> Callable[[], None]:
        robot, dynamics = context.robot, context.dynamics
        offsets = np.concatenate([polyhedron.b for polyhedron in self.polyhedra]).astype(float)
        faces = [(_limb(robot, polyhedron), normal) for polyhedron in self.polyhedra for normal in polyhedron.A]
        if self.polyhedra[0].space == "joint":
            on_q = np.zeros((len(faces), robot.nq))
            for row, (limb, normal) in enumerate(faces):
                on_q[row, robot._tree.position_indices(list(limb.joints))] = normal
                rows.matrix[row, robot._tree.velocity_indices(list(limb.joints))] = normal
            return bind(_fill_joint, rows, on_q, offsets, dynamics.q, dynamics.v, self.horizon)
        normals = np.zeros((len(faces), 3))
        for row, (limb, normal) in enumerate(faces):
            normals[row, ["xyz".index(axis) for axis in limb.axes]] = normal
        feet = indices([FIRST_CONTACT + robot.contact_index(limb.contact) for limb, _ in faces])
        return bind(_fill_cartesian, rows, normals, offsets, feet, dynamics.frames, robot._tree.base_nv, self.horizon)


def _limb(robot: Robot, polyhedron: Polyhedron) -> Limb:
    limbs = {limb.name: limb for limb in robot.description.limbs}
    if polyhedron.limb not in limbs:
        raise _unknown_name("limb", polyhedron.limb, limbs)
    expected = len(polyhedron.b), len(limbs[polyhedron.limb].joints)
    if np.shape(polyhedron.A) != expected:
        raise InputError(f"A of limb '{polyhedron.limb}' has shape {np.shape(polyhedron.A)}; expected {expected}")
    return limbs[polyhedron.limb]


@kernel
def _fill_joint(rows: LimitRows, on_q: Array, offsets: Array, q: Array, v: Array, horizon: float) -> None:
    for row in range(offsets.shape[0]):
        coasting = inner(q, on_q[row]) + horizon * inner(v, rows.matrix[row])
        rows.upper[row] = 2 / horizon**2 * (offsets[row] - coasting)


@kernel
def _fill_cartesian(
    rows: LimitRows, normals: Array, offsets: Array, feet: Indices, frames: Frames, base_nv: int, horizon: float
) -> None:
    """p is the foot as seen from the base, so the base's own motion drops out."""
    spin = vector(frames.velocity[BASE], 3)
    for row in range(offsets.shape[0]):
        foot, normal = feet[row], rotate(frames.rotation[BASE], vector(normals[row]))
        position = add(vector(frames.position[foot]), vector(frames.position[BASE]), -1.0)
        carried = add(vector(frames.velocity[BASE]), cross(spin, position))
        velocity = add(vector(frames.velocity[foot]), carried, -1.0)
        carried = add(vector(frames.drift[BASE]), cross(vector(frames.drift[BASE], 3), position))
        carried = add(carried, cross(spin, add(cross(spin, position), velocity, 2.0)))
        drift = add(vector(frames.drift[foot]), carried, -1.0)
        for j in range(base_nv, frames.jacobian.shape[2]):
            rows.matrix[row, j] = dot(normal, column(frames.jacobian[foot], j))
        coasting = dot(normal, add(position, velocity, horizon))
        rows.upper[row] = 2 / horizon**2 * (offsets[row] - coasting) - dot(normal, drift)
