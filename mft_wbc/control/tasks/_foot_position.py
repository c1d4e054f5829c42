"""Tracking of one foot (8), in swing and in stance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from mft_wbc.control import Context, Task, TaskRows, require_non_negative
from mft_wbc.kernels import Array, Indices, Vector, add, bind, column, copy, dot, kernel, store, vector
from mft_wbc.model import BASE, FIRST_CONTACT, Frames, Robot


class _Parameters(NamedTuple):
    foot: int
    axes: Indices
    swing_weight: float
    stance_weight: float
    kp: float
    kd: float
    stance_kd: float
    sideways: bool


@dataclass(frozen=True)
class FootPosition(Task):
    """Moves a foot in swing, and holds it in stance.

    In swing it tracks ``Reference.feet``: p̈ = p̈_ref + kd (ṗ_ref − ṗ) + kp (p_ref − p).
    A foot whose ``Reference.support`` is above zero stays where it is: p̈ = −stance_kd ṗ.

    Args:
        contact: The foot's name, one of ``Robot.contact_names``.
        swing_weight: Of each row in swing (s⁴/m²).
        stance_weight: Of each row in stance (s⁴/m²).
        kp: Stiffness in swing (1/s²).
        kd: Damping in swing (1/s).
        stance_kd: Damping in stance (1/s).
        sideways: False is for a leg that cannot move along the base's y. In swing, that row is then dropped.

    Raises:
        InputError: A number is negative or not finite.
    """

    contact: str
    swing_weight: float = 3e2
    stance_weight: float = 1e4
    kp: float = 1200.0
    kd: float = 60.0
    stance_kd: float = 30.0
    sideways: bool = True

    def __post_init__(self) -> None:
        require_non_negative(self, swing_weight=self.swing_weight, stance_weight=self.stance_weight)
        require_non_negative(self, kp=self.kp, kd=self.kd, stance_kd=self.stance_kd)

    @property
    def name(self) -> str:
        return f"FootPosition({self.contact})"

    def weights(self, robot: Robot) -> list[float]:
        return [self.stance_weight] * len(robot.layout.linear_axes)

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        robot, reference = context.robot, context.reference
        task = _Parameters(
            foot=robot.contact_index(self.contact),
            axes=robot.layout.linear_axes,
            swing_weight=float(self.swing_weight),
            stance_weight=float(self.stance_weight),
            kp=float(self.kp),
            kd=float(self.kd),
            stance_kd=float(self.stance_kd),
            sideways=bool(self.sideways) or robot.layout.planar,
        )
        return bind(_fill, rows, task, context.dynamics.frames, reference.feet[task.foot], reference.support)


@kernel
def _fill(rows: TaskRows, task: _Parameters, frames: Frames, reference: Array, support: Array) -> None:
    frame = FIRST_CONTACT + task.foot
    for row in range(task.axes.shape[0]):
        axis = task.axes[row]
        position, velocity = frames.position[frame, axis], frames.velocity[frame, axis]
        if support[task.foot] > 0.0:
            acceleration = -task.stance_kd * velocity
            rows.weight[row] = task.stance_weight
        else:
            position_ref, velocity_ref, acceleration_ref = column(reference, axis)
            acceleration = acceleration_ref + task.kd * (velocity_ref - velocity) + task.kp * (position_ref - position)
            rows.weight[row] = task.swing_weight
        copy(rows.matrix[row], frames.jacobian[frame, axis])
        rows.target[row] = acceleration - frames.drift[frame, axis]
    if not task.sideways and not support[task.foot] > 0.0:
        side = column(frames.rotation[BASE], 1)
        store(rows.target, _without(vector(rows.target), side))
        for j in range(rows.matrix.shape[1]):
            store(rows.matrix[:, j], _without(column(rows.matrix, j), side))


@kernel
def _without(a: Vector, direction: Vector) -> Vector:
    return add(a, direction, -dot(a, direction))
