"""Improving a plan of footsteps, by Gauss-Newton steps. One step a tick keeps up with the robot.

The cost is the sum of the squares of the errors and of the limits that are exceeded.
"""

import math
from typing import NamedTuple

import numpy as np

from mft_wbc.kernels import (
    Array,
    Flags,
    Indices,
    accumulate,
    cholesky,
    clear,
    copy,
    indices,
    inner,
    kernel,
    solve_lower,
    solve_lower_transposed,
)
from mft_wbc.planning._footsteps import COLUMNS, ERRORS, LIMITS, PRESS_ALONG, STEPS, Body, Situation, Weights, judge
from mft_wbc.planning._polygon import Points

_NUDGE = 1e-6
_DAMPING, _MORE_DAMPING = 5.0, 30.0
"""Each step is held back, and more so the worse the plan is. Otherwise the plan jitters where its limits conflict."""
_PRESSURE_DAMPING = 0.003
"""The share of that for the centre of pressure, whose unit is a sole and not a metre."""
_MOST_PASSES, _MOST_TRIALS = 8, 6
_PER_STEP = ERRORS + LIMITS


class Search(NamedTuple):
    """A plan, and room to improve it."""

    plan: Array
    free: Indices
    """The entries of the flattened plan that may change."""
    values: Array
    starts: Points
    trial_plan: Array
    trial_values: Array
    slopes: Array
    """A row for each value, and a column for each free entry."""
    counts: Flags
    """Which values are in the cost."""
    system: Array
    change: Array


def blank_search(columns: list[int]) -> Search:
    """Only these columns of the plan may change."""
    free = indices([step * COLUMNS + column for step in range(STEPS) for column in columns])
    plans, values = np.zeros((2, STEPS, COLUMNS)), np.zeros((2, STEPS, _PER_STEP))
    return Search(
        plan=plans[0],
        free=free,
        values=values[0],
        starts=np.zeros((STEPS + 1, 3), dtype=complex),
        trial_plan=plans[1],
        trial_values=values[1],
        slopes=np.zeros((STEPS * _PER_STEP, len(free))),
        counts=np.zeros(STEPS * _PER_STEP, dtype=bool),
        system=np.zeros((len(free), len(free))),
        change=np.zeros(len(free)),
    )


@kernel
def improve(search: Search, body: Body, now: Situation, weights: Weights) -> float:
    """Take one step, as far as it lowers the cost. Returns the cost."""
    judge(search.plan, 0, search.starts, body, now, weights, search.values)
    cost = _cost(search.values)
    for step in range(STEPS):
        copy(search.trial_plan[step], search.plan[step])
    for entry in range(search.free.shape[0] - 1, -1, -1):  # backward, since a nudge changes the later steps' starts
        first, column = divmod(search.free[entry], COLUMNS)
        search.trial_plan[first, column] += _NUDGE
        judge(search.trial_plan, first, search.starts, body, now, weights, search.trial_values)
        search.trial_plan[first, column] = search.plan[first, column]
        for step in range(first, STEPS):
            for k in range(_PER_STEP):
                difference = search.trial_values[step, k] - search.values[step, k]
                search.slopes[step * _PER_STEP + k, entry] = difference / _NUDGE
    if _find_change(search, _DAMPING + _MORE_DAMPING * math.sqrt(cost)):
        for trial in range(_MOST_TRIALS):
            _try(search, body, now, weights, 0.4**trial)
            if _cost(search.trial_values) < cost:
                for step in range(STEPS):
                    copy(search.plan[step], search.trial_plan[step])
                return _cost(search.trial_values)
    return cost


@kernel
def _try(search: Search, body: Body, now: Situation, weights: Weights, share: float) -> None:
    for step in range(STEPS):
        copy(search.trial_plan[step], search.plan[step])
    for entry in range(search.free.shape[0]):
        step, column = divmod(search.free[entry], COLUMNS)
        search.trial_plan[step, column] += share * search.change[entry]
    judge(search.trial_plan, 0, search.starts, body, now, weights, search.trial_values)


@kernel
def _cost(values: Array) -> float:
    cost = 0.0
    for step in range(STEPS):
        for k in range(_PER_STEP):
            if k < ERRORS or values[step, k] > 0.0:
                cost += values[step, k] ** 2
    return cost


@kernel
def _find_change(search: Search, damping: float) -> bool:
    """Minimise the cost with every value taken as linear. Each pass takes in the limit that the last exceeded first."""
    size, system, change = search.free.shape[0], search.system, search.change
    for row in range(search.counts.shape[0]):
        step, k = divmod(row, _PER_STEP)
        search.counts[row] = k < ERRORS or search.values[step, k] > 0.0
    for _ in range(_MOST_PASSES):
        clear(change)
        for i in range(size):
            clear(system[i])
            system[i, i] = damping * (_PRESSURE_DAMPING if search.free[i] % COLUMNS >= PRESS_ALONG else 1.0)
        for row in range(search.counts.shape[0]):
            if search.counts[row]:
                slopes = search.slopes[row]
                accumulate(change, slopes, -search.values[row // _PER_STEP, row % _PER_STEP])
                for i in range(size):
                    if slopes[i] != 0.0:
                        accumulate(system[i], slopes[: i + 1], slopes[i])
        if not cholesky(system, size):
            return False
        solve_lower(system, change)
        solve_lower_transposed(system, change)
        if not _recount(search):
            break
    return True


@kernel
def _recount(search: Search) -> bool:
    """Take in the limit that ``change`` exceeds soonest, or else drop those that it meets. False if nothing changed."""
    soonest, taken = 1.0, -1
    for row in range(search.counts.shape[0]):
        if not search.counts[row]:
            value, rise = search.values[row // _PER_STEP, row % _PER_STEP], inner(search.slopes[row], search.change)
            if value + rise > 1e-9 and (taken < 0 or -value < soonest * rise):
                soonest, taken = -value / rise, row
    if taken >= 0:
        search.counts[taken] = True
        return True
    dropped = False
    for row in range(search.counts.shape[0]):
        step, k = divmod(row, _PER_STEP)
        if k >= ERRORS and search.counts[row] and search.values[step, k] + inner(search.slopes[row], search.change) < 0:
            search.counts[row], dropped = False, True
    return dropped
