"""The gridded preferable space of a limb (the paper's Definition 1)."""

import itertools
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mft_wbc._kernels import Array, Flags
from mft_wbc.errors import InputError
from mft_wbc.mft._indices import lti, raci
from mft_wbc.mft._settings import MftSettings
from mft_wbc.model import Limb, Robot
from mft_wbc.model._limb import LimbModel, LimbPosture

MAX_GRID_POINTS = 200_000
_EDGE_BISECTIONS = 5
_OVERREACH = 0.15
"""The grid goes this share of a joint's range past its limits. The controller enforces those limits
by itself, so the polyhedron need not spend faces on them where the indices still pass."""


@dataclass(frozen=True)
class Grid:
    """Every grid point that the limb reaches from its home posture, a row each."""

    foot: Array
    driven: Array
    lti: Array
    raci: Array
    within_limits: Flags
    passes: Flags
    """Both indices pass, so the polyhedron may hold the point."""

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
        self.max_raci = settings.max_raci or min(m.max_torque / math.sqrt(m.motor_inertia) for m in motors)

    def indices(self, posture: LimbPosture) -> tuple[float, float]:
        """LTI and RACI."""
        acceleration = self.settings.foot_acceleration
        return (
            float(lti(posture.jacobian, posture.crank_velocity)),
            raci(posture.jacobian, posture.inertia, posture.gravity, acceleration, self._motor_inertia),
        )

    def passes(self, posture: LimbPosture | None, indices: tuple[float, float] | None = None) -> bool:
        if posture is None or posture.overreach > _OVERREACH:
            return False
        transmission, capacity = indices or self.indices(posture)
        return transmission >= self.settings.min_lti and capacity <= self.max_raci


def survey(judge: Judge, progress: Callable[[float], None]) -> tuple[Grid, list[LimbPosture], list[LimbPosture]]:
    """Flood the reachable space from the home posture.

    Returns the grid, the postures of its rows, and postures just inside the preferable space's edge,
    found between grid points so that the polyhedron does not rely on where those happen to fall.
    """
    model, resolution = judge.model, judge.settings.resolution
    dimension = len(model.axes)
    reach = float(np.linalg.norm(model.extension(model.home.foot / np.linalg.norm(model.home.foot)).foot))
    expected = (math.pi if dimension == 2 else 4 * math.pi / 3) * min(reach / resolution, 1e9) ** dimension
    too_fine = InputError(
        f"mft.resolution: {resolution:g} m gives limb '{judge.limb.name}' about {expected:.3g} grid points; "
        f"the limit is {MAX_GRID_POINTS}"
    )
    if expected > MAX_GRID_POINTS:
        raise too_fine

    first = tuple(np.round(model.home.foot / resolution).astype(int).tolist())
    pending = deque((cell, model.home) for cell in (first, *_neighbours(first)))
    reached: dict[tuple[int, ...], LimbPosture] = {}
    while pending:
        cell, start = pending.popleft()
        if cell in reached or (posture := model.reach_for(resolution * np.array(cell), start)) is None:
            continue
        reached[cell] = posture
        if len(reached) > MAX_GRID_POINTS:
            raise too_fine
        progress(min(len(reached) / expected, 1.0))
        if posture.overreach <= _OVERREACH:
            pending.extend((neighbour, posture) for neighbour in _neighbours(cell))

    postures = list(reached.values())
    values = [judge.indices(posture) for posture in postures]
    within_limits = np.array([posture.overreach <= 0 for posture in postures], dtype=bool)
    passes = np.array(list(map(judge.passes, postures, values)), dtype=bool)
    good = set(itertools.compress(reached, passes))
    edge = [
        _edge_between(judge, reached[cell], resolution * np.array(neighbour))
        for cell in reached
        if cell in good
        for neighbour in _neighbours(cell)
        if neighbour not in good
    ]
    foot, driven = (
        np.array([getattr(p, name) for p in postures]).reshape(-1, dimension) for name in ("foot", "driven")
    )
    transmission, capacity = np.reshape(values, (-1, 2)).T
    return Grid(foot, driven, transmission, capacity, within_limits, passes), postures, edge


def _neighbours(cell: tuple[int, ...]) -> list[tuple[int, ...]]:
    return [(*cell[:k], cell[k] + step, *cell[k + 1 :]) for k in range(len(cell)) for step in (-1, 1)]


def _edge_between(judge: Judge, inside: LimbPosture, outside: Array) -> LimbPosture:
    for _ in range(_EDGE_BISECTIONS):
        middle = (inside.foot + outside) / 2
        posture = judge.model.reach_for(middle, inside)
        if posture is not None and judge.passes(posture):
            inside = posture
        else:
            outside = middle
    return inside
