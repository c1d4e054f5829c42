"""Newton's method on the loops, from a nearby posture: fast enough for every tick."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mft_wbc.kernels import Array, Indices, bind, clear, copy, indices, inner, kernel, row_reduce
from mft_wbc.model._kinematics import FIRST_CONTACT, Frames, KinematicArrays, Kinematics, Loops, place
from mft_wbc.model._rigid_bodies import move_joints
from mft_wbc.model._robot import Robot

_TOLERANCE = 1e-9
_MAX_ITERATIONS = 20
_MAX_STEP = 0.4
"""In rad or m. Short steps keep the solution on the branch that it starts on."""


class _Work(NamedTuple):
    unknown: Indices
    system: Array
    rows: Indices
    columns: Indices
    places: Indices
    step: Array
    gaps: Array
    errors: Array
    gap_rates: Array
    give: Array
    inputs: Indices
    motions: Array


class Closure:
    """Solves the ``unknown`` entries of a ``Kinematics``' q and v so that the loops close.

    With ``axes``, the ``frame`` of that index is also brought to ``target`` along them. ``rank`` is that of the
    loops in the unknowns, where those are not all of the passive joints. ``inputs`` are entries of v for ``motions``.
    """

    def __init__(
        self,
        robot: Robot,
        kinematics: Kinematics,
        unknown: Indices,
        frame: int = FIRST_CONTACT,
        axes: tuple[int, ...] = (),
        rank: int | None = None,
        inputs: Sequence[int] = (),
    ) -> None:
        self.target = np.zeros(len(axes))
        self._step = np.zeros(robot.nv)
        rows = len(kinematics.loops.gap) + len(axes)
        self.gaps = np.zeros(len(kinematics.loops.gap))
        """How far each row of the loops is left open."""
        self.gap_rates = np.zeros(len(kinematics.loops.gap))
        """How fast each row opens. The v that is solved for leaves this out."""
        self.give = np.zeros(robot.nv)
        """What ``gap_rates`` adds to that v."""
        self.motions = np.eye(robot.nv)[indices(inputs)]
        """A row for each of the ``inputs``: v when it alone moves, at unit speed."""
        work = _Work(
            unknown,
            np.zeros((rows, len(unknown) + 3 + len(inputs))),
            np.zeros(rows, dtype=np.int64),
            np.zeros((robot.loop_rank if rank is None else rank) + len(axes), dtype=np.int64),
            np.zeros(len(unknown) + 3 + len(inputs), dtype=np.int64),
            self._step,
            self.gaps,
            np.zeros(rows),
            self.gap_rates,
            self.give,
            indices(inputs),
            self.motions,
        )
        goal = frame, indices(axes), self.target
        self._solve = bind(_solve, kinematics.arrays, *goal, work, then=(0.0,))

    def solve(self, last_step_from: float = 0.0) -> bool:
        """Update q and v in place. False where no nearby posture closes the loops.

        A step shorter than ``last_step_from`` is taken and not checked, since a Newton step squares a small error. The
        frames and v are then those from before that step.
        """
        return self._solve(last_step_from)


@kernel
def _solve(
    arrays: KinematicArrays, frame: int, axes: Indices, target: Array, work: _Work, last_step_from: float
) -> bool:
    for _ in range(_MAX_ITERATIONS):
        place(arrays)
        length = _newton(arrays.frames, arrays.loops, frame, axes, target, arrays.v, work)
        if length == 0.0:
            return True
        move_joints(arrays.bodies, arrays.q, work.step)
        if length < last_step_from:
            return True
    return False


@kernel
def _newton(frames: Frames, loops: Loops, frame: int, axes: Indices, target: Array, v: Array, work: _Work) -> float:
    """Solve the unknown velocities, and find the next step. Returns its length, or zero if none is needed."""
    count, loop_rows = work.unknown.shape[0], loops.gap.shape[0]
    for k in range(count):
        v[work.unknown[k]] = work.step[work.unknown[k]] = work.give[work.unknown[k]] = 0.0
        clear(work.motions[:, work.unknown[k]])
    for i in range(work.system.shape[0]):
        if i < loop_rows:
            jacobian, residual = loops.jacobian[i], loops.gap[i] - work.gaps[i]
        else:
            axis = axes[i - loop_rows]
            jacobian, residual = frames.jacobian[frame, axis], frames.position[frame, axis] - target[i - loop_rows]
        for k in range(count):
            work.system[i, k] = jacobian[work.unknown[k]]
        work.system[i, count] = -residual
        work.system[i, count + 1] = -inner(jacobian, v)
        work.system[i, count + 2] = work.gap_rates[i] if i < loop_rows else 0.0
        for k in range(work.inputs.shape[0]):
            work.system[i, count + 3 + k] = -jacobian[work.inputs[k]]
        work.errors[i] = abs(residual)
    row_reduce(work.system, count, work.rows, work.columns, work.places)
    error, squares, longest = 0.0, 0.0, _MAX_STEP
    for i in range(work.columns.shape[0]):
        error += work.errors[work.rows[i]]  # no joint can mend what is left in a redundant row
        squares += work.system[i, count] ** 2
        longest = max(longest, abs(work.system[i, count]))
    for i in range(work.columns.shape[0]):
        work.step[work.unknown[work.columns[i]]] = work.system[i, count] * _MAX_STEP / longest
        v[work.unknown[work.columns[i]]] = work.system[i, count + 1]
        work.give[work.unknown[work.columns[i]]] = work.system[i, count + 2]
        copy(work.motions[:, work.unknown[work.columns[i]]], work.system[i, count + 3 :])
    return 0.0 if error < _TOLERANCE else math.sqrt(squares)
