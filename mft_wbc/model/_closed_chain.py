"""The equations of motion with the loop forces eliminated: (12), (18) and (20).

With Λ = (J_h M⁻¹ J_hᵀ)⁻¹ and Nᵀ = I − J_hᵀ Λ J_h M⁻¹, over independent rows of J_h,

    M q̈ + Nᵀ H + J_hᵀ Λ J̇_h v = Nᵀ Sₐᵀ τ + Nᵀ J_cᵀ f.                                  (18)

Its driven rows (20) give τ as an affine function of x = (q̈, f). Its projection on the motions
that no actuator or loop resists gives the equality (12). Those motions are the base's, and any that
the passive joints keep when the actuators are locked, such as a spring or a rod that can spin.
"""

from typing import NamedTuple

import numpy as np

from mft_wbc.kernels import Array, Indices, accumulate, bind, clear, copy, inner, kernel, row_reduce, solve_definite
from mft_wbc.model._dynamics import Dynamics
from mft_wbc.model._kinematics import Loops


class _Work(NamedTuple):
    passive_system: Array  # J_h's passive columns
    loop_rows: Indices
    loop_columns: Indices
    mass_system: Array  # [M | J_hᵀ]
    responses: Array  # [J_h M⁻¹ | J̇_h v]
    loop_system: Array  # [J_h M⁻¹ J_hᵀ | J_h Sₐᵀ]
    projector: Array  # one row of Nᵀ, then the same row of J_hᵀ Λ J̇_h v
    torque_system: Array  # [Sₐ Nᵀ Sₐᵀ | the rest of (20)]
    torque_rows: Indices
    torque_columns: Indices
    largest: Array


class ClosedChain:
    """Two affine maps of (q̈, f, 1), refreshed from a ``Dynamics`` by ``update``.

    Attributes:
        unactuated: Rows that must give zero, (12).
        torque: Rows that give τ, (20).
    """

    def __init__(self, dynamics: Dynamics) -> None:
        robot = dynamics.robot
        nv, rank, driven = robot.nv, robot.loop_rank, len(robot.actuator_names)
        width = nv + len(robot.force_axis) + 1
        self.unactuated = np.zeros((robot.mobility - driven, width))
        self.torque = np.zeros((driven, width))
        rows = len(dynamics.loops.gap)
        work = _Work(
            np.zeros((rows, len(robot.layout.passive_v))),
            np.zeros(rows, dtype=np.int64),
            np.zeros(rank, dtype=np.int64),
            np.zeros((nv, nv + rank)),
            np.zeros((rank, nv + 1)),
            np.zeros((rank, rank + driven)),
            np.zeros(nv + 1),
            np.zeros((driven, driven + width)),
            np.zeros(driven, dtype=np.int64),
            np.zeros(driven, dtype=np.int64),
            np.zeros(max(rows, driven)),
        )
        terms = dynamics.mass_matrix, dynamics.bias, dynamics.contact_jacobian, dynamics.loops
        self.update = bind(
            _update, *terms, robot.layout.driven_v, robot.layout.passive_v, work, self.unactuated, self.torque
        )


@kernel
def _update(
    mass: Array,
    bias: Array,
    contact_jacobian: Array,
    loops: Loops,
    driven: Indices,
    passive: Indices,
    work: _Work,
    unactuated: Array,
    torque: Array,
) -> None:
    for i in range(loops.jacobian.shape[0]):
        for k in range(passive.shape[0]):
            work.passive_system[i, k] = loops.jacobian[i, passive[k]]
    row_reduce(work.passive_system, passive.shape[0], work.loop_rows, work.loop_columns, work.largest)

    base = mass.shape[0] - driven.shape[0] - passive.shape[0]
    for row in range(unactuated.shape[0]):
        clear(unactuated[row])
    for row in range(base):
        _add_equation(unactuated[row], mass, bias, contact_jacobian, row, 1.0)
    row = base
    for k in range(passive.shape[0]):
        if row < unactuated.shape[0] and k not in work.loop_columns:
            _add_equation(unactuated[row], mass, bias, contact_jacobian, passive[k], 1.0)
            for i in range(work.loop_columns.shape[0]):
                follower = passive[work.loop_columns[i]]
                _add_equation(unactuated[row], mass, bias, contact_jacobian, follower, -work.passive_system[i, k])
            row += 1

    _solve_loop_forces(mass, loops, driven, work)
    _solve_torques(mass, bias, contact_jacobian, loops, driven, work, torque)


@kernel
def _add_equation(row: Array, mass: Array, bias: Array, contact_jacobian: Array, index: int, scale: float) -> None:
    """Add a multiple of one row of M q̈ − J_cᵀ f + H."""
    accumulate(row, mass[index], scale)
    for k in range(contact_jacobian.shape[0]):
        row[mass.shape[0] + k] -= scale * contact_jacobian[k, index]
    row[-1] += scale * bias[index]


@kernel
def _solve_loop_forces(mass: Array, loops: Loops, driven: Indices, work: _Work) -> None:
    """Fill ``work.responses``, and leave Λ J_h Sₐᵀ in the right part of ``work.loop_system``.

    M is taken in reverse order: eliminated from the leaves of the tree, it keeps its zeros.
    """
    nv, rank = mass.shape[0], work.loop_columns.shape[0]
    for j in range(nv):
        copy(work.mass_system[nv - 1 - j], mass[j, ::-1])
        for i in range(rank):
            work.mass_system[nv - 1 - j, nv + i] = loops.jacobian[work.loop_rows[i], j]
    solve_definite(work.mass_system)
    for i in range(rank):
        response, row = work.responses[i], work.loop_system[i]
        copy(response, work.mass_system[::-1, nv + i])
        response[nv] = loops.drift[work.loop_rows[i]]
        for k in range(i, rank):
            row[k] = inner(loops.jacobian[work.loop_rows[k]], response)
        for a in range(driven.shape[0]):
            row[rank + a] = loops.jacobian[work.loop_rows[i], driven[a]]
    solve_definite(work.loop_system)


@kernel
def _solve_torques(
    mass: Array, bias: Array, contact_jacobian: Array, loops: Loops, driven: Indices, work: _Work, torque: Array
) -> None:
    nv, rank, count = mass.shape[0], work.loop_columns.shape[0], driven.shape[0]
    projector = work.projector
    for a in range(count):
        clear(projector)
        projector[driven[a]] = 1.0
        for i in range(rank):
            accumulate(projector, work.responses[i], -work.loop_system[i, rank + a])
        row = work.torque_system[a]
        for k in range(count):
            row[k] = projector[driven[k]]
        copy(row[count:], mass[driven[a]])
        for k in range(contact_jacobian.shape[0]):
            row[count + nv + k] = -inner(contact_jacobian[k], projector)
        row[-1] = inner(bias, projector) - projector[nv]
    row_reduce(work.torque_system, count, work.torque_rows, work.torque_columns, work.largest)
    for a in range(count):
        copy(torque[work.torque_columns[a]], work.torque_system[a, count:])
