"""One step: what the footstep plan starts from, and how the swinging feet follow it."""

import math

from mft_wbc.kernels import copy, inner_kernel, store
from mft_wbc.model import GRAVITY
from mft_wbc.planning._commands import is_stopping, write_rotation
from mft_wbc.planning._feet import crouch, middle
from mft_wbc.planning._footstep_search import improve
from mft_wbc.planning._footsteps import AHEAD_X, AHEAD_Y, PRESS_ACROSS, PRESS_ALONG, TIME, room_between
from mft_wbc.planning._memory import Memory
from mft_wbc.planning._pendulum import pendulum_speed, predict, steady_step
from mft_wbc.planning._plane import facing, flat, length, put, seen_along, shortened
from mft_wbc.planning._swing import SETTLE_TIME, rise_and_fall, travel

_RAIBERT_STRIDE = 0.65
"""How far from the CoM a foot may land in the paper's gait, as a share of the CoM's height."""
_STEPS_WHILE_WARY = 8
_DEEPEST_SEARCH = 0.36
"""How far a late foot sinks before it is taken to have landed, as a share of the home height."""


@inner_kernel
def observe(memory: Memory) -> None:
    """Bring ``memory.now`` up to date, for the group that it names as standing."""
    tuning, progress, now, body, estimate = memory.tuning, memory.progress, memory.now, memory.body, memory.estimate
    forward, stopping = facing(progress.heading), is_stopping(progress) and tuning.can_stand
    stance, ground = middle(body, estimate.foot_position, now.stance)
    height = max(estimate.com_position[2] - ground + tuning.radius, 0.1 * tuning.home_height)
    offset = flat(estimate.com_position) - stance
    speed = pendulum_speed(offset, height, estimate.com_velocity, estimate.angular_momentum, tuning.mass)
    now.offset, now.speed = seen_along(forward, offset), seen_along(forward, speed)
    now.omega, now.sinking = (
        math.sqrt(GRAVITY / height),
        tuning.x_sinking * max(-estimate.com_velocity[2], 0.0) / height,
    )
    now.sole_along, now.sole_across = body.sole[now.stance, 0], body.sole[now.stance, 1]
    swinging = memory.targets.feet[:, 0] if progress.swinging else estimate.foot_position[:, :]
    now.swing = seen_along(forward, middle(body, swinging, 1 - now.stance)[0] - stance)
    now.swing_speed = seen_along(forward, middle(body, memory.targets.feet[:, 1], 1 - now.stance)[0])

    now.velocity, now.turn, now.transfer = progress.velocity + progress.trim, progress.turn, tuning.transfer_time
    now.step_time, now.shortest, now.elapsed = (
        tuning.step_time,
        min(tuning.min_step_time, tuning.step_time),
        progress.time,
    )
    if not tuning.fixed_timing:
        longest = tuning.x_longest * body.height
        pace = length(progress.velocity)
        to_catch_up = 11 * pace / tuning.max_foot_acceleration + 2 * now.transfer
        now.step_time = min(now.step_time, max(longest / max(pace, 1e-9), to_catch_up, now.shortest))
    now.width = body.home[0] - body.home[1]
    if not stopping and now.width != 0.0:
        width = max(tuning.step_width, body.keep_out.real * 1.3 + abs(progress.velocity.imag) * now.step_time)
        now.width *= width / length(now.width)
    if tuning.planar:
        now.offset, now.swing = complex(now.offset.real, 0.0), complex(now.swing.real, 0.0)
        now.speed, now.swing_speed = complex(now.speed.real, 0.0), complex(now.swing_speed.real, 0.0)
        now.width = complex(tuning.stagger * tuning.home_height if stopping else 0.0, 0.0)
    now.foot_acceleration = tuning.foot_acceleration * (tuning.max_foot_acceleration / tuning.foot_acceleration.real)
    now.foot_speed = tuning.foot_speed
    now.grip = tuning.friction * height
    now.stride = min(now.grip, progress.stride, tuning.x_stride * body.height)


