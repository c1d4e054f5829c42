"""The whole-body QP: Formulation 1, (8) to (16)."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mft_wbc.control._diagnosis import binding_rows, broken_rows, conflicting_rows
from mft_wbc.control._problem import Problem, assemble, complete
from mft_wbc.control._terms import Context, Limit, LimitRows, Task, TaskRows
from mft_wbc.control._transmissions import Transmissions
from mft_wbc.control.solvers import make_solver
from mft_wbc.errors import InputError
from mft_wbc.estimation import State
from mft_wbc.kernels import Array, Indices, bind, copier, copy, inner, kernel
from mft_wbc.model import ClosedChain, Dynamics, Robot
from mft_wbc.planning import Reference

_DYNAMICS = "FloatingBaseDynamics"


@dataclass(slots=True)
class Solution:
    """The result of a step. The next step overwrites it, so copy what you want to keep.

    Attributes:
        solved: Whether the QP had a solution. If not, the arrays still hold the last good one.
        torques: In the order of ``Robot.actuator_names`` (N·m, or N for a slider).
        accelerations: q̈, laid out like v.
        forces: f, laid out as ``Robot.layout`` says (N and N·m).
    """

    solved: bool
    torques: Array
    accelerations: Array
    forces: Array


class WholeBodyController:
    """Finds accelerations and contact forces that obey the dynamics (12) and the limits, and best serve the tasks.

    Everything is laid out and compiled when it is made, so that ``step`` only fills arrays and solves.

    Args:
        robot: The robot. Make it with ``rigid=True`` if it has springs or rods that can spin.
        tasks: The terms of the cost.
        limits: The inequalities.
        solver: ``"daqp"``, ``"proxqp"``, ``"osqp"``, or any other that qpsolvers finds.

    Attributes:
        robot: As given.
        tasks: As given, in a tuple.
        limits: As given, in a tuple.

    Raises:
        InputError: The solver is unknown, a task's weights are not valid, or a term names a part that the robot lacks.
    """

    def __init__(self, robot: Robot, tasks: Sequence[Task], limits: Sequence[Limit], solver: str = "daqp") -> None:
        self.robot = robot
        self._x = np.zeros(robot.nv + len(robot.force_axis))
        self._solution = Solution(False, np.zeros(len(robot.actuator_names)), self._x[: robot.nv], self._x[robot.nv :])
        self._reference = Reference(robot)
        self.dynamics = Dynamics(robot, self._reference.ground_rotation)
        """Internal: what the terms are computed from."""
        self._take_state = copier({"q": self.dynamics.q, "v": self.dynamics.v})
        self._take_reference = copier({"buffer": self._reference.buffer})
        self.lay_out(tasks, limits, solver)

    def lay_out(self, tasks: Sequence[Task], limits: Sequence[Limit], solver: str) -> None:
        """Internal: build the QP for these terms. The solution keeps its arrays, to which others may be bound."""
        self.tasks, self.limits = tuple(tasks), tuple(limits)
        robot, size, reference, dynamics = self.robot, len(self._x), self._reference, self.dynamics
        dynamics.update(robot.home, 0.0)
        chain = ClosedChain(dynamics)
        self._context = Context(robot, dynamics, reference, self._solution.forces, chain.torque)

        # The cost has a block of rows for each task.
        weights = [_checked_weights(task, robot) for task in self.tasks]
        count = sum(map(len, weights))
        self._cost = TaskRows(np.zeros((count, size)), np.zeros(count), np.concatenate([[], *weights]))
        self._task_rows = [TaskRows(*block) for block in _blocks(self._cost, 0, weights)]

        # The constraints start with the dynamics, and then have a block of rows for each limit.
        equalities = len(chain.unactuated)
        names = [limit.row_names(robot) for limit in self.limits]
        self._row_names = [(_DYNAMICS, "")] * equalities
        softness = [0.0] * equalities
        for limit, rows in zip(self.limits, names, strict=True):
            slack_weight = limit.slack_weight()
            self._row_names += [(limit.name, row) for row in rows]
            softness += [1 / slack_weight if slack_weight else 0.0] * len(rows)
        count = len(softness)
        bounds = LimitRows(np.zeros((count, size)), np.full(count, -np.inf), np.full(count, np.inf))
        limit_rows = [LimitRows(*block) for block in _blocks(bounds, equalities, names)]
        self._problem = Problem(np.zeros((size, size)), np.zeros(size), *bounds, np.array(softness), equalities)

        contacts = reference.support, robot.force_contact, self._solution.forces
        fill_dynamics = bind(_fill_dynamics, bounds, chain.unactuated, chain.torque, *contacts)
        self._transmissions = Transmissions(dynamics, self._x)
        fills = self._transmissions.calm, dynamics.compute, self._transmissions.correct, chain.update, fill_dynamics
        self._dynamics_fills: list[Callable[[], None]] = [*filter(None, fills)]
        terms: list[Task | Limit] = [*self.tasks, *self.limits]
        self._term_rows: list[Any] = [*self._task_rows, *limit_rows]
        self._term_fills = [term.bind(rows, self._context) for term, rows in zip(terms, self._term_rows, strict=True)]
        self._assemble = bind(assemble, self._cost, self._problem, np.zeros(size, dtype=np.int64))
        self._list_the_fills()
        self._accept = bind(_accept, chain.torque, self._x, self._solution.torques, then=(self._x,))
        self._solver = make_solver(solver, self._problem)

    @property
    def solution(self) -> Solution:
        """Internal: what ``step`` fills and returns."""
        return self._solution

    def step(self, state: State, reference: Reference) -> Solution:
        """Solve the QP for one tick.

        Args:
            state: Only its ``q`` and ``v`` are read.
            reference: What the tasks should track, and which feet may bear load.

        Returns:
            The solution. If the QP has none, ``solved`` is false and ``explain`` says why; nothing is raised.
        """
        take_state, take_reference, accept = self._take_state, self._take_reference, self._accept
        take_state(state)
        take_reference(reference)
        for fill in self._fills:
            fill()
        x, solution = self._solver.solve(), self._solution
        solution.solved = x is not None and accept(x)
        return solution

    def replace_terms(self, tasks: Sequence[Task], limits: Sequence[Limit]) -> None:
        """Internal: swap in terms that have the same rows as the present ones. Those that differ are bound again."""
        terms: list[Task | Limit] = [*tasks, *limits]
        for index, (old, new) in enumerate(zip((*self.tasks, *self.limits), terms, strict=True)):
            if new != old:
                if isinstance(new, Task):
                    self._task_rows[index].weight[:] = _checked_weights(new, self.robot)
                self._term_fills[index] = new.bind(self._term_rows[index], self._context)
        self.tasks, self.limits = tuple(tasks), tuple(limits)
        self._list_the_fills()

    def _list_the_fills(self) -> None:
        self._fills = [*self._dynamics_fills, *filter(None, self._term_fills), self._assemble]

    def reset(self) -> None:
        """Forget the last solution and the solver's warm start."""
        self._x[:] = self._solution.torques[:] = 0.0
        self._solution.solved = False
        self._solver.reset()
        self._transmissions.reset()

    def explain(self) -> str:
        """Say why the last step failed, or which limits bound its solution. It is too slow to call on every tick.

        Returns:
            One line that names the tasks, or the limits and their rows.
        """
        problem = self._problem
        if self._solution.solved:
            return f"limits in force: {self._list(binding_rows(problem, self._x, self.robot.nv)) or 'none'}"
        if not bind(complete, problem)():
            tasks = zip(self.tasks, self._task_rows, strict=True)
            names = [task.name for task, rows in tasks if not all(np.isfinite(array).all() for array in rows)]
            if rows := broken_rows(problem):
                names.append(self._list(rows))
            return f"values that are not finite in: {', '.join(names)}"
        if rows := conflicting_rows(problem):
            return f"constraints in conflict: {self._list(rows)}"
        hint = "; the tasks leave some motion free, so add one" if np.linalg.cond(problem.hessian) > 1e12 else ""
        return f"the constraints can be met, but the solver did not converge{hint}"

    def _list(self, rows: Iterable[int]) -> str:
        """Name rows by their limits, as in "TorqueLimits (left_hip, right_hip), FloatingBaseDynamics"."""
        names_by_limit: dict[str, list[str]] = {}
        for row in rows:
            limit, name = self._row_names[row]
            names = names_by_limit.setdefault(limit, [])
            if name and name not in names:
                names.append(name)
        parts = [f"{limit} ({', '.join(names)})" if names else limit for limit, names in names_by_limit.items()]
        return ", ".join(parts)


def _checked_weights(task: Task, robot: Robot) -> Array:
    weights = np.atleast_1d(np.asarray(task.weights(robot), dtype=float))
    if weights.ndim != 1 or not (np.isfinite(weights) & (weights >= 0)).all():
        raise InputError(f"{task.name}: weights must be a list of finite numbers, none negative (got {weights})")
    return weights


def _blocks(arrays: Sequence[Array], start: int, members: Sequence[Sequence[str] | Array]) -> list[list[Array]]:
    """Cut the arrays' rows, from ``start`` on, into a block of views for each member. Each is as long as its member."""
    blocks = []
    for member in members:
        blocks.append([array[start : start + len(member)] for array in arrays])
        start += len(member)
    return blocks


@kernel
def _fill_dynamics(
    rows: LimitRows, unactuated: Array, torque: Array, support: Array, force_contact: Indices, previous: Array
) -> None:
    """Write (12). A foot without support is cut out of it and of (20), so its force is exactly zero."""
    first_force = rows.matrix.shape[1] - force_contact.shape[0]
    for k in range(force_contact.shape[0]):
        if not support[force_contact[k]] > 0.0:
            column = first_force + k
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
