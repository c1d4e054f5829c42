"""What gives under load, without a sensor of its own: springs that the model holds rigid, and the loops."""

from typing import NamedTuple

import numpy as np

from mft_wbc.estimation._settings import EstimatorSettings
from mft_wbc.kernels import Array, Indices, indices, kernel
from mft_wbc.model import FIRST_CONTACT, RANK_TOLERANCE, Dynamics, Robot, loop_compliances


class Deflections(NamedTuple):
    spring_row: Indices
    """Each spring's row among the loops'."""
    spring_q: Indices
    stiffness: Array
    seen: Array
    """Each spring's position as the force observer's filter has it."""
    smoothed: Array
    """The same after a further filter, whose slope is taken as the spring's rate."""
    compliance: Array
    """Of each of the loops' rows."""
    time: float


def deflections_of(robot: Robot, settings: EstimatorSettings) -> Deflections:
    layout = robot.layout
    compliance = loop_compliances(robot, settings.loop_compliance)[: robot.loop_rows - len(robot.tree.locked)]
    # After the loops' own rows comes one for each coordinate that the model holds still.
    row_of = {index: len(compliance) + k for k, index in enumerate(robot.tree.locked.tolist())}
    held = [joint for joint in robot.springs if layout.velocity_indices([joint.name])[0] in row_of]
    names = [joint.name for joint in held]
    return Deflections(
        spring_row=indices([row_of[index] for index in layout.velocity_indices(names)]),
        spring_q=layout.position_indices(names),
        stiffness=np.array([joint.stiffness for joint in held], dtype=float),
        seen=robot.home[layout.position_indices(names)],
        smoothed=robot.home[layout.position_indices(names)],
        compliance=compliance,
        time=settings.spring_time,
    )


def sinking_per_torque(dynamics: Dynamics, deflections: Deflections) -> Array:
    """For each foot and motor: how much higher the springs seem to let the foot be, for each N·m that is reported."""
    layout, loops = dynamics.robot.layout, dynamics.loops.jacobian
    rows = np.vstack([dynamics.contact_jacobian, loops])[:, layout.base_nv :]
    forces = -np.linalg.pinv(rows.T, RANK_TOLERANCE)[len(dynamics.contact_jacobian) :, layout.driven_v - layout.base_nv]
    bends = -forces[deflections.spring_row] / deflections.stiffness[:, None]
    motions = np.linalg.pinv(loops[:, layout.passive_v], RANK_TOLERANCE)[:, deflections.spring_row] @ bends
    feet = slice(FIRST_CONTACT, FIRST_CONTACT + len(dynamics.robot.contact_names))
    return dynamics.frames.jacobian[feet, 2][:, layout.passive_v] @ motions


@kernel
def deflect(
    deflections: Deflections, loop_forces: Array, q: Array, gaps: Array, rates: Array, force_time: float, dt: float
) -> None:
    """Bend each spring to where it carries its load, and open each loop in proportion to its force.

    The forces are filtered, so they are late. A spring is led ahead by its rate to make up for that.
    """
    if dt == 0.0:
        return
    gain, force_gain = dt / (deflections.time + dt), dt / (force_time + dt)
    for k in range(deflections.spring_row.shape[0]):
        index, row = deflections.spring_q[k], deflections.spring_row[k]
        deflections.seen[k] += force_gain * (q[index] - deflections.seen[k])
        loaded = deflections.seen[k] - loop_forces[row] / deflections.stiffness[k]
        rates[row] = gain * (loaded - deflections.smoothed[k]) / dt
        deflections.smoothed[k] += rates[row] * dt
        q[index] = loaded + (force_time + dt) * rates[row]
    for row in range(deflections.compliance.shape[0]):
        rates[row] = -gain * (deflections.compliance[row] * loop_forces[row] + gaps[row]) / dt
        gaps[row] += rates[row] * dt
