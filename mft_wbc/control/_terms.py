"""What a task or a limit is. Each fills its own rows of a QP over x = (q̈, f)."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Dynamics, Robot
from mft_wbc.planning import Reference


@dataclass(frozen=True)
class Context:
    """What a task or a limit computes its rows from. Read it, and do not write to it.

    The controller refreshes every array in place before each fill, so a term may keep the arrays from ``bind`` on.
    Their values hold only during a fill: between fills, the estimator uses some of them.

    Attributes:
        robot: The robot, with its ``layout``.
        dynamics: The kinematics and dynamics at this tick's state.
        reference: What the planner asks for on this tick.
        previous_forces: f of the last tick that was solved (N and N·m).
        torque_map: The torques as a function of x (20): τ = torque_map @ (q̈, f, 1). It has a row per motor.
    """

    robot: Robot
    dynamics: Dynamics
    reference: Reference
    previous_forces: Array
    torque_map: Array


class TaskRows(NamedTuple):
    """A task's part of the cost: Σ weight (matrix x − target)². Entries keep their values from tick to tick.

    Attributes:
        matrix: Shape (rows, len(x)), zero at first. The first ``Robot.nv`` columns are for q̈, and the rest for f.
        target: One per row, zero at first.
        weight: One per row, at first as ``Task.weights`` gave them.
    """

    matrix: Array
    target: Array
    weight: Array


class LimitRows(NamedTuple):
    """A limit's inequalities: lower ≤ matrix x ≤ upper. Entries keep their values from tick to tick.

    Attributes:
        matrix: Shape (rows, len(x)), zero at first. The first ``Robot.nv`` columns are for q̈, and the rest for f.
        lower: One per row, −∞ at first.
        upper: One per row, +∞ at first.
    """

    matrix: Array
    lower: Array
    upper: Array


class Task(ABC):
    """A term of the cost. Define ``weights``, and either ``fill`` or ``bind``."""

    @property
    def name(self) -> str:
        """What messages call the task. The default is the name of its class."""
        return type(self).__name__

    @abstractmethod
    def weights(self, robot: Robot) -> ArrayLike:
        """Say how many rows the task has, and how much each counts.

        Args:
            robot: The robot that is controlled.

        Returns:
            One weight per row, finite and not negative. Its unit is one over the square of the row's unit.
        """

    def fill(self, rows: TaskRows, context: Context) -> None:
        """Write the rows for this tick. A task in plain Python overrides this.

        Args:
            rows: The task's own rows, to write into.
            context: The robot, its dynamics and the reference.

        Raises:
            NotImplementedError: The task overrides neither this nor ``bind``.
        """
        raise NotImplementedError(f"{self.name} defines neither fill nor bind")

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None] | None:
        """Prepare the task, before the first tick. Override this to write constant rows once, or to use a kernel.

        Args:
            rows: The task's own rows, to write into.
            context: The robot, its dynamics and the reference.

        Returns:
            What to call on each tick, or None if the rows never change. The default calls ``fill``.
        """
        return functools.partial(self.fill, rows, context)


class Limit(ABC):
    """A set of inequalities. Define ``row_names``, and either ``fill`` or ``bind``."""

    @property
    def name(self) -> str:
        """What messages call the limit. The default is the name of its class."""
        return type(self).__name__

    @abstractmethod
    def row_names(self, robot: Robot) -> list[str]:
        """Say how many rows the limit has, and what each is called.

        Args:
            robot: The robot that is controlled.

        Returns:
            One name per row, for messages. Names may repeat.
        """

    def fill(self, rows: LimitRows, context: Context) -> None:
        """Write the rows for this tick. A limit in plain Python overrides this.

        Args:
            rows: The limit's own rows, to write into.
            context: The robot, its dynamics and the reference.

        Raises:
            NotImplementedError: The limit overrides neither this nor ``bind``.
        """
        raise NotImplementedError(f"{self.name} defines neither fill nor bind")

    def bind(self, rows: LimitRows, context: Context) -> Callable[[], None] | None:
        """Prepare the limit, before the first tick. Override this to write constant rows once, or to use a kernel.

        Args:
            rows: The limit's own rows, to write into.
            context: The robot, its dynamics and the reference.

        Returns:
            What to call on each tick, or None if the rows never change. The default calls ``fill``.
        """
        return functools.partial(self.fill, rows, context)

    def slack_weight(self) -> float | None:
        """Say whether the limit is soft.

        Returns:
            None for a hard limit, which is the default. With a weight, a row may be exceeded by ε at a cost of
                weight ε².
        """
        return None

    def planner_polyhedra(self) -> Sequence[Polyhedron]:
        """Tell ``ControlLoop``'s planner where this limit keeps the limbs, so that it plans for postures there.

        Returns:
            The polyhedra that the limit enforces. The default is none.
        """
        return ()


def require_non_negative(term: Task | Limit, **parameters: float) -> None:
    """Check parameters of a task or a limit that may be zero.

    Args:
        term: The task or limit, for the message.
        **parameters: The values to check, by name.

    Raises:
        InputError: A value is negative or not finite.
    """
    for name, value in parameters.items():
        if not (np.isfinite(value) and value >= 0):
            raise InputError(f"{type(term).__name__}: {name} must be finite and zero or more (got {value})")


def require_positive(term: Task | Limit, **parameters: float) -> None:
    """Check parameters of a task or a limit that must be above zero.

    Args:
        term: The task or limit, for the message.
        **parameters: The values to check, by name.

    Raises:
        InputError: A value is zero, negative or not finite.
    """
    for name, value in parameters.items():
        if not (np.isfinite(value) and value > 0):
            raise InputError(f"{type(term).__name__}: {name} must be finite and positive (got {value})")
