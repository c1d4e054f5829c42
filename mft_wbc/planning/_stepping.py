"""One step: what the footstep plan starts from, and how the swinging feet follow it."""

import math

from mft_wbc.kernels import copy, inner_kernel, store
from mft_wbc.model import GRAVITY
from mft_wbc.planning._commands import is_stopping, write_rotation
from mft_wbc.planning._feet import crouch, middle
from mft_wbc.planning._footstep_search import improve
from mft_wbc.planning._footsteps import AHEAD_X, AHEAD_Y, LONGEST, PRESS_ACROSS, PRESS_ALONG, TIME, room_between
from mft_wbc.planning._memory import Memory
from mft_wbc.planning._pendulum import pendulum_speed, predict, steady_step
from mft_wbc.planning._plane import facing, flat, length, put, seen_along, shortened
from mft_wbc.planning._swing import SETTLE_TIME, rise_and_fall, travel

_RAIBERT_STRIDE = 0.65
"""How far from the CoM a foot may land in the paper's gait, as a share of the CoM's height."""
_STEPS_WHILE_WARY = 8
_FIRST_ROUNDS = 4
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
    late = max(1 - progress.time / (tuning.transfer_time + 2 * tuning.x_lag), 0.0)  # of the load, on its way here
    behind = seen_along(forward, middle(body, estimate.foot_position, 1 - now.stance)[0] - stance)
    now.speed -= behind * (now.omega**2 * late * late * (tuning.transfer_time / 2 + tuning.x_lag))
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
        longest = tuning.x_longest
        pace = length(progress.velocity)
        to_catch_up = 11 * pace / tuning.max_foot_acceleration + 2 * now.transfer
        now.step_time = min(now.step_time, max(longest / max(pace, 1e-9), to_catch_up, now.shortest))
    if progress.wary_steps and not tuning.fixed_timing:
        now.shortest = min(max(now.shortest, now.transfer + _time_for_a_high_step(memory)), now.step_time)
    now.width = body.home[0] - body.home[1]
    if not stopping and length(now.width) > body.keep_out.real > 0.0:
        width = max(tuning.step_width, body.keep_out.real * 1.3 + abs(progress.velocity.imag) * now.step_time)
        now.width *= width / length(now.width)
    if tuning.planar:
        now.offset, now.swing = complex(now.offset.real, 0.0), complex(now.swing.real, 0.0)
        now.speed, now.swing_speed = complex(now.speed.real, 0.0), complex(now.swing_speed.real, 0.0)
        now.width = complex(tuning.stagger * tuning.home_height if stopping else 0.0, 0.0)
    now.foot_acceleration = tuning.foot_acceleration * (tuning.max_foot_acceleration / tuning.foot_acceleration.real)
    now.foot_speed, now.handover = tuning.foot_speed, tuning.transfer_time / 2 + tuning.x_lag
    now.grip = tuning.friction * height
    now.stride = min(now.grip, progress.stride, tuning.x_stride * body.height)


@inner_kernel
def _start_from_the_steady_gait(memory: Memory) -> None:
    now, plan = memory.now, memory.search.plan
    for k in range(plan.shape[0]):
        width = now.width if (now.stance + k) % 2 else -now.width
        ahead, _ = steady_step(now.velocity, width, now.omega, now.step_time)
        plan[k, TIME], plan[k, AHEAD_X], plan[k, AHEAD_Y] = now.step_time, ahead.real, ahead.imag
        plan[k, PRESS_ALONG] = plan[k, PRESS_ACROSS] = 0.0


@inner_kernel
def _bound_the_time(memory: Memory, dt: float) -> None:
    """Once the feet are in the air, the touch-down moves only gradually, and at the very end not at all."""
    tuning, progress, now = memory.tuning, memory.progress, memory.now
    remaining = max(progress.remaining, SETTLE_TIME / 2)
    soonest = max(now.shortest - now.elapsed, _time_to_land(memory))
    latest = LONGEST * now.step_time - now.elapsed
    if progress.swinging:
        soonest = min(remaining, max(soonest, remaining - tuning.x_hurry * dt))
        latest = max(remaining, min(latest, remaining + (1 - progress.phase) * tuning.x_delay * dt))
    if tuning.fixed_timing or remaining <= SETTLE_TIME:
        soonest = latest = remaining
    now.soonest, now.latest, memory.search.plan[0, TIME] = soonest, latest, remaining


