"""What gives under load, without a sensor of its own: springs that the model holds rigid, and the loops."""

from typing import NamedTuple

import numpy as np

from mft_wbc.estimation._settings import EstimatorSettings
from mft_wbc.kernels import Array, Indices, indices, kernel
from mft_wbc.model import Robot


class Deflections(NamedTuple):
    spring_row: Indices
    """Each spring's row among the loops'."""
    spring_q: Indices
    stiffness: Array
    compliance: Array
    """Of each of the loops' rows."""
    time: float


def deflections_of(robot: Robot, settings: EstimatorSettings) -> Deflections:
    tree = robot.tree
    compliance = [settings.loop_compliance * (row < 3) for loop in robot.description.loops for row in range(loop.rows)]
    rows = {index: len(compliance) + k for k, index in enumerate(tree.locked.tolist())}
    held = {joint.name: joint.stiffness for joint in robot.springs if tree.velocity_indices([joint.name])[0] in rows}
    return Deflections(
        indices([rows[index] for index in tree.velocity_indices(list(held))]),
        tree.position_indices(list(held)),
        np.array(list(held.values()), dtype=float),
        np.array(compliance, dtype=float),
        settings.spring_time,
    )


@kernel
def deflect(deflections: Deflections, loop_forces: Array, q: Array, gaps: Array, dt: float) -> None:
    """Move each spring toward where it would carry by itself what is holding it, and open each loop by its force."""
    gain = dt / (deflections.time + dt)
    for k in range(deflections.spring_row.shape[0]):
        q[deflections.spring_q[k]] -= gain * loop_forces[deflections.spring_row[k]] / deflections.stiffness[k]
    for row in range(deflections.compliance.shape[0]):
        gaps[row] -= gain * (deflections.compliance[row] * loop_forces[row] + gaps[row])
