"""Tracking of the base (8). Its forward motion is left to the dynamics."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control._terms import Context, Task, TaskRows, require
from mft_wbc.kernels import Array, bind, column, copy, dot, kernel, vector
from mft_wbc.model import BASE, Frames, Robot


@dataclass(frozen=True)
class _BaseTask(Task):
    weight: float
    kp: float = 300.0
    kd: float = 30.0

    def __post_init__(self) -> None:
        require(self, weight=self.weight, kp=self.kp, kd=self.kd)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight]


@dataclass(frozen=True)
class BaseHeight(_BaseTask):
    """z̈ = z̈_ref + kd (ż_ref − ż) + kp (z_ref − z), from ``Reference.base_height``.

    ``weight`` is in s⁴/m², ``kp`` in 1/s² and ``kd`` in 1/s.
    """

    weight: float = 250.0
    kp: float = 170.0

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        target = context.reference.base_height
        return bind(_fill_height, rows, context.dynamics.frames, target, float(self.kp), float(self.kd))


@dataclass(frozen=True)
class BasePitch(_BaseTask):
    """θ̈ = θ̈_ref + kd (θ̇_ref − θ̇) + kp (θ_ref − θ) about the base's y, from ``Reference.base_pitch``.

    ``weight`` is in s⁴/rad², ``kp`` in 1/s² and ``kd`` in 1/s.
    """

    weight: float = 3.0

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        target = context.reference.base_pitch
        return bind(_fill_pitch, rows, context.dynamics.frames, target, float(self.kp), float(self.kd))


@kernel
def _fill_height(rows: TaskRows, frames: Frames, target: Array, kp: float, kd: float) -> None:
    copy(rows.matrix[0], frames.jacobian[BASE, 2])
    feedback = kp * (target[0] - frames.position[BASE, 2]) + kd * (target[1] - frames.velocity[BASE, 2])
    rows.target[0] = target[2] + feedback - frames.drift[BASE, 2]


@kernel
def _fill_pitch(rows: TaskRows, frames: Frames, target: Array, kp: float, kd: float) -> None:
    rotation = frames.rotation[BASE]
    axis, pitch = column(rotation, 1), math.atan2(-rotation[2, 0], rotation[2, 2])
    for j in range(frames.jacobian.shape[2]):
        rows.matrix[0, j] = dot(axis, column(frames.jacobian[BASE], j, 3))
    feedback = kp * (target[0] - pitch) + kd * (target[1] - dot(axis, vector(frames.velocity[BASE], 3)))
    rows.target[0] = target[2] + feedback - dot(axis, vector(frames.drift[BASE], 3))
