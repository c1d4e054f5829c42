"""The gridded preferable space of a limb (the paper's Definition 1)."""

import itertools
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Flags, Indices, indices
from mft_wbc.mft._indices import raci
from mft_wbc.mft._settings import MftSettings
from mft_wbc.model import Limb, LimbModel, LimbPosture, Robot

MAX_GRID_POINTS = 200_000
_EDGE_BISECTIONS = 5
_OVERREACH = 0.15
"""The grid goes this share of a joint's range past its limits. The controller enforces those limits
by itself, so the polyhedron need not spend faces on them where the indices still pass."""
_ANGULAR_RESOLUTION = {1: 0.005, 2: 0.04, 3: 0.1}
_CELLS_3D = 16
_CELLS_IN_A_STROKE = {1: 100, 2: 30, 3: 12}
_NEARLY_SINGULAR = 0.1
"""A grid of motor positions goes no further from a lower LTI, since the next step could change the assembly."""


@dataclass(frozen=True)
class Grid:
    """Every grid point that the limb reaches from its home posture, a row each."""

    foot: Array
    """It has no columns for a limb that has no axes."""
    driven: Array
    lti: Array
    raci: Array
    within_limits: Flags
    passes: Flags
    """Both indices pass, so the polyhedron may hold the point."""
    axes: Indices
    sliding: Flags
    """Which columns of ``driven`` are lengths."""

    @property
    def preferable(self) -> Flags:
        return self.passes & self.within_limits


class Judge:
    """Says whether a limb's posture passes the indices."""

    def __init__(self, robot: Robot, limb: Limb, settings: MftSettings) -> None:
        self.limb, self.settings = limb, settings
        self.model = LimbModel(robot, limb)
        motors = [robot.description.actuators[robot.actuator_names.index(name)] for name in limb.joints]
        self._motor_inertia = np.array([motor.motor_inertia for motor in motors])
        self._accelerations = np.where(self.model.turning, settings.angular_acceleration, settings.foot_acceleration)
        self.max_raci = settings.max_raci or min(m.max_torque / math.sqrt(m.motor_inertia) for m in motors)

    def indices(self, posture: LimbPosture) -> tuple[float, float]:
        """LTI and RACI."""
        return (
            min(posture.input_index, posture.output_index),
            raci(posture.output, posture.inertia, posture.gravity, self._accelerations, self._motor_inertia),
        )

    def passes(self, posture: LimbPosture | None, indices: tuple[float, float] | None = None) -> bool:
        if posture is None or posture.overreach > _OVERREACH:
            return False
        transmission, capacity = indices or self.indices(posture)
        return transmission >= self.settings.min_lti and capacity <= self.max_raci


class Lattice:
    """Where the grid's points are: at positions of the foot, or of the motors if the limb has no axes."""

    def __init__(self, model: LimbModel, settings: MftSettings) -> None:
        dimension, self.on_foot = len(model.driven_q), bool(model.axes)
        length, length_key = settings.resolution, "resolution"
        if dimension == 3 and (settings.resolution_3d or not settings.changed("resolution")):
            length, length_key = settings.resolution_3d or model.size / _CELLS_3D, "resolution_3d"
        angle = settings.angular_resolution or _ANGULAR_RESOLUTION[dimension]
        strokes = np.full(dimension, np.inf)
        if not (self.on_foot or settings.changed("resolution") or settings.resolution_3d):
            length = min(length, angle * model.size)  # a stroke can be short
            strokes = model.spans / _CELLS_IN_A_STROKE[dimension]
        linear = model.sliding | self.on_foot
        self.spacing = np.where(linear, np.minimum(length, strokes), angle)
        self.key = f"mft.{length_key if linear.all() else 'angular_resolution'}"
        self.step = f"{length:g} m" if linear.all() else f"{angle:g} rad"
        self.solve = model.reach_for if self.on_foot else model.drive_to
        extent = 1.5 * model.size if self.on_foot else (1 + 2 * _OVERREACH) * model.spans
        self.expected = float(np.prod(np.minimum(extent / self.spacing, 1e9)))

    def place(self, posture: LimbPosture) -> Array:
        return posture.foot if self.on_foot else posture.driven


def survey(judge: Judge, progress: Callable[[float], None]) -> tuple[Grid, list[LimbPosture], list[LimbPosture]]:
    """Flood the reachable space from the home posture.

    Returns the grid, the postures of its rows, and postures just inside the preferable space's edge,
    found between grid points so that the polyhedron does not rely on where those happen to fall.
    """
    model, lattice = judge.model, Lattice(judge.model, judge.settings)
    spacing, expected = lattice.spacing, lattice.expected
    too_fine = InputError(
        f"{lattice.key}: {lattice.step} gives limb '{judge.limb.name}' about "
        f"{max(expected, MAX_GRID_POINTS):.3g} grid points or more; the limit is {MAX_GRID_POINTS}"
    )
    if expected > MAX_GRID_POINTS:
        raise too_fine
    lowest = 0.0 if lattice.on_foot else min(_NEARLY_SINGULAR, judge.settings.min_lti, judge.indices(model.home)[0] / 2)

    first = tuple(np.round(lattice.place(model.home) / spacing).astype(int).tolist())
    pending = deque((cell, model.home) for cell in (first, *_neighbours(first)))
    reached: dict[tuple[int, ...], LimbPosture] = {}
    while pending:
        cell, start = pending.popleft()
        if cell in reached or (posture := lattice.solve(spacing * cell, start)) is None:
            continue
        reached[cell] = posture
        if len(reached) > MAX_GRID_POINTS:
            raise too_fine
        progress(min(len(reached) / expected, 1.0))
        if posture.overreach <= _OVERREACH and min(posture.input_index, posture.output_index) >= lowest:
            pending.extend((neighbour, posture) for neighbour in _neighbours(cell))

    postures = list(reached.values())
    values = [judge.indices(posture) for posture in postures]
    within_limits = np.array([posture.overreach <= 0 for posture in postures], dtype=bool)
    passes = np.array(list(map(judge.passes, postures, values)), dtype=bool)
    good = set(itertools.compress(reached, passes))
    edge = []
    for cell, posture in itertools.compress(reached.items(), passes):
        for neighbour in _neighbours(cell):
            if neighbour not in good:
                edge.append(_edge_between(judge, lattice, posture, spacing * neighbour))
            elif np.abs(reached[neighbour].driven - posture.driven).max() > math.pi:  # the flood met itself a turn on
                edge.append(posture)
    foot = np.array([posture.foot for posture in postures]).reshape(len(postures), len(model.axes))
    driven = np.array([posture.driven for posture in postures]).reshape(len(postures), len(spacing))
    transmission, capacity = np.reshape(values, (-1, 2)).T
    grid = Grid(foot, driven, transmission, capacity, within_limits, passes, indices(model.axes), model.sliding)
    return grid, postures, edge


def _neighbours(cell: tuple[int, ...]) -> list[tuple[int, ...]]:
    return [(*cell[:k], cell[k] + step, *cell[k + 1 :]) for k in range(len(cell)) for step in (-1, 1)]


def _edge_between(judge: Judge, lattice: Lattice, inside: LimbPosture, outside: Array) -> LimbPosture:
    for _ in range(_EDGE_BISECTIONS):
        middle = (lattice.place(inside) + outside) / 2
        posture = lattice.solve(middle, inside)
        if posture is not None and judge.passes(posture):
            inside = posture
        else:
            outside = middle
    return inside
