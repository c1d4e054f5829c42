"""Tracking of the driven joints, which settles whatever the other tasks leave free."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mft_wbc.control import Context, Task, TaskRows, require_non_negative
from mft_wbc.kernels import Array, Indices, bind, kernel
from mft_wbc.model import Dynamics, Robot


class _Parameters(NamedTuple):
    in_q: Indices
    in_v: Indices
    kp: float
    kd: float


@dataclass(frozen=True)
class Posture(Task):
    """Pulls each driven joint toward ``Reference.posture``: q̈ = kp (q_ref − q) − kd q̇.

    Args:
        weight: Of each joint's row (s⁴/rad²).
        kp: Stiffness (1/s²).
        kd: Damping (1/s).
        upper_weight: Takes the place of ``weight`` for joints that are in no leg, such as those of a waist or an arm.

    Raises:
        InputError: A parameter is negative or not finite.
    """

    weight: float = 0.01
    kp: float = 50.0
    kd: float = 14.0
    upper_weight: float | None = None

    def __post_init__(self) -> None:
        require_non_negative(self, weight=self.weight, kp=self.kp, kd=self.kd, upper_weight=self.upper_weight or 0.0)

    def weights(self, robot: Robot) -> list[float]:
        if self.upper_weight is None:
            return [self.weight] * len(robot.actuator_names)
        dynamics, driven = Dynamics(robot), robot.layout.driven_v
        in_leg = np.r_[dynamics.contact_jacobian, dynamics.loops.jacobian][:, driven].any(axis=0)
        return [self.weight if leg else self.upper_weight for leg in in_leg]

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        layout, dynamics = context.robot.layout, context.dynamics
        rows.matrix[np.arange(len(layout.driven_v)), layout.driven_v] = 1.0
        task = _Parameters(layout.driven_q, layout.driven_v, float(self.kp), float(self.kd))
        return bind(_fill, rows.target, task, dynamics.q, dynamics.v, context.reference.posture)


@kernel
def _fill(target: Array, task: _Parameters, q: Array, v: Array, position_ref: Array) -> None:
    for joint in range(target.shape[0]):
        position, velocity = q[task.in_q[joint]], v[task.in_v[joint]]
        target[joint] = task.kp * (position_ref[joint] - position) - task.kd * velocity
