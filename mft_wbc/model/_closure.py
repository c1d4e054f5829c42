"""Newton's method on the loops, from a nearby posture: fast enough for every tick."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mft_wbc.kernels import Array, Indices, bind, copy, indices, inner, kernel
from mft_wbc.model._kinematics import FIRST_CONTACT, Frames, KinematicArrays, Kinematics, Loops, place
from mft_wbc.model._loop_system import LoopSystem, loop_system, solve_loops
from mft_wbc.model._rigid_bodies import move_joints
from mft_wbc.model._robot import Robot

_TOLERANCE = 1e-9
_MAX_ITERATIONS = 20
_MAX_STEP = 0.4
"""In rad or m. Short steps keep the solution on the branch that it starts on."""
_STEP, _VELOCITY, _GIVE = range(3)
"""What each right side of the system solves for."""


class _Work(NamedTuple):
    unknown: Indices
    gaps: Array
    system: LoopSystem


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
        rank, rows = robot.loop_rank if rank is None else rank, len(kinematics.loops.gap)
        system = loop_system(kinematics, unknown, rank + len(axes), inputs, sides=3, more_rows=len(axes))
        self.gaps = np.zeros(rows)
        """How far each row of the loops is left open."""
        self.gap_rates = system.right[_GIVE, :rows]
        """How fast each row opens. The v that is solved for leaves this out."""
        self.give = system.solutions[_GIVE]
        """What ``gap_rates`` adds to that v."""
        self.motions = system.motions[len(system.motions) - len(inputs) :]
        """A row for each of the ``inputs``: v when it alone moves, at unit speed."""
        work = _Work(unknown, self.gaps, system)
        goal = frame, indices(axes), self.target
        self.solve: Callable[[float], bool] = bind(_solve, kinematics.arrays, *goal, work, then=(0.0,))
        """Updates q and v in place. It returns False where no nearby posture closes the loops.

        A step shorter than its argument is taken and not checked, since a Newton step squares a small error. The frames
        and v are then those from before that step.
        """


@kernel
def _solve(
    arrays: KinematicArrays, frame: int, axes: Indices, target: Array, work: _Work, last_step_from: float
) -> bool:
    for _ in range(_MAX_ITERATIONS):
        place(arrays)
        length = _newton(arrays.frames, arrays.loops, frame, axes, target, arrays.v, work)
        if length == 0.0:
            return True
        move_joints(arrays.bodies, arrays.q, work.system.solutions[_STEP])
        if length < last_step_from:
            return True
    return False


@kernel
def _newton(frames: Frames, loops: Loops, frame: int, axes: Indices, target: Array, v: Array, work: _Work) -> float:
    """Solve the unknown velocities, and find the next step. Returns its length, or zero if none is needed."""
    system, unknown, loop_rows = work.system, work.unknown, loops.gap.shape[0]
    right, step = system.right, system.solutions[_STEP]
    for k in range(unknown.shape[0]):
        v[unknown[k]] = 0.0
    for i in range(loop_rows):
        right[_STEP, i], right[_VELOCITY, i] = work.gaps[i] - loops.gap[i], -inner(loops.jacobian[i], v)
    for k in range(axes.shape[0]):
        copy(system.more_rows[k], frames.jacobian[frame, axes[k]])
        right[_STEP, loop_rows + k] = target[k] - frames.position[frame, axes[k]]
        right[_VELOCITY, loop_rows + k] = -inner(system.more_rows[k], v)
    solve_loops(system, loops.jacobian)

    error, length, longest = 0.0, math.sqrt(inner(step, step)), _MAX_STEP
    for i in range(right.shape[1]):
        if system.independent[i]:  # no joint can mend what is left in a redundant row
            error += abs(right[_STEP, i])
    for k in range(unknown.shape[0]):
        longest = max(longest, abs(step[unknown[k]]))
    for k in range(unknown.shape[0]):
        step[unknown[k]] = step[unknown[k]] * _MAX_STEP / longest
        v[unknown[k]] = system.solutions[_VELOCITY, unknown[k]]
    return 0.0 if error < _TOLERANCE else length
