"""What a task or a limit is. Each fills its own rows of a QP over x = (q̈, f)."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array
from mft_wbc.model import Dynamics, Robot
from mft_wbc.planning import Reference


@dataclass(frozen=True)
class Context:
    """What rows are computed from. The controller refreshes the arrays in place before each fill."""

    robot: Robot
    dynamics: Dynamics
    reference: Reference
    previous_forces: Array
    """f of the last solved tick."""
    torque_map: Array
    """(20): τ = torque_map @ (q̈, f, 1)."""


class TaskRows(NamedTuple):
    """The cost Σ weight (matrix x − target)². Entries keep their values from tick to tick."""

    matrix: Array
    target: Array
    weight: Array


class LimitRows(NamedTuple):
    """lower ≤ matrix x ≤ upper. Bounds start infinite, and entries keep their values from tick to tick."""

    matrix: Array
    lower: Array
    upper: Array


class _Term:
    @property
    def name(self) -> str:
        """How messages call it."""
        return type(self).__name__

    def fill(self, rows: Any, context: Context) -> None:
        """Write the rows for this tick. A term in plain Python overrides this."""
        raise NotImplementedError(f"{self.name} defines neither fill nor bind")

    def bind(self, rows: Any, context: Context) -> Callable[[], None] | None:
        """Called once: write what never changes, and return what to call on each tick, if anything."""
        return functools.partial(self.fill, rows, context)


class Task(_Term, ABC):
    """A term of the cost."""

    @abstractmethod
    def weights(self, robot: Robot) -> ArrayLike:
        """One weight per row, in one over the row's unit squared."""


class Limit(_Term, ABC):
    """A set of inequalities."""

    @abstractmethod
    def row_names(self, robot: Robot) -> list[str]:
        """One name per row, for messages."""

    def slack_weight(self) -> float | None:
        """None for a hard limit. Otherwise a row may be exceeded by ε at the cost of this weight times ε²."""
        return None


def require(owner: object, *, positive: bool = False, **values: float) -> None:
    """Refuse a parameter that is negative or not finite, or zero where it must be ``positive``."""
    for name, value in values.items():
        if not np.isfinite(value) or value < 0 or (positive and value == 0):
            wanted = "positive" if positive else "zero or more"
            raise InputError(f"{type(owner).__name__}: {name} must be finite and {wanted} (got {value})")
