"""Leading the swinging feet to their footholds: around the other legs, over obstacles, and down to the ground."""

import math

from mft_wbc.kernels import copy, kernel, store
from mft_wbc.planning._commands import write_rotation
from mft_wbc.planning._feet import middle
from mft_wbc.planning._footsteps import direction_between
from mft_wbc.planning._memory import Memory
from mft_wbc.planning._plane import clamp, facing, flat, length, put, seen_along
from mft_wbc.planning._swing import ARC_EFFORT, rise_and_fall, travel

# Phases of the swing.
_TOP = 0.5
_EARLIEST_LANDING = 0.62
"""Before this, a contact is a scuff."""
_LATEST_STUMBLE = 0.85
"""After this, a foot that is held back has met the ground with its heel."""
_NEARLY_DOWN = 0.95

# Lengths, as shares of the home height.
_OFF_THE_GROUND = 0.02
_DRAW_BACK = 0.03
"""How far a foot is drawn back from an obstacle."""
_DEEPEST_SEARCH = 0.36
"""How far a late foot sinks before it is taken to have landed."""
_SHORTEST_RUN = 0.1
"""A shorter step says nothing about the slope."""

_LEAST_SLOPE, _STEEPEST_SLOPE = 0.06, 0.4
_STOPPED_SPEED = 0.7
"""A foot that lands on something high is slower than this along the ground (m/s)."""
_SLOWEST_STUMBLE = 0.2
"""A foot that is meant to be slower than this (m/s) does not stumble."""
_PUSHED_SPEED = 0.9
"""This far from its command (m/s), a robot is recovering from a push. Its feet lag then, with no obstacle."""
_JOLT = 0.25
"""A push is under way if the speed is this far from its recent mean (m/s)."""
_HARD_RECOVERY = 0.9
"""Of the leeway."""
_STEPS_WHILE_WARY = 8
_FIRST_SUPPORT = 1e-3


@kernel
def swing(memory: Memory, dt: float) -> bool:
    """Move the swinging feet, and stop each one that lands. Returns whether all have landed."""
    progress, support, all_down = memory.progress, memory.targets.support, True
    progress.phase = min(progress.phase + (1 - progress.phase) * dt / max(progress.remaining + dt, 1e-9), 1.0)
    if progress.phase < _TOP:
        _feel_the_slope(memory)
    for foot in range(support.shape[0]):
        ground = _expected_ground(memory, foot)
        if support[foot] > 0.0:  # it may have landed before the rest of its group
            support[foot] = min(support[foot] + dt / memory.tuning.transfer_time, 1.0)
            continue
        if _is_blocked(memory, foot):
            _stumble(memory, foot)
        elif _has_landed(memory, foot, ground):
            copy(memory.footholds[foot], memory.estimate.foot_position[foot])
            support[foot] = _FIRST_SUPPORT
            continue
        _move(memory, foot, ground, dt)
        all_down = False
    return all_down


@kernel
def _move(memory: Memory, foot: int, ground: float, dt: float) -> None:
    tuning, progress, path = memory.tuning, memory.progress, memory.targets.feet[foot]
    remaining, duration = progress.remaining, progress.remaining / max(1 - progress.phase, 1e-9)
    heading = progress.heading + progress.turn * (remaining + memory.now.step_time / 2)
    write_rotation(memory.targets.ground_rotation[foot], 0.0, 0.0, heading)
    goal = progress.foothold + memory.body.place[foot] * facing(heading)
    if tuning.planar:
        goal = complex(goal.real, path[0, 1])
    store(memory.footholds[foot], (goal.real, goal.imag, ground))

    clearance = tuning.clearance
    if progress.wary_steps:  # if the other foot stands higher, that is part of the obstacle's height
        clearance = max(clearance, tuning.high_clearance - max(ground - memory.lifted_from[foot, 2], 0.0))
    clearance = min(clearance, tuning.max_foot_acceleration * duration * duration / ARC_EFFORT)
    top = max(ground, memory.lifted_from[foot, 2]) + clearance
    if progress.phase < _TOP and path[0, 2] > top - 0.3 * clearance:
        memory.stuck[foot] = False
    travel(path, flat(path[0]) if memory.stuck[foot] else _around_the_other_legs(memory, foot, goal), remaining, dt)
    rise_and_fall(path, top, (_TOP - progress.phase) * duration, ground, remaining, tuning.landing_speed, dt)


@kernel
def _has_landed(memory: Memory, foot: int, ground: float) -> bool:
    """By force, motion and phase together. The later it is in the swing, the less evidence is needed."""
    phase, path, size = memory.progress.phase, memory.targets.feet[foot], memory.tuning.home_height
    velocity, descent = memory.estimate.foot_velocity[foot], path[1, 2]
    felt = phase > _EARLIEST_LANDING and descent < 0.0 and memory.estimate.in_contact[foot]
    is_hard = memory.targets.leeway[0] > _HARD_RECOVERY
    held_up = phase > _NEARLY_DOWN and velocity[2] > 0.3 * descent
    if memory.estimate.foot_position[foot, 2] > ground + _OFF_THE_GROUND * size:
        felt = felt and length(flat(velocity)) < _STOPPED_SPEED and velocity[2] > 0.5 * descent
        # A high foot that hardly sinks only lags behind its path. In a hard recovery, the next step cannot wait for it.
        held_up = held_up and (is_hard or memory.tuning.feels_late)
    # In a hard recovery, a late foot is at the end of its reach. The body must fall onto it, while the other swings.
    stretched = memory.progress.remaining == 0.0 and is_hard
    return felt or held_up or stretched or path[0, 2] < ground - _DEEPEST_SEARCH * size