@inner_kernel
def plan_afresh(memory: Memory) -> float:
    """Plan a step that has just begun, starting from the steady gait. Returns the plan's cost."""
    now, plan = memory.now, memory.search.plan
    observe(memory)
    now.soonest, now.latest = now.shortest, 1.3 * now.step_time
    for k in range(plan.shape[0]):
        width = now.width if (now.stance + k) % 2 else -now.width
        ahead, _ = steady_step(now.velocity, width, now.omega, now.step_time)
        plan[k, TIME], plan[k, AHEAD_X], plan[k, AHEAD_Y] = now.step_time, ahead.real, ahead.imag
        plan[k, PRESS_ALONG] = plan[k, PRESS_ACROSS] = 0.0
    cost = 0.0
    for _ in range(0 if memory.tuning.fixed_timing else 6):
        cost = improve(memory.search, memory.body, now, memory.weights)
    memory.progress.remaining = now.step_time
    if not memory.tuning.fixed_timing:
        memory.progress.remaining = min(max(plan[0, TIME], now.soonest), now.latest)
    return cost


@inner_kernel
def replan(memory: Memory, dt: float) -> None:
    """Choose this step's foothold, time and centre of pressure again."""
    tuning, progress, now, body, first = memory.tuning, memory.progress, memory.now, memory.body, memory.search.plan[0]
    observe(memory)
    progress.remaining = max(progress.remaining - dt, 0.0)
    remaining = max(progress.remaining, SETTLE_TIME / 2)
    now.soonest = now.latest = first[TIME] = remaining
    if tuning.fixed_timing:
        put(first[AHEAD_X:], _raibert_foothold(memory, remaining))
    else:
        if remaining > SETTLE_TIME:
            now.soonest = min(
                remaining, max(now.shortest - now.elapsed, _time_to_land(memory), remaining - tuning.x_hurry * dt)
            )
            now.latest = max(
                remaining,
                min(1.3 * now.step_time - now.elapsed, remaining + (1 - progress.phase) * tuning.x_delay * dt),
            )
        improve(memory.search, body, now, memory.weights)
        if remaining > SETTLE_TIME:
            progress.remaining = remaining = min(max(first[TIME], now.soonest), now.latest)

    forward, (stance, ground) = facing(progress.heading), middle(body, memory.estimate.foot_position, now.stance)
    pressure = now.sole_along * min(max(first[PRESS_ALONG], -1.0), 1.0)
    pressure += now.sole_across * min(max(first[PRESS_ACROSS], -1.0), 1.0)
    offset, speed = predict(now.offset - pressure, now.speed, now.omega, remaining + now.transfer / 2)
    offset, ahead = offset + pressure, flat(first[AHEAD_X:])
    progress.com_at_landing = stance + (offset - speed * (now.transfer / 2)) * forward
    progress.foothold = stance + (offset + ahead * facing(now.turn * remaining)) * forward
    progress.ground = ground
    if not tuning.fixed_timing:
        crouch(memory, 1 - now.stance, ahead + speed * (now.transfer / 2))
        crouch(memory, now.stance, -offset - speed * tuning.x_trail)

    # The load is still on its way from the other group during the transfer.
    targets, pressure = memory.targets, stance + pressure * forward
    pressure += max(1 - progress.time / tuning.transfer_time, 0.0) * now.swing * forward
    store(targets.pressure, (pressure.real, pressure.imag, ground - tuning.radius))
    copy(targets.com[0], memory.estimate.com_position)
    copy(targets.com[1], memory.estimate.com_velocity)
    put(targets.com[2], now.omega**2 * (flat(memory.estimate.com_position) - pressure))
    targets.com_acceleration[0] = targets.com_acceleration[1] = 0.0


@inner_kernel
def _raibert_foothold(memory: Memory, remaining: float) -> complex:
    """(22), from the CoM. Its desired speed ẋ⁻* is the one for which it repeats the steady step.

    A sinking CoM loses speed at the impact, in proportion to the step's length.
    """
    tuning, now, handover = memory.tuning, memory.now, memory.now.transfer / 2
    width, gain = now.width if now.stance else -now.width, (tuning.k_v + tuning.k_p) / tuning.speed_ratio
    steady_ahead, steady_speed = steady_step(now.velocity, width, now.omega, now.step_time)
    steady_offset, steady_speed = predict(steady_ahead, steady_speed, now.omega, -handover)
    offset, speed = predict(now.offset, now.speed, now.omega, remaining)
    ahead = 2 * steady_ahead - steady_offset + gain * (speed - steady_speed - now.sinking * offset)
    ahead = shortened(
        ahead * (1 / (1 + gain * now.sinking)), min(_RAIBERT_STRIDE * memory.body.height, memory.progress.stride)
    )
    return ahead + offset - predict(offset, speed, now.omega, handover)[0]


