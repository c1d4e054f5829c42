"""The part of the schedule with every foot down: the capture point is held by a ZMP inside the support area.

Targets are set from where the feet are, so neither a drifting estimate nor a slip moves them off the feet.
"""

import math

from mft_wbc.kernels import copy, kernel
from mft_wbc.model import GRAVITY
from mft_wbc.planning._commands import follow_attitude
from mft_wbc.planning._feet import ALL, crouch, feet_heading, feet_margin, middle, pendulum_height
from mft_wbc.planning._memory import COM_AREA, WANTED, WHOLE_AREA, ZMP_AREA, Memory
from mft_wbc.planning._plane import facing, flat, put, seen_along, shortened
from mft_wbc.planning._polygon import margin, nearest, toward


@kernel
def capture_point(memory: Memory) -> tuple[complex, float]:
    """In the world, with the pendulum's natural rate."""
    estimate = memory.estimate
    omega = math.sqrt(GRAVITY / pendulum_height(memory, middle(memory.body, estimate.foot_position, ALL)[1]))
    return flat(estimate.com_position) + flat(estimate.com_velocity) * (1 / omega), omega


@kernel
def balance(memory: Memory, lean: complex, dt: float) -> float:
    """Hold the capture point over its target, moved by ``lean``. Returns how far inside the support area it is.

    Without an answer about the area, only the QP's own limits bound the ZMP, and a shift is not followed.
    """
    tuning, progress, estimate, targets = memory.tuning, memory.progress, memory.estimate, memory.targets
    feet, corners, rpy = estimate.foot_position, progress.area_corners, memory.rpy[WANTED]
    centre, progress.ground = middle(memory.body, feet, ALL)
    if not tuning.planar and feet.shape[0] > 1:
        progress.heading = feet_heading(memory.body, feet) + progress.heading_from_feet
    follow_attitude(memory, rpy[0], rpy[1], rpy[2], dt)

    shift = progress.wanted_shift * facing(progress.heading) if corners or not tuning.support_area else 0j
    if corners:
        shift = toward(memory.areas[COM_AREA, :corners], shift)
    progress.shift += shortened(shift - progress.shift, tuning.shift_rate * dt)

    capture, omega = capture_point(memory)
    target, com = progress.shift + lean, flat(estimate.com_position)
    zmp = target + tuning.capture_gain * (capture - centre - target)
    progress.margin = math.nan
    if corners:
        zmp = nearest(memory.areas[ZMP_AREA, :corners], zmp)
        progress.margin = margin(memory.areas[WHOLE_AREA, :corners], capture - centre)

    # The feedback is all in the acceleration: the reference's position and velocity are the estimate's.
    copy(targets.com[0], estimate.com_position)
    copy(targets.com[1], estimate.com_velocity)
    put(targets.com[2], omega * omega * (com - centre - zmp))
    targets.com_acceleration[0], targets.com_acceleration[1] = targets.com[2, 0], 1.0
    if progress.steps:  # the feet may have ended up away from their home places
        for group in range(2):
            crouch(memory, group, seen_along(facing(progress.heading), middle(memory.body, feet, group)[0] - com))
    return progress.margin if corners else feet_margin(memory, capture)
