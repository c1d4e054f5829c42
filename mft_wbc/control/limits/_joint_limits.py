"""Joint ranges (15)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mft_wbc.control import Context, Limit, LimitRows, require_positive
from mft_wbc.kernels import Array, Indices, bind, kernel
from mft_wbc.model import Robot


class _Joints(NamedTuple):
    in_q: Indices
    in_v: Indices
    ranges: Array  # a row (q_min, q_max) for each


@dataclass(frozen=True)
class JointLimits(Limit):
    """Keeps every joint that has limits within them: q_min ≤ q + q̇ Δt + q̈ Δt²/2 ≤ q_max.

    Args:
        horizon: Δt, how far it looks ahead (s).

    Raises:
        InputError: The horizon is not positive and finite.
    """

    horizon: float = 0.05

    def __post_init__(self) -> None:
        require_positive(self, horizon=self.horizon)

    def row_names(self, robot: Robot) -> list[str]:
        return [joint.name for joint in robot.description.joints if joint.limits]

    def bind(self, rows: LimitRows, context: Context) -> Callable[[], None]:
        robot, dynamics = context.robot, context.dynamics
        names = self.row_names(robot)
        ranges = np.array([joint.limits for joint in robot.description.joints if joint.limits]).reshape(-1, 2)
        joints = _Joints(robot.layout.position_indices(names), robot.layout.velocity_indices(names), ranges)
        rows.matrix[np.arange(len(names)), joints.in_v] = 1.0
        return bind(_fill, rows, joints, dynamics.q, dynamics.v, float(self.horizon))


@kernel
def _fill(rows: LimitRows, joints: _Joints, q: Array, v: Array, horizon: float) -> None:
    scale = 2 / horizon**2
    for row in range(joints.in_q.shape[0]):
        q_min, q_max = joints.ranges[row, 0], joints.ranges[row, 1]
        coasting = q[joints.in_q[row]] + horizon * v[joints.in_v[row]]  # where it gets to with q̈ = 0
        rows.lower[row] = scale * (q_min - coasting)
        rows.upper[row] = scale * (q_max - coasting)
