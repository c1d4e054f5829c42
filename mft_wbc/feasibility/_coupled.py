"""How a robot with sticking contacts answers its torques u (Vallinas Prieto et al.), and the wrenches that gives."""

import math
from typing import NamedTuple

import numpy as np

from mft_wbc.feasibility._contact_points import Points
from mft_wbc.kernels import (
    Array,
    Indices,
    accumulate,
    allocating_kernel,
    column,
    copy,
    cross,
    inner,
    kernel,
    rotate,
    solve_definite,
    store,
)
from mft_wbc.model import GRAVITY, Loops

RANK_TOLERANCE = 1e-8


class Terms(NamedTuple):
    """Of the equations of motion in one state."""

    mass: Array
    bias: Array
    loops: Loops
    driven: Indices
    com: Array
    points: Points
    weight: float
    planar: bool


@allocating_kernel
def coupled_wrenches(
    terms: Terms, sticking: Indices, opening: Indices, torques: Array, rays: Array, length: float
) -> tuple[Array, Array, Array, Array]:
    """The fields of a ``Lifting`` of the wrenches about the CoM, in units of the weight and of ``length`` times that.

    Its variables are each torque above its lowest, each below its highest, a slack for each opening point, and the
    rays' weights. ``torques`` has a row of lowest values and a row of highest ones. With ``rays``, the forces must be
    within those pyramids. With none, the ground may also pull.
    """
    felt, forces, lift = _respond(terms, sticking, opening)
    motors, lifts, sides = torques.shape[1], lift.shape[0], rays.shape[1]
    first_force, first_ray = motors + lifts, 2 * motors + lifts
    matrix = np.zeros((first_force + (felt.shape[0] if sides else 0), first_ray + sides * sticking.shape[0]))
    bound, output, offset = np.zeros(matrix.shape[0]), np.zeros((6, matrix.shape[1])), np.zeros(6)
    sizes = np.zeros(motors)
    for k in range(motors):
        sizes[k] = max(torques[1, k] - torques[0, k], terms.weight * length)
        matrix[k, k], matrix[k, motors + k], bound[k] = 1.0, 1.0, (torques[1, k] - torques[0, k]) / sizes[k]
    for i in range(lifts):
        largest = max(abs(lift[i, motors]), GRAVITY)
        for k in range(motors):
            largest = max(largest, abs(lift[i, k]) * terms.weight * length)
        bound[motors + i] = -_on_variables(lift[i], torques[0], sizes, 1 / largest, matrix[motors + i])
        matrix[motors + i, 2 * motors + i] = -1.0

    wrench, slopes = np.zeros(6), np.zeros(motors)
    for i in range(felt.shape[0]):
        at_lowest = _on_variables(forces[i], torques[0], sizes, 1 / terms.weight, slopes)
        if sides:
            accumulate(matrix[first_force + i], slopes, -1.0)
            bound[first_force + i] = at_lowest
            continue
        for k in range(sticking.shape[0]):
            _wrench(terms, sticking[k], (felt[i, 3 * k], felt[i, 3 * k + 1], felt[i, 3 * k + 2]), length, wrench)
            accumulate(offset, wrench, at_lowest)
            for axis in range(6):
                accumulate(output[axis], slopes, wrench[axis])
    for k in range(sticking.shape[0]):
        for side in range(sides):
            variable, ray = first_ray + k * sides + side, rotate(terms.points.ground[sticking[k]], column(rays, side))
            _wrench(terms, sticking[k], ray, length, wrench)
            for axis in range(6):
                output[axis, variable] = wrench[axis]
            for i in range(felt.shape[0]):
                matrix[first_force + i, variable] = inner(wrench[:3], felt[i, 3 * k :])
    return matrix, bound, output, offset


@kernel
def _on_variables(affine: Array, lowest: Array, sizes: Array, scale: float, slopes: Array) -> float:
    """Write an affine function of (u, 1) in the torques' variables. Returns its value at the lowest torques."""
    for k in range(sizes.shape[0]):
        slopes[k] = scale * affine[k] * sizes[k]
    return scale * (inner(lowest, affine) + affine[sizes.shape[0]])


@kernel
def _wrench(terms: Terms, point: int, force: tuple[float, float, float], length: float, wrench: Array) -> None:
    """Of a force at a point. A boom takes the moments of a foot's offset to the side."""
    position, com = terms.points.position[point], terms.com
    sideways = 0.0 if terms.planar else position[1] - com[1]
    arm = (position[0] - com[0]) / length, sideways / length, (position[2] - com[2]) / length
    store(wrench, force)
    store(wrench, cross(arm, force), 3)


