"""What follows from where the feet are."""

import math

from mft_wbc.kernels import Array, kernel
from mft_wbc.planning._footsteps import Body
from mft_wbc.planning._memory import Memory
from mft_wbc.planning._plane import facing, flat, length, seen_along
from mft_wbc.planning._reach import BACKWARD, FORWARD, LEFT, RIGHT, SPACING

ALL = -1
"""In place of a group."""
_DIRECTIONS = 16


@kernel
def middle(body: Body, rows: Array, group: int) -> tuple[complex, float]:
    """The mean of a group's rows, along the ground and upward."""
    total, z, count = 0j, 0.0, 0
    for foot in range(rows.shape[0]):
        if group == ALL or body.group_of[foot] == group:
            total, z, count = total + flat(rows[foot]), z + rows[foot, 2], count + 1
    return total * (1 / count), z / count


@kernel
def feet_heading(body: Body, feet: Array) -> float:
    """The turn that best takes the feet's home places to where they are."""
    total = 0j
    for foot in range(feet.shape[0]):
        total += seen_along(body.home[body.group_of[foot]] + body.place[foot], flat(feet[foot]))
    return math.atan2(total.imag, total.real)


@kernel
def feet_margin(memory: Memory, point: complex) -> float:
    """About how far a point is inside the hull of the soles (m). On a boom, only x counts."""
    feet, margin = memory.estimate.foot_position, math.inf
    count = 2 if memory.tuning.planar else _DIRECTIONS
    for k in range(count):
        outward, farthest = facing(math.tau * k / count), -math.inf
        direction = outward * facing(memory.progress.heading)
        for foot in range(feet.shape[0]):
            sole = memory.half_sizes[foot, 0] * abs(outward.real) + memory.half_sizes[foot, 1] * abs(outward.imag)
            farthest = max(farthest, seen_along(direction, flat(feet[foot]) - point).real + sole)
        margin = min(margin, farthest)
    return margin


@kernel
def ground_pitch(body: Body, feet: Array) -> float:
    """The pitch of the ground between the front and the rear feet. It is about zero where they are all abreast."""
    rise, spread, (_, ground) = 0.0, 1e-9, middle(body, feet, ALL)
    for foot in range(feet.shape[0]):
        home = body.home[body.group_of[foot]] + body.place[foot]
        rise, spread = rise + home.real * (feet[foot, 2] - ground), spread + home.real**2 + 0.1 * home.imag**2
    return -math.atan(rise / spread) if feet.shape[0] > 2 else 0.0


@kernel
def pendulum_height(memory: Memory, ankles: float) -> float:
    """Of the CoM above the ground, with the stance ankles at this z."""
    return max(memory.estimate.com_position[2] - ankles + memory.tuning.radius, 0.1 * memory.tuning.home_height)


@kernel
def crouch(memory: Memory, group: int, place: complex) -> None:
    """Lower the base so that a group at this place, from the CoM in the heading's frame, is within its reach."""
    away, table = place - memory.body.home[group], memory.tallest[group]
    if memory.tuning.planar:
        away = complex(away.real, 0.0)
    position = min(length(away) / (SPACING * memory.tuning.home_height), table.shape[1] - 1.001)
    index, forward = int(position), away.real**2 / (away.real**2 + away.imag**2 + 1e-12)
    along, across = table[FORWARD if away.real > 0.0 else BACKWARD], table[LEFT if away.imag > 0.0 else RIGHT]
    below = forward * along[index] + (1 - forward) * across[index]
    above = forward * along[index + 1] + (1 - forward) * across[index + 1]
    memory.progress.height = min(memory.progress.height, below + (position - index) * (above - below))