@inner_kernel
def _time_to_land(memory: Memory) -> float:
    """The least that the swinging feet need to stop and to come down."""
    now, most, time = memory.now, memory.tuning.max_foot_acceleration, SETTLE_TIME
    for foot in range(memory.footholds.shape[0]):
        if memory.progress.swinging and memory.body.group_of[foot] != now.stance:
            path = memory.targets.feet[foot]
            above, upward = max(path[0, 2] - memory.footholds[foot, 2], 0.0), 4 * path[1, 2]
            time = max(time, (upward + math.sqrt(upward * upward + 24 * most * above)) / (2 * most))
    return max(time, length(now.swing_speed) / most)


@inner_kernel
def swing(memory: Memory, dt: float) -> bool:
    """Move the swinging feet, and stop each one that lands. Returns whether all have landed."""
    tuning, progress, body, estimate, targets = (
        memory.tuning,
        memory.progress,
        memory.body,
        memory.estimate,
        memory.targets,
    )
    remaining = progress.remaining
    progress.phase = min(progress.phase + (1 - progress.phase) * dt / max(remaining + dt, 1e-9), 1.0)
    duration = remaining / max(1 - progress.phase, 1e-9)
    heading = progress.heading + progress.turn * (remaining + memory.now.step_time / 2)
    all_down = True
    for foot in range(body.place.shape[0]):
        if targets.support[foot] > 0.0:
            continue
        path, goal = targets.feet[foot], progress.foothold + body.place[foot] * facing(heading)
        ground = _expected_ground(memory, goal)
        if (progress.phase > tuning.x_early and path[1, 2] < 0.0 and estimate.in_contact[foot]) or path[
            0, 2
        ] < ground - _DEEPEST_SEARCH * tuning.home_height:
            copy(memory.footholds[foot], estimate.foot_position[foot])
            targets.support[foot] = 1e-3
            continue
        all_down = False
        store(memory.footholds[foot], (goal.real, goal.imag, ground))
        behind = flat(path[0]) - flat(estimate.foot_position[foot])
        if length(behind) > tuning.x_blocked * tuning.home_height and estimate.in_contact[foot]:
            progress.wary_steps = _STEPS_WHILE_WARY
        clearance = tuning.x_high * tuning.home_height if progress.wary_steps else tuning.clearance
        clearance = min(clearance, tuning.max_foot_acceleration * duration * duration / tuning.x_arc)
        top = max(ground, memory.lifted_from[foot, 2]) + clearance
        travel(path, _around_the_other_legs(memory, foot, goal), remaining, dt)
        rise_and_fall(
            path, top, (tuning.x_top - progress.phase) * duration, ground, remaining, tuning.landing_speed, dt
        )
        write_rotation(targets.ground_rotation[foot], 0.0, 0.0, heading)
    return all_down


@inner_kernel
def _expected_ground(memory: Memory, goal: complex) -> float:
    """The z of the standing foot that is nearest."""
    feet, nearest, ground = memory.estimate.foot_position, math.inf, 0.0
    for foot in range(feet.shape[0]):
        if memory.body.group_of[foot] == memory.now.stance and length(flat(feet[foot]) - goal) < nearest:
            nearest, ground = length(flat(feet[foot]) - goal), feet[foot, 2]
    return ground


@inner_kernel
def _around_the_other_legs(memory: Memory, foot: int, goal: complex) -> complex:
    """Where to head for now. A foot crosses over only once it is past the standing leg, and back before it passes."""
    body, feet = memory.body, memory.estimate.foot_position
    for standing in range(feet.shape[0] if body.keep_out.real > 0.0 else 0):
        if body.group_of[standing] == memory.now.stance:
            direction, room = room_between(body, standing, foot)
            direction, origin = direction * facing(memory.progress.heading), flat(feet[standing])
            here, there = (
                seen_along(direction, flat(memory.targets.feet[foot, 0]) - origin),
                seen_along(direction, goal - origin),
            )
            if here.imag * math.copysign(1.0, there.imag) < 0.5 * room.imag:
                goal += direction * max(room.real - there.real, 0.0)
            if here.real < 0.3 * room.real and there.imag * math.copysign(1.0, here.imag) < 0.7 * room.imag:
                goal += direction * 1j * (math.copysign(0.7 * room.imag, here.imag) - there.imag)
    return goal
