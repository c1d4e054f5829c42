"""Tracking of the driven joints, which settles whatever the other tasks leave free."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mft_wbc.control._terms import Context, Task, TaskRows, require
from mft_wbc.kernels import Array, Indices, bind, kernel
from mft_wbc.model import Robot


@dataclass(frozen=True)
class Posture(Task):
    """q̈ = kp (q_ref − q) − kd q̇ for each driven joint, from ``Reference.posture``.

    ``weight`` is in s⁴/rad², ``kp`` in 1/s² and ``kd`` in 1/s.
    """

    weight: float = 0.01
    kp: float = 50.0
    kd: float = 14.0

    def __post_init__(self) -> None:
        require(self, weight=self.weight, kp=self.kp, kd=self.kd)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight] * len(robot.actuator_names)

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        robot, dynamics = context.robot, context.dynamics
        rows.matrix[np.arange(len(rows.target)), robot.layout.driven_v] = 1.0
        joints = dynamics.q, dynamics.v, robot.layout.driven_q, robot.layout.driven_v
        return bind(_fill, rows.target, *joints, context.reference.posture, float(self.kp), float(self.kd))


@kernel
def _fill(
    target: Array, q: Array, v: Array, in_q: Indices, in_v: Indices, posture: Array, kp: float, kd: float
) -> None:
    for k in range(target.shape[0]):
        target[k] = kp * (posture[k] - q[in_q[k]]) - kd * v[in_v[k]]
