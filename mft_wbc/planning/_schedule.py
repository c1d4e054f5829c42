"""The contact schedule: all feet down, or two groups in turn. ``advance`` is the planner's tick.

A step runs from one touch-down to the next. The load first moves to the group that has landed; then the other swings,
and the step ends when it feels the ground, early or late.
"""

import math

from mft_wbc.kernels import Array, clear, copy, kernel
from mft_wbc.model import GRAVITY
from mft_wbc.planning._area import has_moved
from mft_wbc.planning._balance import balance, capture_point
from mft_wbc.planning._commands import (
    follow_attitude,
    follow_height,
    is_stopping,
    take_command,
    trim_speed,
    write_rotation,
)
from mft_wbc.planning._feet import ALL, feet_heading, feet_margin, ground_pitch, middle
from mft_wbc.planning._memory import TAKEN_UP, Memory
from mft_wbc.planning._plane import clamp, facing, flat, length, seen_along, wrapped
from mft_wbc.planning._polygon import Points
from mft_wbc.planning._stepping import replan
from mft_wbc.planning._swinging_feet import note_the_step, swing

_START_TIME = 0.1
"""Spent on all feet before the first step (s)."""
_LONGEST_LEAN = 1.0
"""The longest that the weight is shifted before a step (s)."""

_LEASH = 0.3
"""A base that cannot keep up with the heading holds it back, to within this angle (rad)."""
_MISPLACED, _STOPPING_MARGIN = 0.09, 0.03
"""To stand, how near its place each foot must be, and how far between them the capture point: shares of the height."""
_SOME_LEEWAY, _FULL_LEEWAY = 0.5, 0.7
"""The errors of speed at which the leeway begins and is whole, as multiples of √(g × height)."""
_RETURN_TIME = 0.4
TRANSFER = -1
"""In place of the count of stances, while the load changes feet."""


@kernel
def advance(memory: Memory, command: Array, asked: Points, dt: float) -> tuple[int, bool]:
    """Plan one tick. Returns the count of stances, and whether to ask for the support area again."""
    progress = memory.progress
    if not progress.started:
        _start(memory)
    progress.time += dt
    take_command(memory.tuning, progress, memory.rpy, command, dt)
    if progress.standing:
        _stand(memory, dt)
    else:
        _step(memory, dt)
    _grant_leeway(memory, dt)
    follow_height(memory.tuning, progress, memory.targets.base_height, dt)
    if not (progress.standing or progress.swinging):
        return TRANSFER, False
    return progress.stances, has_moved(memory, asked)


@kernel
def _grant_leeway(memory: Memory, dt: float) -> None:
    """At once when the robot is thrown so far from its speed that it needs its longest steps. Then it fades."""
    now, leeway, wanted = memory.now, memory.targets.leeway, 0.0
    if not (memory.progress.standing or memory.tuning.fixed_timing):
        upset = length(now.speed - now.velocity) / math.sqrt(GRAVITY * memory.body.height)
        wanted = min(max((upset - _SOME_LEEWAY) / (_FULL_LEEWAY - _SOME_LEEWAY), 0.0), 1.0)
    leeway[0] = max(wanted, leeway[0] - dt / _RETURN_TIME)


@kernel
def _start(memory: Memory) -> None:
    progress, estimate, targets, rpy = memory.progress, memory.estimate, memory.targets, memory.rpy[TAKEN_UP]
    centre, progress.ground = middle(memory.body, estimate.foot_position, ALL)
    progress.calm_ground = progress.ground
    progress.started = progress.standing = True
    progress.time, progress.foothold, progress.stride = -_START_TIME, complex(math.nan, math.nan), math.inf
    progress.height = progress.wanted_height = estimate.base_position[2] - progress.ground
    progress.shift, progress.step_start = flat(estimate.com_position) - centre, flat(estimate.com_position)
    targets.base_height[0] = estimate.base_position[2]
    rotation = estimate.base_rotation
    if not memory.tuning.planar:
        yaw = math.atan2(rotation[1, 0], rotation[0, 0])
        progress.heading = (
            feet_heading(memory.body, estimate.foot_position) if estimate.in_contact.shape[0] > 1 else yaw
        )
        rpy[0], rpy[2] = math.atan2(rotation[2, 1], rotation[2, 2]), wrapped(yaw - progress.heading)
        rpy[1] = -math.asin(clamp(rotation[2, 0], 1.0))
    for foot in range(targets.support.shape[0]):
        targets.support[foot] = 1.0
        write_rotation(targets.ground_rotation[foot], 0.0, 0.0, progress.heading)
        _put_down(memory, foot)


