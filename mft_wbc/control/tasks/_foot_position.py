"""Tracking of one foot (8), in swing and in stance."""

from collections.abc import Callable
from dataclasses import dataclass

from mft_wbc.control._terms import Context, Task, TaskRows, require
from mft_wbc.kernels import Array, Indices, bind, copy, kernel
from mft_wbc.model import FIRST_CONTACT, Frames, Robot


@dataclass(frozen=True)
class FootPosition(Task):
    """In swing, p̈ = p̈_ref + kd (ṗ_ref − ṗ) + kp (p_ref − p), from ``Reference.feet``.

    A foot with any support keeps its place, wherever that is: p̈ = −stance_kd ṗ. The weights are in
    s⁴/m², ``kp`` in 1/s², and ``kd`` and ``stance_kd`` in 1/s.
    """

    contact: str
    swing_weight: float = 3e2
    stance_weight: float = 1e4
    kp: float = 1200.0
    kd: float = 60.0
    stance_kd: float = 30.0

    def __post_init__(self) -> None:
        require(self, **{name: value for name, value in vars(self).items() if name != "contact"})

    @property
    def name(self) -> str:
        return f"FootPosition({self.contact})"

    def weights(self, robot: Robot) -> list[float]:
        return [self.stance_weight] * len(robot.layout.linear_axes)

    def bind(self, rows: TaskRows, context: Context) -> Callable[[], None]:
        foot, reference = context.robot.contact_index(self.contact), context.reference
        swing = float(self.swing_weight), float(self.kp), float(self.kd)
        stance = float(self.stance_weight), float(self.stance_kd)
        frames, axes = context.dynamics.frames, context.robot.layout.linear_axes
        return bind(_fill, rows, frames, axes, foot, reference.feet[foot], reference.support, swing, stance)


@kernel
def _fill(
    rows: TaskRows,
    frames: Frames,
    axes: Indices,
    foot: int,
    target: Array,
    support: Array,
    swing: tuple[float, float, float],
    stance: tuple[float, float],
) -> None:
    frame = FIRST_CONTACT + foot
    for row in range(axes.shape[0]):
        axis = axes[row]
        position, velocity = frames.position[frame, axis], frames.velocity[frame, axis]
        if support[foot] > 0.0:
            weight, kd = stance
            acceleration = -kd * velocity
        else:
            weight, kp, kd = swing
            acceleration = target[2, axis] + kd * (target[1, axis] - velocity) + kp * (target[0, axis] - position)
        copy(rows.matrix[row], frames.jacobian[frame, axis])
        rows.target[row] = acceleration - frames.drift[frame, axis]
        rows.weight[row] = weight
