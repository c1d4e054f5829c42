"""The whole-body QP: Formulation 1, (8) to (16)."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from mft_wbc.control._diagnosis import binding_rows, broken_rows, conflicting_rows
from mft_wbc.control._problem import Problem, assemble
from mft_wbc.control._terms import Context, Limit, LimitRows, Task, TaskRows
from mft_wbc.control.solvers import _make_solver
from mft_wbc.errors import InputError
from mft_wbc.estimation import State
from mft_wbc.kernels import Array, Indices, bind, copy, inner, kernel
from mft_wbc.model import ClosedChain, Dynamics, Robot
from mft_wbc.planning import Reference

_DYNAMICS = "FloatingBaseDynamics"


@dataclass(slots=True)
class Solution:
    """The result of a step. The next step overwrites it; where ``solved`` is false it holds the last good one."""

    solved: bool
    torques: Array
    """In the order of ``Robot.actuator_names`` (N·m)."""
    accelerations: Array
    """q̈."""
    forces: Array
    """f, laid out by ``Robot.force_contact`` and ``Robot.force_axis``."""


class WholeBodyController:
    """Finds accelerations and contact forces that obey the dynamics (12) and the limits, and best serve the tasks.

    Everything is laid out and compiled here, so that ``step`` only fills arrays and solves.
    ``solver`` is ``"daqp"``, ``"proxqp"``, ``"osqp"`` or any other that qpsolvers finds.
    """

    def __init__(self, robot: Robot, tasks: Sequence[Task], limits: Sequence[Limit], solver: str = "daqp") -> None:
        self.robot, self.tasks, self.limits = robot, tuple(tasks), tuple(limits)
        size = robot.nv + len(robot.force_axis)
        self._x = np.zeros(size)
        self._solution = Solution(False, np.zeros(len(robot.actuator_names)), self._x[: robot.nv], self._x[robot.nv :])
        reference = Reference(robot)
        dynamics = Dynamics(robot, reference.ground_rotation)
        chain = ClosedChain(dynamics)
        context = Context(robot, dynamics, reference, self._solution.forces, chain.torque)

        weights = [_checked_weights(task, robot) for task in self.tasks]
        count = sum(map(len, weights))
        self._cost = cost = TaskRows(np.zeros((count, size)), np.zeros(count), np.concatenate([[], *weights]))
        equalities, names = len(chain.unactuated), [limit.row_names(robot) for limit in self.limits]
        self._row_names = [(_DYNAMICS, "")] * equalities
        softness = [0.0] * equalities
        for limit, rows in zip(self.limits, names, strict=True):
            self._row_names += [(limit.name, row) for row in rows]
            softness += [1 / (limit.slack_weight() or math.inf)] * len(rows)
        count = len(softness)
        bounds = LimitRows(np.zeros((count, size)), np.full(count, -np.inf), np.full(count, np.inf))
        self._problem = Problem(np.zeros((size, size)), np.zeros(size), *bounds, np.array(softness), equalities)

        shared = reference.support, robot.force_contact, context.previous_forces
        equations = bind(_fill_dynamics, bounds, chain.unactuated, chain.torque, *shared)
        self._dynamics_fills: list[Callable[[], None]] = [dynamics.compute, chain.update, equations]
        self._task_rows = [TaskRows(*block) for block in _blocks(cost, 0, weights)]
        self._term_rows = [*self._task_rows, *(LimitRows(*block) for block in _blocks(bounds, equalities, names))]
        terms, self._context = (*self.tasks, *self.limits), context
        self._term_fills = [term.bind(rows, context) for term, rows in zip(terms, self._term_rows, strict=True)]
        self._fills = [*self._dynamics_fills, *filter(None, self._term_fills)]
        self._inputs = dynamics.q, dynamics.v, reference.buffer
        self._assemble = bind(assemble, cost, self._problem)
        self._accept = bind(_accept, chain.torque, self._x, self._solution.torques, then=(self._x,))
        self._solver = _make_solver(solver, self._problem)

    def step(self, state: State, reference: Reference) -> Solution:
        """Solve for one tick. A QP without a solution gives ``solved`` false, not an exception."""
        q, v, targets = self._inputs
        q[:] = state.q
        v[:] = state.v
        targets[:] = reference.buffer
        for fill in self._fills:
            fill()
        x = self._solver.solve() if self._assemble() else None
        self._solution.solved = x is not None and self._accept(x)
        return self._solution

    def replace_terms(self, tasks: Sequence[Task], limits: Sequence[Limit]) -> None:
        """Swap in terms that have the same rows as the present ones. Only those that differ are bound again."""
        for index, (old, new) in enumerate(zip((*self.tasks, *self.limits), (*tasks, *limits), strict=True)):
            if new != old:
                if isinstance(new, Task):
                    self._task_rows[index].weight[:] = _checked_weights(new, self.robot)
                self._term_fills[index] = new.bind(self._term_rows[index], self._context)
        self.tasks, self.limits = tuple(tasks), tuple(limits)
        self._fills = [*self._dynamics_fills, *filter(None, self._term_fills)]

    def reset(self) -> None:
        """Forget the last solution and the solver's warm start."""
        self._x[:] = self._solution.torques[:] = 0.0
        self._solution.solved = False
        self._solver.reset()

    def explain(self) -> str:
        """Why the last step failed, or which limits bound its solution. It is slow, so ask only when needed."""
        problem = self._problem
        if self._solution.solved:
            return f"limits in force: {self._list(binding_rows(problem, self._x, self.robot.nv)) or 'none'}"
        if not self._assemble():
            tasks = zip(self.tasks, self._task_rows, strict=True)
            names = [task.name for task, rows in tasks if not np.isfinite(np.c_[rows]).all()]
            return (
                f"values that are not finite in: {', '.join(filter(None, [*names, self._list(broken_rows(problem))]))}"
            )
        if rows := conflicting_rows(problem):
            return f"constraints in conflict: {self._list(rows)}"
        hint = "; the tasks leave some motion free, so add one" if np.linalg.cond(problem.hessian) > 1e12 else ""
        return f"the constraints can be met, but the solver did not converge{hint}"

    def _list(self, rows: Iterable[int]) -> str:
        groups: dict[str, dict[str, None]] = {}
        for row in rows:
            limit, name = self._row_names[row]
            groups.setdefault(limit, {})[name] = None
        return ", ".join(f"{limit} ({', '.join(names)})" if any(names) else limit for limit, names in groups.items())