@inner_kernel
def replan(memory: Memory, dt: float) -> None:
    """Choose this step's foothold, time and centre of pressure again."""
    tuning, progress, now, body, first = memory.tuning, memory.progress, memory.now, memory.body, memory.search.plan[0]
    observe(memory)
    rounds = 1 if progress.planned else _FIRST_ROUNDS
    if not progress.planned:
        progress.planned, progress.remaining = True, now.step_time
        _start_from_the_steady_gait(memory)
    progress.remaining = max(progress.remaining - dt, 0.0)
    _bound_the_time(memory, dt)
    if tuning.fixed_timing:
        put(first[AHEAD_X:], _raibert_foothold(memory, first[TIME]))
    for _ in range(0 if tuning.fixed_timing else rounds):
        improve(memory.search, body, now, memory.weights)
    remaining = min(max(first[TIME], now.soonest), now.latest)
    if progress.remaining > SETTLE_TIME:
        progress.remaining = remaining

    forward, (stance, ground) = facing(progress.heading), middle(body, memory.estimate.foot_position, now.stance)
    pressure = now.sole_along * min(max(first[PRESS_ALONG], -1.0), 1.0)
    pressure += now.sole_across * min(max(first[PRESS_ACROSS], -1.0), 1.0)
    offset, speed = predict(now.offset - pressure, now.speed, now.omega, remaining + now.handover)
    offset, ahead = offset + pressure, flat(first[AHEAD_X:])
    progress.com_at_landing = stance + (offset - speed * (now.handover)) * forward
    progress.foothold = stance + (offset + ahead * facing(now.turn * remaining)) * forward
    progress.ground = ground
    if not tuning.fixed_timing:
        crouch(memory, 1 - now.stance, ahead + speed * (now.handover))
        crouch(memory, now.stance, -offset - speed * tuning.x_trail)

    # The load is still on its way from the other group during the transfer.
    targets, pressure = memory.targets, stance + pressure * forward
    pressure += tuning.x_b * max(1 - progress.time / tuning.transfer_time, 0.0) * now.swing * forward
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
    tuning, now, handover = memory.tuning, memory.now, memory.now.handover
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
        if targets.support[foot] > 0.0:  # it may be waiting for the rest of its group
            targets.support[foot] = min(targets.support[foot] + dt / tuning.transfer_time, 1.0)
            continue
        path, goal = targets.feet[foot], progress.foothold + body.place[foot] * facing(heading)
        ground = _expected_ground(memory, foot)
        blocked = _is_blocked(memory, foot)
        if not blocked and _has_landed(memory, foot, ground):
            copy(memory.footholds[foot], estimate.foot_position[foot])
            targets.support[foot] = 1e-3
            continue
        all_down = False
        store(memory.footholds[foot], (goal.real, goal.imag, ground))
        if blocked:
            _stumble(memory, foot)
        clearance = tuning.x_high if progress.wary_steps else tuning.clearance
        clearance = min(clearance, tuning.max_foot_acceleration * duration * duration / tuning.x_arc)
        top = max(ground, memory.lifted_from[foot, 2]) + clearance
        if memory.stuck[foot] and progress.phase < tuning.x_top and path[0, 2] < top - 0.3 * clearance:
            goal = flat(path[0])
        elif memory.stuck[foot] and progress.phase < tuning.x_top:
            memory.stuck[foot] = False
        elif memory.stuck[foot]:
            goal = flat(path[0])
        travel(path, _around_the_other_legs(memory, foot, goal), remaining, dt)
        rise_and_fall(
            path, top, (tuning.x_top - progress.phase) * duration, ground, remaining, tuning.landing_speed, dt
        )
        write_rotation(targets.ground_rotation[foot], 0.0, 0.0, heading)
    return all_down


@inner_kernel
def _has_landed(memory: Memory, foot: int, ground: float) -> bool:
    """Early in the swing, a contact is a scuff. At its end, it is enough that the foot has stopped coming down."""
    tuning, phase, path = memory.tuning, memory.progress.phase, memory.targets.feet[foot]
    felt = phase > tuning.x_early and path[1, 2] < 0.0 and memory.estimate.in_contact[foot]
    if memory.estimate.foot_position[foot, 2] > ground + tuning.x_gate * tuning.home_height:
        velocity = memory.estimate.foot_velocity[foot]
        felt = felt and length(flat(velocity)) < tuning.x_slow and velocity[2] > 0.5 * path[1, 2]
    stopped = phase > tuning.x_c and memory.estimate.foot_velocity[foot, 2] > 0.3 * path[1, 2]
    return felt or stopped or path[0, 2] < ground - _DEEPEST_SEARCH * tuning.home_height


@inner_kernel
def _is_blocked(memory: Memory, foot: int) -> bool:
    """Whether something other than the ground has stopped the foot, while its path goes on."""
    path, estimate, tuning = memory.targets.feet[foot], memory.estimate, memory.tuning
    speed = length(flat(path[1]))
    direction, force = flat(path[1]) * (1 / max(speed, 1e-9)), estimate.contact_force[foot]
    against = -seen_along(direction, flat(force)).real
    slow = seen_along(direction, flat(estimate.foot_velocity[foot])).real < 0.3 * speed - 0.05
    lifted = estimate.foot_position[foot, 2] > memory.lifted_from[foot, 2] + tuning.x_gate * tuning.home_height
    return lifted and slow and against > max(1.2 * force[2], tuning.x_blocked * tuning.mass * GRAVITY)


@inner_kernel
def _stumble(memory: Memory, foot: int) -> None:
    """Draw the foot back from the obstacle, slow down, and lift it again if there is time."""
    progress, path, position = memory.progress, memory.targets.feet[foot], memory.estimate.foot_position[foot]
    put(
        path[0],
        flat(position) - flat(path[1]) * (memory.tuning.x_e * memory.tuning.home_height / length(flat(path[1]))),
    )
    put(path[1], 0j)
    memory.stuck[foot], progress.wary_steps = True, _STEPS_WHILE_WARY
    if not progress.stumbled:
        progress.stumbled, progress.velocity = True, progress.velocity * memory.tuning.x_f


@inner_kernel
def _time_for_a_high_step(memory: Memory) -> float:
    return math.sqrt(memory.tuning.x_arc * memory.tuning.x_high / memory.tuning.max_foot_acceleration)


@inner_kernel
def _expected_ground(memory: Memory, foot: int) -> float:
    """The z of the standing foot that is most nearly abreast of this one at home."""
    body, nearest, ground = memory.body, math.inf, 0.0
    for standing in range(body.place.shape[0]):
        apart = abs((body.place[standing] - body.place[foot]).real)
        if body.group_of[standing] == memory.now.stance and apart < nearest:
            nearest, ground = apart, memory.estimate.foot_position[standing, 2]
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