@kernel
def _is_pushed(memory: Memory) -> bool:
    now = memory.now
    return length(now.speed - now.velocity) > _PUSHED_SPEED or length(now.speed - memory.progress.recent_speed) > _JOLT


@kernel
def _is_blocked(memory: Memory, foot: int) -> bool:
    """Whether something other than the ground has stopped the foot, while its path goes on."""
    path, estimate, tuning = memory.targets.feet[foot], memory.estimate, memory.tuning
    speed, force = length(flat(path[1])), estimate.contact_force[foot]
    if memory.progress.phase > _LATEST_STUMBLE or speed < _SLOWEST_STUMBLE:
        return False
    if _is_pushed(memory):
        return False
    direction = flat(path[1]) * (1 / speed)
    lifted = estimate.foot_position[foot, 2] > memory.lifted_from[foot, 2] + _OFF_THE_GROUND * tuning.home_height
    slow = seen_along(direction, flat(estimate.foot_velocity[foot])).real < 0.3 * speed - 0.05
    against = -seen_along(direction, flat(force)).real
    return lifted and slow and against > max(1.2 * force[2], tuning.obstacle_force)


@kernel
def _stumble(memory: Memory, foot: int) -> None:
    """Draw the foot back from the obstacle, halve the speed, and lift the feet high for a while."""
    progress, path = memory.progress, memory.targets.feet[foot]
    back = flat(path[1]) * (-_DRAW_BACK * memory.tuning.home_height / length(flat(path[1])))
    put(path[0], flat(memory.estimate.foot_position[foot]) + back)
    put(path[1], 0j)
    if progress.wary_steps < _STEPS_WHILE_WARY:  # only once in a step
        progress.velocity *= 0.5
    memory.stuck[foot], progress.wary_steps = True, _STEPS_WHILE_WARY


@kernel
def _expected_ground(memory: Memory, foot: int) -> float:
    """The z of the standing foot that is most nearly abreast of this one at home, and what the slope adds."""
    body, nearest, ground = memory.body, math.inf, 0.0
    for standing in range(body.place.shape[0]):
        apart = abs((body.place[standing] - body.place[foot]).real)
        if body.group_of[standing] == memory.now.stance and apart < nearest:
            nearest, ground = apart, memory.estimate.foot_position[standing, 2]
    step = memory.progress.foothold - middle(body, memory.estimate.foot_position, memory.now.stance)[0]
    return ground + memory.progress.slope * seen_along(facing(memory.progress.heading), step).real


@kernel
def note_the_step(memory: Memory) -> None:
    """At a touch-down, keep what ``_feel_the_slope`` needs of the feet that are about to lift."""
    progress, feet, stance = memory.progress, memory.estimate.foot_position, memory.now.stance
    behind, progress.ground_behind = middle(memory.body, feet, stance)
    progress.run = seen_along(facing(progress.heading), middle(memory.body, feet, 1 - stance)[0] - behind).real
    progress.slope_before = progress.last_slope
    if progress.wary_steps:  # what the feet meet is an obstacle
        progress.run = progress.slope = progress.last_slope = 0.0


@kernel
def _feel_the_slope(memory: Memory) -> None:
    """It takes two steps that rise or fall alike to tell a slope from a stair.

    The height of the standing feet is read well after their touch-down, which may have been sensed too early.
    """
    progress = memory.progress
    if abs(progress.run) > _SHORTEST_RUN * memory.tuning.home_height:
        found = clamp((progress.ground - progress.ground_behind) / progress.run, _STEEPEST_SLOPE)
        before = progress.slope_before
        gentler = found if abs(found) < abs(before) else before
        progress.slope = gentler if found * before > 0.0 and abs(gentler) > _LEAST_SLOPE else 0.0
        progress.last_slope = found


@kernel
def _around_the_other_legs(memory: Memory, foot: int, goal: complex) -> complex:
    """Where to head for now. A foot crosses over only once it is past the standing leg, and back before it passes."""
    body, feet, room = memory.body, memory.estimate.foot_position, memory.body.room
    for standing in range(feet.shape[0]):
        if room.real > 0.0 and body.group_of[standing] == memory.now.stance:
            outward = direction_between(body, standing, foot) * facing(memory.progress.heading)
            here = seen_along(outward, flat(memory.targets.feet[foot, 0]) - flat(feet[standing]))
            there = seen_along(outward, goal - flat(feet[standing]))
            is_past = here.imag * math.copysign(1.0, there.imag) > 0.5 * room.imag
            if not is_past:
                goal += outward * max(room.real - there.real, 0.0)
            is_crossed, stays_clear = here.real < 0.3 * room.real, math.copysign(0.7 * room.imag, here.imag)
            if is_crossed and there.imag / stays_clear < 1.0:
                goal += outward * 1j * (stays_clear - there.imag)
    return goal