@kernel
def _put_down(memory: Memory, foot: int) -> None:
    path, position = memory.targets.feet[foot], memory.estimate.foot_position[foot]
    copy(path[0], position)
    clear(path[1])
    clear(path[2])
    copy(memory.footholds[foot], position)
    copy(memory.lifted_from[foot], position)


@kernel
def _stand(memory: Memory, dt: float) -> None:
    """Balance. Step when told to, once the weight is over one group, or when the capture point leaves the area."""
    tuning, progress, now = memory.tuning, memory.progress, memory.now
    loaded = min(max(progress.time, 0.0) / tuning.transfer_time, 1.0)
    for foot in range(memory.targets.support.shape[0]):
        memory.targets.support[foot] = max(memory.targets.support[foot], loaded * loaded)
    leaving, lean = not progress.stand or not tuning.can_stand, 0j
    if leaving:
        lean = memory.body.home[1] * facing(progress.heading)
    else:
        progress.time = min(progress.time, tuning.transfer_time)
    inside = balance(memory, lean, dt) > 0.0
    if not tuning.stepping or progress.time < (tuning.transfer_time if progress.steps else 0.0):
        return
    centre, _ = middle(memory.body, memory.estimate.foot_position, ALL)
    leant = seen_along(lean, capture_point(memory)[0] - centre).real >= 0.5 * length(lean) ** 2
    if not inside or (leaving and (leant or progress.time > _LONGEST_LEAN)):
        progress.standing, progress.time = False, 0.0
        trim_speed(tuning, progress, flat(memory.estimate.com_position), tuning.step_time, False)
        now.stance = 1 if inside else _nearer_group(memory, capture_point(memory)[0])
        _begin_step(memory)


@kernel
def _nearer_group(memory: Memory, point: complex) -> int:
    """The group that the robot falls over."""
    feet = memory.estimate.foot_position
    first, second = middle(memory.body, feet, 0)[0] - point, middle(memory.body, feet, 1)[0] - point
    if memory.tuning.planar:
        first, second = complex(first.real), complex(second.real)
    return 0 if length(first) < length(second) - 1e-3 else 1


@kernel
def _begin_step(memory: Memory) -> None:
    progress = memory.progress
    progress.swinging, progress.phase, progress.stride = False, 0.0, math.inf
    progress.stances += 1
    progress.area_corners, progress.planned = 0, False


@kernel
def _step(memory: Memory, dt: float) -> None:
    tuning, progress, support = memory.tuning, memory.progress, memory.targets.support
    if not tuning.planar:
        yaw = math.atan2(memory.estimate.base_rotation[1, 0], memory.estimate.base_rotation[0, 0])
        progress.heading = yaw + clamp(wrapped(progress.heading + progress.turn * dt - yaw), _LEASH)
    follow_attitude(memory, 0.0, ground_pitch(memory.body, memory.lifted_from), 0.0, dt)
    replan(memory, dt)
    if not progress.swinging:
        # Ramp the bounds on the normal forces. Squares keep the ramp gentle where it binds.
        share = min(progress.time / tuning.transfer_time, 1.0)
        progress.swinging = share >= 1.0
        for foot in range(support.shape[0]):
            stands = memory.body.group_of[foot] == memory.now.stance
            support[foot] = max(share * share, support[foot]) if stands else (1 - share) ** 2
            _put_down(memory, foot)
    elif swing(memory, dt):
        _touch_down(memory)


@kernel
def _touch_down(memory: Memory) -> None:
    tuning, progress, now, feet = memory.tuning, memory.progress, memory.now, memory.estimate.foot_position
    stopping = is_stopping(tuning, progress)
    trim_speed(tuning, progress, flat(memory.estimate.com_position), progress.time, not stopping)
    note_the_step(memory)
    progress.steps += 1
    progress.wary_steps = max(progress.wary_steps - 1, 0)
    progress.moved_footholds += progress.stride < math.inf
    progress.time, now.stance = 0.0, 1 - now.stance
    for foot in range(feet.shape[0]):
        _put_down(memory, foot)
    _begin_step(memory)
    if stopping and _can_stop(memory):
        progress.standing, progress.shift = True, 0j
        progress.trim, progress.wary_steps = 0j, 0
        progress.heading_from_feet = wrapped(progress.heading - feet_heading(memory.body, feet))


@kernel
def _can_stop(memory: Memory) -> bool:
    """Whether the feet are near their places for standing, with the capture point well between them."""
    now, body, height, feet = memory.now, memory.body, memory.body.height, memory.estimate.foot_position
    width = seen_along(facing(memory.progress.heading), middle(body, feet, 0)[0] - middle(body, feet, 1)[0])
    misplaced = (complex(width.real) if memory.tuning.planar else width) - now.width
    margin = feet_margin(memory, capture_point(memory)[0])
    return length(misplaced) < _MISPLACED * height and margin > _STOPPING_MARGIN * height
