"""Tracking of the base (8). Its forward motion is left to the dynamics."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control import Context, Task, TaskRows, require_non_negative
from mft_wbc.kernels import Array, bind, column, copy, dot, kernel, vector
from mft_wbc.model import ANGULAR, BASE, Frames, Robot

_X, _Y, _Z = 0, 1, 2


@dataclass(frozen=True)
class BaseHeight(Task):
    """Tracks ``Reference.base_height``: z̈ = z̈_ref + kd (ż_ref − ż) + kp (z_ref − z).

    Args:
        weight: Of its one row (s⁴/m²).
        kp: Stiffness (1/s²).
        kd: Damping (1/s).

    Raises:
        InputError: A parameter is negative or not finite.
    """

    weight: float = 250.0
    kp: float = 170.0
    kd: float = 30.0

    def __post_init__(self) -> None:
        require_non_negative(self, weight=self.weight, kp=self.kp, kd=self.kd)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight]

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        reference = context.reference.base_height
        return bind(_fill_height, rows, context.dynamics.frames, reference, float(self.kp), float(self.kd))


@kernel
def _fill_height(rows: TaskRows, frames: Frames, reference: Array, kp: float, kd: float) -> None:
    height_ref, velocity_ref, acceleration_ref = vector(reference)
    height, velocity = frames.position[BASE, _Z], frames.velocity[BASE, _Z]
    feedback = kp * (height_ref - height) + kd * (velocity_ref - velocity)
    copy(rows.matrix[0], frames.jacobian[BASE, _Z])
    rows.target[0] = acceleration_ref + feedback - frames.drift[BASE, _Z]


@dataclass(frozen=True)
class BasePitch(Task):
    """Tracks ``Reference.base_pitch`` about the base's y axis: θ̈ = θ̈_ref + kd (θ̇_ref − θ̇) + kp (θ_ref − θ).

    Args:
        weight: Of its one row (s⁴/rad²).
        kp: Stiffness (1/s²).
        kd: Damping (1/s).

    Raises:
        InputError: A parameter is negative or not finite.
    """

    weight: float = 3.0
    kp: float = 300.0
    kd: float = 30.0

    def __post_init__(self) -> None:
        require_non_negative(self, weight=self.weight, kp=self.kp, kd=self.kd)

    def weights(self, robot: Robot) -> list[float]:
        return [self.weight]

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        reference = context.reference.base_pitch
        return bind(_fill_pitch, rows, context.dynamics.frames, reference, float(self.kp), float(self.kd))


@kernel
def _fill_pitch(rows: TaskRows, frames: Frames, reference: Array, kp: float, kd: float) -> None:
    pitch_ref, rate_ref, acceleration_ref = vector(reference)
    rotation, jacobian = frames.rotation[BASE], frames.jacobian[BASE]
    axis = column(rotation, _Y)
    pitch = math.atan2(-rotation[_Z, _X], rotation[_Z, _Z])
    rate = dot(axis, vector(frames.velocity[BASE], ANGULAR))
    drift = dot(axis, vector(frames.drift[BASE], ANGULAR))
    feedback = kp * (pitch_ref - pitch) + kd * (rate_ref - rate)
    for j in range(jacobian.shape[1]):
        rows.matrix[0, j] = dot(axis, column(jacobian, j, ANGULAR))
    rows.target[0] = acceleration_ref + feedback - drift
