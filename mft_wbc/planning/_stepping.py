"""One step: what the plan of footsteps starts from, and what is taken from it."""

import math

from mft_wbc.kernels import copy, kernel, store
from mft_wbc.model import GRAVITY
from mft_wbc.planning._commands import is_stopping
from mft_wbc.planning._feet import crouch, middle, pendulum_height
from mft_wbc.planning._footstep_search import improve
from mft_wbc.planning._footsteps import AHEAD_X, AHEAD_Y, LONGEST, PRESS_ACROSS, PRESS_ALONG, TIME
from mft_wbc.planning._memory import Memory
from mft_wbc.planning._pendulum import pendulum_speed, predict, steady_step
from mft_wbc.planning._plane import clamp, facing, flat, length, put, seen_along, shortened
from mft_wbc.planning._swing import ARC_EFFORT, SETTLE_TIME

_FIRST_ROUNDS = 4
"""How often a new step's plan is improved on its first tick. After that, once a tick."""
_HURRY_RATE, _DELAY_RATE = 8.0, 0.5
"""While the feet are in the air, how many seconds the touch-down may move in a second: sooner, and later."""
_TRAILING_TIME = 0.04
"""How long after the load has changed feet the trailing foot must still be within reach (s)."""
_RECENT_TIME = 0.015
_CATCH_UP = 11.0
"""A swinging foot needs this many times the speed over its acceleration, to overtake the body."""
_ROOM_TO_SPARE = 1.3
"""The narrowest steady step, as a multiple of the room that two feet need."""
_RAIBERT_STRIDE = 0.65
"""How far from the CoM a foot may land in the paper's gait, as a share of the CoM's height."""


@kernel
def replan(memory: Memory, dt: float) -> None:
    """Choose this step's foothold, time and centre of pressure again."""
    tuning, progress, now, first = memory.tuning, memory.progress, memory.now, memory.search.plan[0]
    _choose_the_steady_gait(memory)
    _observe(memory)
    progress.recent_speed += (now.speed - progress.recent_speed) * (dt / (_RECENT_TIME + dt))
    rounds = 1 if progress.planned else _FIRST_ROUNDS
    if not progress.planned:
        progress.planned, progress.remaining = True, now.step_time
        _start_from_the_steady_gait(memory)
    progress.remaining = max(progress.remaining - dt, 0.0)
    _bound_the_time(memory, dt)
    if tuning.fixed_timing:
        put(first[AHEAD_X:], _raibert_foothold(memory, first[TIME]))
    else:
        for _ in range(rounds):
            improve(memory.search, memory.body, now, memory.weights)
    remaining = min(max(first[TIME], now.soonest), now.latest)
    if progress.remaining > SETTLE_TIME:
        progress.remaining = remaining
    _follow_the_plan(memory, remaining)


@kernel
def _choose_the_steady_gait(memory: Memory) -> None:
    """Steps get quicker at speeds that would need long ones, and wider sideways."""
    tuning, progress, now, body = memory.tuning, memory.progress, memory.now, memory.body
    now.velocity, now.turn = progress.velocity + progress.trim, progress.turn
    now.step_time, now.shortest = tuning.step_time, min(tuning.min_step_time, tuning.step_time)
    if not tuning.fixed_timing:
        pace, most = max(length(progress.velocity), 1e-9), tuning.max_foot_acceleration
        to_catch_up = _CATCH_UP * pace / most + 2 * now.transfer
        now.step_time = min(now.step_time, max(tuning.longest_step / pace, to_catch_up, now.shortest))
        if progress.wary_steps:
            for_a_high_step = now.transfer + math.sqrt(ARC_EFFORT * tuning.high_clearance / most)
            now.shortest = min(max(now.shortest, for_a_high_step), now.step_time)

    now.width = body.home[0] - body.home[1]
    if tuning.planar:
        now.width = complex(tuning.stagger * tuning.home_height if is_stopping(tuning, progress) else 0.0)
    elif length(now.width) > body.room.real > 0.0 and not is_stopping(tuning, progress):
        narrowest = _ROOM_TO_SPARE * body.room.real + abs(progress.velocity.imag) * now.step_time
        now.width *= max(tuning.step_width, narrowest) / length(now.width)


@kernel
def _observe(memory: Memory) -> None:
    tuning, progress, now, body = memory.tuning, memory.progress, memory.now, memory.body
    estimate, paths = memory.estimate, memory.targets.feet
    stance, progress.ground = middle(body, estimate.foot_position, now.stance)
    other = middle(body, estimate.foot_position, 1 - now.stance)[0] - stance
    height, offset = pendulum_height(memory, progress.ground), flat(estimate.com_position) - stance
    now.omega, now.sinking = math.sqrt(GRAVITY / height), max(-estimate.com_velocity[2], 0.0) / height
    now.grip, now.elapsed = tuning.friction * height, progress.time
    now.stride = min(now.grip, progress.stride)

    # The plan has all the load on the stance group. Add the speed that the other group's last load will still give.
    speed = pendulum_speed(offset, height, estimate.com_velocity, estimate.angular_momentum, tuning.mass)
    late = max(1 - progress.time / (2 * now.handover), 0.0)
    speed -= other * (now.omega**2 * late * late * now.handover)

    swing = middle(body, paths[:, 0], 1 - now.stance)[0] - stance if progress.swinging else other
    now.offset, now.speed, now.swing = _ahead(memory, offset), _ahead(memory, speed), _ahead(memory, swing)
    now.swing_speed = _ahead(memory, middle(body, paths[:, 1], 1 - now.stance)[0])