@allocating_kernel
def _respond(terms: Terms, sticking: Indices, opening: Indices) -> tuple[Array, Array, Array]:
    """Three matrices. The last two are affine maps of (u, 1).

    - Orthonormal rows that span the stacked contact forces that do anything. The rest are internal to a foot, or are
      carried by the structure.
    - The forces' components along those rows: (12) and (17).
    - The normal acceleration of each opening point, which must not be negative: (18) to (20).
    """
    points, motors = terms.points, terms.driven.shape[0]
    free, forced = _free_motions(terms.loops)
    count, stacked = free.shape[0], 3 * sticking.shape[0]
    # From here on, an acceleration is forced + freeᵀ a.
    moves, drift = np.zeros((count, stacked)), np.zeros(stacked)
    for k in range(stacked):
        row = points.jacobian[sticking[k // 3], k % 3]
        drift[k] = points.drift[sticking[k // 3], k % 3] + inner(row, forced)
        for i in range(count):
            moves[i, k] = inner(row, free[i])
    felt = moves.copy()
    felt = felt[: _orthonormalise(felt, stacked)]
    rank, held = felt.shape[0], _times_transposed(felt, moves)

    # Solve for a: under each torque, under the bias, and under each felt force.
    inertia, system = _times_transposed(free, terms.mass), np.zeros((count, count + motors + 1 + rank))
    for i in range(count):
        for j in range(count):
            system[i, j] = inner(inertia[i], free[j])
        for k in range(motors):
            system[i, count + k] = free[i, terms.driven[k]]
        system[i, count + motors] = -inner(free[i], terms.bias) - inner(inertia[i], forced)
        for k in range(rank):
            system[i, count + motors + 1 + k] = held[k, i]
    solve_definite(system)

    # The felt forces are those that keep the sticking points from slipping.
    slip, forces = np.zeros((rank, rank + motors + 1)), np.zeros((rank, motors + 1))
    for k in range(rank):
        for i in range(count):
            accumulate(slip[k], system[i, count + motors + 1 :], held[k, i])
            accumulate(slip[k, rank:], system[i, count : count + motors + 1], -held[k, i])
        slip[k, -1] -= inner(felt[k], drift)
    solve_definite(slip)
    for k in range(rank):
        copy(forces[k], slip[k, rank:])

    lift = np.zeros((opening.shape[0], motors + 1))
    for row in range(opening.shape[0]):
        for axis in range(3):
            share, jacobian = points.ground[opening[row], axis, 2], points.jacobian[opening[row], axis]
            lift[row, -1] += share * (points.drift[opening[row], axis] + inner(jacobian, forced))
            for i in range(count):
                rise = share * inner(jacobian, free[i])
                accumulate(lift[row], system[i, count : count + motors + 1], rise)
                for k in range(rank):
                    accumulate(lift[row], forces[k], rise * system[i, count + motors + 1 + k])
    return felt, forces, lift


@allocating_kernel
def _free_motions(loops: Loops) -> tuple[Array, Array]:
    """Orthonormal rows that span the accelerations that the loops allow, and the least one that they force."""
    count, nv = loops.jacobian.shape
    rows, free, forced = np.zeros((count, nv + 1)), np.zeros((nv, nv)), np.zeros(nv)
    for i in range(count):
        copy(rows[i], loops.jacobian[i])
        rows[i, nv] = loops.drift[i]
    rank = _orthonormalise(rows, nv)
    for j in range(nv):
        free[j, j] = 1.0
    for i in range(rank):
        accumulate(forced, rows[i, :nv], -rows[i, nv])
        for j in range(nv):
            accumulate(free[j], rows[i, :nv], -rows[i, j])
    _orthonormalise(free, nv)
    return free[: nv - rank], forced


@kernel
def _orthonormalise(rows: Array, columns: int) -> int:
    """Gram-Schmidt on the first ``columns`` columns, longest row first. Returns how many first rows it made."""
    first_length = 0.0
    for rank in range(rows.shape[0]):
        longest, square = rank, 0.0
        for i in range(rank, rows.shape[0]):
            own = inner(rows[i, :columns], rows[i])
            if own > square:
                longest, square = i, own
        first_length = max(first_length, math.sqrt(square))
        if not math.sqrt(square) > RANK_TOLERANCE * first_length:
            return rank
        for j in range(rows.shape[1]):
            rows[longest, j], rows[rank, j] = rows[rank, j], rows[longest, j]
        for i in range(rank):  # once more, since rounding grows as a row shrinks
            accumulate(rows[rank], rows[i], -inner(rows[rank, :columns], rows[i]))
        length = math.sqrt(inner(rows[rank, :columns], rows[rank]))
        for j in range(rows.shape[1]):
            rows[rank, j] /= length
        for i in range(rank + 1, rows.shape[0]):
            accumulate(rows[i], rows[rank], -inner(rows[i, :columns], rows[rank]))
    return rows.shape[0]


@allocating_kernel
def _times_transposed(a: Array, b: Array) -> Array:
    """a bᵀ. NumPy's own product takes seconds to compile."""
    product = np.zeros((a.shape[0], b.shape[0]))
    for i in range(a.shape[0]):
        for j in range(b.shape[0]):
            product[i, j] = inner(a[i], b[j])
    return product
