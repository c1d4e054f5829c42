"""Contact forces from joint torques.

The joints' rows of (17) leave a residual M q̈ + H − Sₐᵀ τ that contact and loop forces must explain.
The base's rows are left out, so a push on the torso is not mistaken for a contact.
"""

import math
from typing import NamedTuple

from mft_wbc.kernels import (
    Array,
    Flags,
    Indices,
    Vector,
    add_square,
    cholesky,
    clear,
    copy,
    inner,
    kernel,
    solve_lower,
    solve_lower_transposed,
)

_REGULARISATION = 1e-7
"""Picks the smallest forces where redundant loop rows or a straight leg leave a choice."""
_STOPPED_SPEED = 0.8
"""A foot that has struck the ground is slower than this (m/s)."""
_SLIDING_TIME = 0.015
"""A load that lasts this long is no error of the model (s)."""
_HARD_BLOW, _BLOW_TIME = 30.0, 0.03
"""Past this acceleration (m/s²), a new contact needs a larger force. That fades with this time constant (s)."""


class ForceObserver(NamedTuple):
    acceleration: Array
    """q̈, to be filled in before each update."""
    residual: Array
    losses: Array
    """The torque that each drive loses, filtered like the residual. To be filled in before each update."""
    unexplained: Array
    """The residual with those losses."""
    row: Array
    """One joint's row of [J_hᵀ J_cᵀ]. With the loops first, more of the system stays zero."""
    places: Indices
    system: Array
    forces: Array
    """Those of the loops, and then f."""
    loaded_for: Array
    blow: Array
    """One number: the base's largest horizontal acceleration of late (m/s²)."""
    driven: Indices
    force_contact: Indices
    force_axis: Indices


@kernel
def update_forces(
    observer: ForceObserver,
    mass: Array,
    bias: Array,
    contact_jacobian: Array,
    loop_jacobian: Array,
    torque: Array,
    gain: float,
) -> None:
    """Low-pass the residual by ``gain``. Then find the forces that explain it best."""
    residual, system, forces = observer.residual, observer.system, observer.forces
    base, count = mass.shape[0] - residual.shape[0], loop_jacobian.shape[0]
    for j in range(residual.shape[0]):
        residual[j] += gain * (inner(mass[base + j], observer.acceleration) + bias[base + j] - residual[j])
    for k in range(torque.shape[0]):
        residual[observer.driven[k] - base] -= gain * torque[k]
    copy(observer.unexplained, residual)
    for k in range(torque.shape[0]):
        observer.unexplained[observer.driven[k] - base] += observer.losses[k]
    for i in range(forces.shape[0]):
        clear(system[i, :i])
        system[i, i] = _REGULARISATION
        forces[i] = inner(
            loop_jacobian[i, base:] if i < count else contact_jacobian[i - count, base:], observer.unexplained
        )
    for j in range(base, mass.shape[0]):
        copy(observer.row, loop_jacobian[:, j])
        copy(observer.row[count:], contact_jacobian[:, j])
        add_square(system, observer.row, 1.0, observer.places)
    if cholesky(system, forces.shape[0]):
        solve_lower(system, forces)
        solve_lower_transposed(system, forces)
    else:
        clear(forces)


@kernel
def feel_a_blow(observer: ForceObserver, acceleration: Vector, dt: float) -> None:
    """A blow to the base shakes the legs, and small errors in their model then look like a large force."""
    observer.blow[0] = max(
        math.hypot(acceleration[0], acceleration[1]), observer.blow[0] * _BLOW_TIME / (_BLOW_TIME + dt)
    )


@kernel
def detect(
    observer: ForceObserver, force: Array, velocity: Array, threshold: float, in_contact: Flags, dt: float
) -> None:
    """A foot is in contact once it bears a load and has stopped. If it slides on, the load must last a little."""
    loaded_for, to_land = observer.loaded_for, threshold * max(observer.blow[0] / _HARD_BLOW, 1.0) ** 2
    for foot in range(in_contact.shape[0]):
        loaded = force[foot, 2] > (threshold / 2 if in_contact[foot] else to_land)
        loaded_for[foot] = loaded_for[foot] + dt if loaded else 0.0
        stopped = inner(velocity[foot], velocity[foot]) < _STOPPED_SPEED**2
        in_contact[foot] = loaded and (in_contact[foot] or stopped or loaded_for[foot] > _SLIDING_TIME)