@kernel
def _ahead(memory: Memory, vector: complex) -> complex:
    """In the heading's frame. A boom takes the sideways part away."""
    return complex(vector.real) if memory.tuning.planar else seen_along(facing(memory.progress.heading), vector)


@kernel
def _start_from_the_steady_gait(memory: Memory) -> None:
    now, plan = memory.now, memory.search.plan
    for k in range(plan.shape[0]):
        width = now.width if (now.stance + k) % 2 else -now.width
        ahead, _ = steady_step(now.velocity, width, now.omega, now.step_time)
        plan[k, TIME], plan[k, AHEAD_X], plan[k, AHEAD_Y] = now.step_time, ahead.real, ahead.imag
        plan[k, PRESS_ALONG] = plan[k, PRESS_ACROSS] = 0.0


@kernel
def _bound_the_time(memory: Memory, dt: float) -> None:
    """Once the feet are in the air, the touch-down moves only gradually, and at the very end not at all."""
    progress, now = memory.progress, memory.now
    remaining = max(progress.remaining, SETTLE_TIME / 2)
    soonest = max(now.shortest - now.elapsed, _time_to_land(memory))
    latest = LONGEST * now.step_time - now.elapsed
    if progress.swinging:
        soonest = min(remaining, max(soonest, remaining - _HURRY_RATE * dt))
        latest = max(remaining, min(latest, remaining + (1 - progress.phase) * _DELAY_RATE * dt))
    if memory.tuning.fixed_timing or remaining <= SETTLE_TIME:
        soonest = latest = remaining
    now.soonest, now.latest, memory.search.plan[0, TIME] = soonest, latest, remaining


@kernel
def _time_to_land(memory: Memory) -> float:
    """The least that the swinging feet need to stop and to come down, each along a cubic."""
    now, most, time = memory.now, memory.tuning.max_foot_acceleration, SETTLE_TIME
    for foot in range(memory.footholds.shape[0]):
        if memory.progress.swinging and memory.body.group_of[foot] != now.stance:
            path = memory.targets.feet[foot]
            above, upward = max(path[0, 2] - memory.footholds[foot, 2], 0.0), path[1, 2]
            time = max(time, (2 * upward + math.sqrt(4 * upward * upward + 6 * most * above)) / most)
    return max(time, length(now.swing_speed) / most)


@kernel
def _raibert_foothold(memory: Memory, remaining: float) -> complex:
    """(22), from the CoM as the load changes feet. Its desired speed is the one for which it repeats the steady step.

    A sinking CoM loses speed at the impact, in proportion to the step's length.
    """
    tuning, now = memory.tuning, memory.now
    width, gain = now.width if now.stance else -now.width, (tuning.k_v + tuning.k_p) / tuning.speed_ratio
    half_step, steady_speed = steady_step(now.velocity, width, now.omega, now.step_time)
    steady_offset, steady_speed = predict(half_step, steady_speed, now.omega, -now.handover)
    offset, speed = predict(now.offset, now.speed, now.omega, remaining)
    ahead = 2 * half_step - steady_offset + gain * (speed - steady_speed - now.sinking * offset)
    stride = min(_RAIBERT_STRIDE * memory.body.height, memory.progress.stride)
    step = offset + shortened(ahead * (1 / (1 + gain * now.sinking)), stride)
    return step - predict(offset, speed, now.omega, now.handover)[0]


@kernel
def _follow_the_plan(memory: Memory, remaining: float) -> None:
    """Set the foothold, the height that it needs, and the centre of pressure."""
    tuning, progress, now, first = memory.tuning, memory.progress, memory.now, memory.search.plan[0]
    estimate, targets, forward = memory.estimate, memory.targets, facing(progress.heading)
    stance, sole = middle(memory.body, estimate.foot_position, now.stance)[0], memory.body.sole[now.stance]
    if tuning.planar:
        stance = complex(stance.real, estimate.com_position[1])
    pressure = sole[0] * clamp(first[PRESS_ALONG], 1.0) + sole[1] * clamp(first[PRESS_ACROSS], 1.0)
    offset, speed = predict(now.offset - pressure, now.speed, now.omega, remaining + now.handover)
    offset, ahead = offset + pressure, flat(first[AHEAD_X:])
    progress.com_at_landing = stance + (offset - speed * now.handover) * forward
    progress.foothold = stance + (offset + ahead * facing(now.turn * remaining)) * forward
    if not tuning.fixed_timing:
        crouch(memory, 1 - now.stance, ahead + speed * now.handover)
        crouch(memory, now.stance, -offset - speed * _TRAILING_TIME)

    on_its_way = max(1 - progress.time / tuning.transfer_time, 0.0) * now.swing
    pressure = stance + (pressure + on_its_way) * forward
    store(targets.pressure, (pressure.real, pressure.imag, progress.ground - tuning.radius))
    copy(targets.com[0], estimate.com_position)
    copy(targets.com[1], estimate.com_velocity)
    put(targets.com[2], now.omega**2 * (flat(estimate.com_position) - pressure))
    targets.com_acceleration[0] = targets.com_acceleration[1] = 0.0