def _checked_weights(task: Task, robot: Robot) -> Array:
    weights = np.atleast_1d(np.asarray(task.weights(robot), dtype=float))
    if weights.ndim != 1 or not (np.isfinite(weights) & (weights >= 0)).all():
        raise InputError(f"{task.name}: weights must be a list of finite numbers, none negative (got {weights})")
    return weights


def _blocks(arrays: Sequence[Array], start: int, members: Sequence[Sequence[str] | Array]) -> list[list[Array]]:
    """Consecutive runs of rows of every array, as views: one run per member, of the member's length."""
    ends = start + np.cumsum([len(member) for member in members], dtype=int)
    return [[array[end - len(member) : end] for array in arrays] for member, end in zip(members, ends, strict=True)]


@kernel
def _fill_dynamics(
    rows: LimitRows, unactuated: Array, torque: Array, support: Array, force_contact: Indices, previous: Array
) -> None:
    """Write (12). A foot without support is cut out of it and of (20), so its force is exactly zero."""
    for k in range(force_contact.shape[0]):
        if not support[force_contact[k]] > 0.0:
            column = k - force_contact.shape[0] - 1
            previous[k] = 0.0
            for row in range(unactuated.shape[0]):
                unactuated[row, column] = 0.0
            for row in range(torque.shape[0]):
                torque[row, column] = 0.0
    for row in range(unactuated.shape[0]):
        copy(rows.matrix[row], unactuated[row, :-1])
        rows.lower[row] = rows.upper[row] = -unactuated[row, -1]


@kernel
def _accept(torque_map: Array, kept: Array, torques: Array, x: Array) -> bool:
    """Keep x and its torques (20), unless they are not finite."""
    for k in range(torques.shape[0]):
        if not math.isfinite(inner(x, torque_map[k]) + torque_map[k, -1]):
            return False
    copy(kept, x)
    for k in range(torques.shape[0]):
        torques[k] = inner(x, torque_map[k]) + torque_map[k, -1]
    return True
