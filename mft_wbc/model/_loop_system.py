"""How some joints must move so that the loops stay closed: J x = b, solved for the unknown entries of v.

Most loops share no unknown with each other. So the system falls into small blocks, and each is solved alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from mft_wbc.kernels import Array, Flags, Indices, indices, kernel, row_reduce
from mft_wbc.model._kinematics import Choices, Kinematics, choices_of


class _Blocks(NamedTuple):
    """Each array has a row for each block."""

    rows: Choices
    unknowns: Choices  # entries of v
    inputs: Choices  # places in ``LoopSystem.inputs``
    rank: Indices


class LoopSystem(NamedTuple):
    """Fill ``right`` and ``more_rows``, call ``solve_loops``, and read the next three fields."""

    right: Array
    """A row for each b."""
    more_rows: Array
    """Rows of J that follow those of the loops."""
    solutions: Array
    """A row for each x, laid out like v. It is zero but for the unknowns."""
    motions: Array
    """Rows with J x = 0. First comes one for each unknown that the loops leave free, and then one for each input.
    That joint moves at unit speed, and the other free ones and inputs stand still."""
    independent: Flags
    """Which rows of J were used. The others are redundant."""
    inputs: Indices
    blocks: _Blocks
    table: Array
    pivot_rows: Indices
    pivot_columns: Indices
    places: Indices


def loop_system(
    kinematics: Kinematics, unknown: Indices, rank: int, inputs: Sequence[int], sides: int = 0, more_rows: int = 0
) -> LoopSystem:
    """``unknown`` and ``inputs`` are entries of v. ``rank`` is that of J in the unknowns. ``sides`` counts the b."""
    nv = len(kinematics.v)
    pattern = np.r_[kinematics.loop_pattern, np.ones((more_rows, nv), dtype=bool)]
    is_unknown, free = np.isin(range(nv), unknown), max(len(unknown) - rank, 0)
    if rank == len(unknown):
        ties = (pattern & is_unknown).astype(int)
        _, block_of = connected_components(ties.T @ ties, directed=False)
        unknowns = block_of == np.unique(block_of[is_unknown])[:, None]
        rows, ranks = unknowns @ pattern.T, unknowns.sum(axis=1)
    else:  # only the rank of the whole is known
        unknowns, rows, ranks = is_unknown[None], np.ones((1, len(pattern)), dtype=bool), [rank]
    moved_by = (rows @ pattern)[:, indices(inputs)]
    height = rows.sum(axis=1).max(initial=0)
    width = (unknowns.sum(axis=1) + moved_by.sum(axis=1)).max(initial=0) + sides
    return LoopSystem(
        right=np.zeros((sides, len(pattern))),
        more_rows=np.zeros((more_rows, nv)),
        solutions=np.zeros((sides, nv)),
        motions=np.r_[np.zeros((free, nv)), np.eye(nv)[indices(inputs)]],
        independent=np.zeros(len(pattern), dtype=bool),
        inputs=indices(inputs),
        blocks=_Blocks(choices_of(rows), choices_of(unknowns), choices_of(moved_by), indices(ranks)),
        table=np.zeros((height, width)),
        pivot_rows=np.zeros(height, dtype=np.int64),
        pivot_columns=np.zeros(max(ranks, default=0), dtype=np.int64),
        places=np.zeros(width, dtype=np.int64),
    )


@kernel
def solve_loops(system: LoopSystem, jacobian: Array) -> None:
    """``jacobian`` is that of the loops."""
    blocks, table, sides = system.blocks, system.table, system.right.shape[0]
    for block in range(blocks.rank.shape[0]):
        rows = blocks.rows.entries[block, : blocks.rows.counts[block]]
        unknowns = blocks.unknowns.entries[block, : blocks.unknowns.counts[block]]
        inputs = blocks.inputs.entries[block, : blocks.inputs.counts[block]]
        pivots = system.pivot_columns[: blocks.rank[block]]
        first_side = unknowns.shape[0] + inputs.shape[0]
        for i in range(rows.shape[0]):
            past_the_loops = rows[i] - jacobian.shape[0]
            row = jacobian[rows[i]] if past_the_loops < 0 else system.more_rows[past_the_loops]
            for k in range(unknowns.shape[0]):
                table[i, k] = row[unknowns[k]]
            for k in range(inputs.shape[0]):
                table[i, unknowns.shape[0] + k] = row[system.inputs[inputs[k]]]
            for k in range(sides):
                table[i, first_side + k] = system.right[k, rows[i]]
        size = rows.shape[0], first_side + sides
        row_reduce(table, size, unknowns.shape[0], system.pivot_rows, pivots, system.places)

        for i in range(rows.shape[0]):
            system.independent[rows[system.pivot_rows[i]]] = i < pivots.shape[0]
        if pivots.shape[0] < unknowns.shape[0]:
            _read_free_motions(system.motions, table, unknowns, pivots)
        first_input = system.motions.shape[0] - system.inputs.shape[0]
        for k in range(inputs.shape[0]):
            _read_column(system.motions[first_input + inputs[k]], table, unknowns.shape[0] + k, -1.0, unknowns, pivots)
        for k in range(sides):
            _read_column(system.solutions[k], table, first_side + k, 1.0, unknowns, pivots)


@kernel
def _read_free_motions(motions: Array, table: Array, unknowns: Indices, pivots: Indices) -> None:
    count = 0
    for k in range(unknowns.shape[0]):
        is_free = True
        for i in range(pivots.shape[0]):
            is_free &= pivots[i] != k
        if is_free and count < unknowns.shape[0] - pivots.shape[0]:  # a singular posture may repeat a pivot
            _read_column(motions[count], table, k, -1.0, unknowns, pivots)
            motions[count, unknowns[k]] = 1.0
            count += 1


@kernel
def _read_column(x: Array, table: Array, column: int, sign: float, unknowns: Indices, pivots: Indices) -> None:
    if pivots.shape[0] < unknowns.shape[0]:  # others may be free than last time
        for k in range(unknowns.shape[0]):
            x[unknowns[k]] = 0.0
    for i in range(pivots.shape[0]):
        x[unknowns[pivots[i]]] = sign * table[i, column]
