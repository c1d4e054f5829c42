"""Transmission wrenches, input and output twists, and the ratios (1b) and (1c) of their reciprocal products.

A unit wrench f of pitch h does the work f · (v + h ω) on a twist, where v is the velocity of any point on its axis.
Turned freely about a characteristic point on that axis, it could do |v + h ω|: the potential maximum.
For a pure force the ratio is the cosine of the pressure angle. For a pure couple, ω stands in for v + h ω.
"""

import math
from typing import NamedTuple

from mft_wbc.kernels import (
    Array,
    Flags,
    Indices,
    Vector,
    accumulate,
    add,
    clear,
    cross,
    dot,
    inner,
    kernel,
    scaled,
    store,
    unrotate,
    vector,
)
from mft_wbc.model._kinematics import Frames
from mft_wbc.model._loop_system import LoopSystem, solve_loops

FORCE, COUPLE, SCREW = range(3)
"""What a chain transmits: a force through its anchor, a couple, or the one wrench that its passive joints leave."""
FIRST, BEFORE, AFTER, LAST = 1, 2, 4, 8
"""Bits that mark a chain's passive joint centres: the first, those next to its motor, and the last."""
_TINY = 1e-20


class Chains(NamedTuple):
    """A row per motor in a loop.

    ``passive`` lists entries of v, and the axis k of a point loop at frame n as −1 − 3 n − k.
    """

    motor: Indices  # its place among the limb's driven joints
    kind: Indices
    freedoms: Indices  # the number of passive twists
    rank: Indices  # of those, as this kind of wrench feels them
    anchor_joint: Indices
    anchor: Array  # in that joint's frame
    passive: Indices
    marks: Indices
    moves_output: Flags


class Transmission(NamedTuple):
    """Results, and room to work."""

    motion: Array  # v per unit of each driven joint's speed, a row each
    ratios: Array  # input and output, a column per chain
    senses: Flags  # whether each chain pushes or pulls; it changes at an input singularity
    system: LoopSystem
    twists: Array  # one chain's passive twists, then its input and output twists, all at its anchor
    basis: Array


@kernel
def transmit(
    placements: Array,
    twists: Array,
    frames: Frames,
    loops: Array,
    driven: Indices,
    chains: Chains,
    result: Transmission,
) -> None:
    solve_loops(result.system, loops)
    for chain in range(chains.motor.shape[0]):
        joint = placements[chains.anchor_joint[chain]]
        anchor = add(vector(joint[3]), unrotate(joint, vector(chains.anchor[chain])))
        count, own = chains.freedoms[chain], result.twists
        for k in range(count):
            entry = chains.passive[chain, k]
            if entry >= 0:
                store(own[k], vector(twists[entry]))
                store(own[k], vector(twists[entry], 3), 3)
            else:
                clear(own[k])
                own[k, 3 + (-1 - entry) % 3] = 1.0
                store(own[k], cross(vector(frames.position[(-1 - entry) // 3]), vector(own[k], 3)))
        clear(own[count])
        clear(own[count + 1])
        for j in range(twists.shape[0]):
            rate = result.motion[chains.motor[chain], j] if chains.moves_output[chain, j] else 0.0
            for k in range(6):
                own[count + 1, k] += rate * twists[j, k]
                own[count, k] += twists[j, k] if j == driven[chains.motor[chain]] else 0.0
        for k in range(count + 2):
            store(own[k], add(vector(own[k]), cross(vector(own[k], 3), anchor)))
        _rate_chain(chains, chain, result)


@kernel
def _rate_chain(chains: Chains, chain: int, result: Transmission) -> None:
    count, kind, own, marks = chains.freedoms[chain], chains.kind[chain], result.twists, chains.marks[chain]
    _find_wrench(own, count, kind, chains.rank[chain], result.basis)
    wrench = result.basis[count]
    result.ratios[0, chain] = result.ratios[1, chain] = 0.0
    result.senses[chain] = True
    if not inner(wrench, wrench) > _TINY:
        return
    force, moment = vector(wrench), vector(wrench, 3)
    if kind == COUPLE:
        for side in range(2):
            result.ratios[side, chain] = _cosine(moment, vector(own[count + side], 3))
        return
    through = scaled(cross(force, moment), 1 / dot(force, force))
    pitch = dot(force, moment) / dot(force, force)
    for mark in (BEFORE, AFTER, LAST):
        along, found = _meeting(own, marks, mark, through, force)
        side = 1 if mark == LAST else 0
        if found or mark == LAST or (mark == AFTER and result.ratios[0, chain] == 0.0):
            spin = vector(own[count + side], 3)
            velocity = add(add(vector(own[count + side]), cross(spin, add(through, force, along))), spin, pitch)
            result.ratios[side, chain] = max(result.ratios[side, chain], _cosine(force, velocity))
    span = _meeting(own, marks, LAST, through, force)[0] - _meeting(own, marks, FIRST, through, force)[0]
    result.senses[chain] = span * math.sqrt(dot(force, force)) > -1e-9


@kernel
def _find_wrench(twists: Array, count: int, kind: int, rank: int, basis: Array) -> None:
    """Leave in ``basis[count]`` the input twist less its part along the passive ones, by pivoted Gram-Schmidt.

    Read as a wrench, that does no work on the passive joints and is orthogonal to the constraint wrenches of its kind.
    """
    for row in range(count + 1):
        for k in range(6):
            basis[row, k] = twists[row, k] if kind == SCREW or (k < 3) == (kind == FORCE) else 0.0
    for _ in range(rank):
        pivot, largest = 0, 0.0
        for row in range(count):
            size = inner(basis[row], basis[row])
            if size > largest:
                pivot, largest = row, size
        for row in range(count + 1):
            if row != pivot:
                accumulate(basis[row], basis[pivot], -inner(basis[row], basis[pivot]) / largest)
        clear(basis[pivot])


@kernel
def _meeting(twists: Array, marks: Indices, mark: int, through: Vector, force: Vector) -> tuple[float, bool]:
    """The s at which through + s force comes nearest to the marked joints' axes, and whether there are any."""
    slope = weight = 0.0
    for k in range(marks.shape[0]):
        if marks[k] & mark:
            spin = vector(twists[k], 3)
            turning = cross(spin, force)
            slope += dot(add(vector(twists[k]), cross(spin, through)), turning)
            weight += dot(turning, turning)
    found = weight > 1e-10 * dot(force, force)
    return (-slope / weight if found else 0.0), found


@kernel
def _cosine(a: Vector, b: Vector) -> float:
    value = abs(dot(a, b)) / math.sqrt(dot(a, a) * dot(b, b))
    return min(value, 1.0) if value > 0.0 else 0.0
