"""The equations of motion with the loop forces eliminated: (12), (18) and (20).

With Λ = (J_h M⁻¹ J_hᵀ)⁻¹ and Nᵀ = I − J_hᵀ Λ J_h M⁻¹, over independent rows of J_h,

    M q̈ + Nᵀ H + J_hᵀ Λ J̇_h v = Nᵀ Sₐᵀ τ + Nᵀ J_cᵀ f.                                  (18)

Its driven rows (20) give τ as an affine function of x = (q̈, f). Its projection on the motions
that no actuator or loop resists gives the equality (12). Those motions are the base's, and any that
the passive joints keep when the actuators are locked, such as a spring or a rod that can spin.

Λ is never formed. With Z a basis of the motions that the loops allow, Nᵀ = M Z (Zᵀ M Z)⁻¹ Zᵀ. And with any y for which
J_h y = J̇_h v, the term J_hᵀ Λ J̇_h v is (I − Nᵀ) M y. Z has few columns, however many loops there are.
"""

from typing import NamedTuple

import numpy as np

from mft_wbc.kernels import Array, Indices, accumulate, bind, clear, copy, inner, kernel, row_reduce, solve_definite
from mft_wbc.model._dynamics import Dynamics
from mft_wbc.model._kinematics import Loops
from mft_wbc.model._loop_system import LoopSystem, loop_system, solve_loops


class _Work(NamedTuple):
    system: LoopSystem
    motions: Array  # Zᵀ: first those that no motor drives, and then each motor's
    closing: Array  # y
    momenta: Array  # Zᵀ M, and then M y
    mobility_system: Array  # [Zᵀ M Z | Zᵀ M Sₐᵀ]
    projector: Array  # one row of Sₐ Nᵀ
    torque_system: Array  # [Sₐ Nᵀ Sₐᵀ | the rest of (20)]
    torque_rows: Indices
    torque_columns: Indices
    places: Indices


class ClosedChain:
    """Two affine maps of (q̈, f, 1), refreshed from a ``Dynamics`` by ``update``.

    Attributes:
        unactuated: Rows that must give zero, (12).
        torque: Rows that give τ, (20).
    """

    def __init__(self, dynamics: Dynamics) -> None:
        robot = dynamics.robot
        nv, layout, driven = robot.nv, robot.layout, len(robot.actuator_names)
        width = nv + len(robot.force_axis) + 1
        self.unactuated = np.zeros((robot.mobility - driven, width))
        self.torque = np.zeros((driven, width))
        inputs = [*range(layout.base_nv), *layout.driven_v]
        system = loop_system(dynamics.kinematics, layout.passive_v, robot.loop_rank, inputs, sides=1)
        work = _Work(
            system,
            system.motions,
            system.solutions[0],
            np.zeros((robot.mobility + 1, nv)),
            np.zeros((robot.mobility, robot.mobility + driven)),
            np.zeros(nv),
            np.zeros((driven, driven + width)),
            np.zeros(driven, dtype=np.int64),
            np.zeros(driven, dtype=np.int64),
            np.zeros(driven + width, dtype=np.int64),
        )
        terms = dynamics.mass_matrix, dynamics.bias, dynamics.contact_jacobian, dynamics.loops
        self.update = bind(_update, *terms, layout.driven_v, work, self.unactuated, self.torque)


@kernel
def _update(
    mass: Array,
    bias: Array,
    contact_jacobian: Array,
    loops: Loops,
    driven: Indices,
    work: _Work,
    unactuated: Array,
    torque: Array,
) -> None:
    copy(work.system.right[0], loops.drift)
    solve_loops(work.system, loops.jacobian)
    for row in range(unactuated.shape[0]):
        clear(unactuated[row])
        for j in range(mass.shape[0]):
            if work.motions[row, j] != 0.0:
                _add_equation(unactuated[row], mass, bias, contact_jacobian, j, work.motions[row, j])
    if work.motions.shape[0] < mass.shape[0]:
        _weigh_motions(mass, driven, work)
        _solve_torques(mass, bias, contact_jacobian, driven, work, torque)
    else:  # without loops, N is the identity
        for a in range(driven.shape[0]):
            clear(torque[a])
            _add_equation(torque[a], mass, bias, contact_jacobian, driven[a], 1.0)


@kernel
def _add_equation(row: Array, mass: Array, bias: Array, contact_jacobian: Array, index: int, scale: float) -> None:
    """Add a multiple of one row of M q̈ − J_cᵀ f + H."""
    accumulate(row, mass[index], scale)
    for k in range(contact_jacobian.shape[0]):
        row[mass.shape[0] + k] -= scale * contact_jacobian[k, index]
    row[-1] += scale * bias[index]


@kernel
def _weigh_motions(mass: Array, driven: Indices, work: _Work) -> None:
    """Fill ``work.momenta``, and leave (Zᵀ M Z)⁻¹ Zᵀ M Sₐᵀ in the right part of ``work.mobility_system``."""
    count = work.motions.shape[0]
    for i in range(count + 1):
        motion = work.motions[i] if i < count else work.closing
        clear(work.momenta[i])
        for j in range(mass.shape[0]):
            if motion[j] != 0.0:
                accumulate(work.momenta[i], mass[j], motion[j])
    for i in range(count):
        for k in range(i, count):
            work.mobility_system[i, k] = inner(work.momenta[i], work.motions[k])
        for a in range(driven.shape[0]):
            work.mobility_system[i, count + a] = work.momenta[i, driven[a]]
    solve_definite(work.mobility_system)


@kernel
def _solve_torques(
    mass: Array, bias: Array, contact_jacobian: Array, driven: Indices, work: _Work, torque: Array
) -> None:
    nv, mobility, count = mass.shape[0], work.motions.shape[0], driven.shape[0]
    projector, closing = work.projector, work.momenta[mobility]
    for a in range(count):
        clear(projector)
        for i in range(mobility):
            accumulate(projector, work.motions[i], work.mobility_system[i, mobility + a])
        row = work.torque_system[a]
        for k in range(count):
            row[k] = projector[driven[k]]
        copy(row[count:], mass[driven[a]])
        for k in range(contact_jacobian.shape[0]):
            row[count + nv + k] = -inner(contact_jacobian[k], projector)
        row[-1] = inner(bias, projector) + closing[driven[a]] - inner(closing, projector)
    row_reduce(work.torque_system, work.torque_system.shape, count, work.torque_rows, work.torque_columns, work.places)
    for a in range(count):
        copy(torque[work.torque_columns[a]], work.torque_system[a, count:])
