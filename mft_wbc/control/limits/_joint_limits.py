"""Joint ranges (15)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mft_wbc.control._terms import Context, Limit, LimitRows, require
from mft_wbc.kernels import Array, Indices, bind, kernel
from mft_wbc.model import Robot


@dataclass(frozen=True)
class JointLimits(Limit):
    """q_min ≤ q + q̇ Δt + q̈ Δt²/2 ≤ q_max for every joint with limits, Δt being ``horizon`` (s)."""

    horizon: float = 0.05

    def __post_init__(self) -> None:
        require(self, positive=True, horizon=self.horizon)

    def row_names(self, robot: Robot) -> list[str]:
        return [joint.name for joint in robot.description.joints if joint.limits]

    def bind(self, rows: LimitRows, context: Context) -> Callable[[], None]:
        robot, dynamics = context.robot, context.dynamics
        names = self.row_names(robot)
        in_q, in_v = robot.layout.position_indices(names), robot.layout.velocity_indices(names)
        rows.matrix[np.arange(len(names)), in_v] = 1.0
        limits = np.array([joint.limits for joint in robot.description.joints if joint.limits]).reshape(-1, 2)
        return bind(_fill, rows, dynamics.q, dynamics.v, in_q, in_v, limits, float(self.horizon))


@kernel
def _fill(rows: LimitRows, q: Array, v: Array, in_q: Indices, in_v: Indices, limits: Array, horizon: float) -> None:
    scale = 2 / horizon**2
    for k in range(in_q.shape[0]):
        coasting = q[in_q[k]] + horizon * v[in_v[k]]
        rows.lower[k] = scale * (limits[k, 0] - coasting)
        rows.upper[k] = scale * (limits[k, 1] - coasting)
