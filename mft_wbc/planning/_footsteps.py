"""What makes a plan of the next few steps good: its errors, and how far it exceeds each limit.

A plan has a row for each step, with the columns below. Everything is in the heading's frame at that step's end.
"""

import math
from typing import NamedTuple

from mft_wbc.kernels import Array, Indices, inner_kernel, kernel
from mft_wbc.planning._pendulum import predict, steady_step
from mft_wbc.planning._plane import facing, length, seen_along
from mft_wbc.planning._polygon import Points
from mft_wbc.planning._reach import BACKWARD, FORWARD, LEFT, RIGHT

STEPS = 3
TIME = 0
"""How long the step lasts (s). For the first step, how much of it is left."""
AHEAD_X, AHEAD_Y = 1, 2
"""Where the swinging group lands, from the CoM (m)."""
PRESS_ALONG, PRESS_ACROSS = 3, 4
"""Where the centre of pressure is in the stance group's sole, from −1 to 1."""
COLUMNS = 5
LONGEST = 1.5
"""The longest step, as a multiple of the steady one."""
ERRORS, LIMITS = 7, 10
"""How many of each there are for each step."""


class Weights(NamedTuple):
    """Of the errors, with lengths as shares of the CoM's height and times as shares of the step time."""

    capture: float = 1.0
    last_capture: float = 1.0
    foothold: float = 1.0
    time: float = 0.4
    pressure: float = 2.0
    limit: float = 30.0
    trailing: float = 3.0
    friction: float = 3.0
    damping: float = 5.0
    growth: float = 30.0
    upset: float = 0.5
    """Past a capture error of this size, the cost grows only in proportion, so that it cannot outweigh the limits."""


class Body(NamedTuple):
    """What does not change. The arrays of groups have a row for each of the two."""

    height: float
    group_of: Indices
    """For each foot."""
    place: Points
    """Of each foot at home, from the middle of its group."""
    home: Points
    """Of each group's middle, from the middle of all feet."""
    sole: Points
    """Two half axes of the area in which each group can put the centre of pressure."""
    extent: Array
    """How far each group reaches from home: forward, backward, left and right."""
    keep_out: complex
    """How near two feet may come: along the line between their home places, and across it. Zero on a boom."""


class Situation:
    """What a plan starts from and aims for, in the heading's frame. Places are from the middle of the stance group."""

    stance: int
    """The group that stands."""
    offset: complex
    """Of the CoM."""
    speed: complex
    """The pendulum's."""
    omega: float
    sinking: float
    """The share of a step's length that the speed loses at the impact, because the CoM is on its way down (1/s)."""
    sole_along: complex
    sole_across: complex
    """The stance group's sole, as it stands."""
    swing: complex
    swing_speed: complex
    """Of the middle of the swinging group."""
    elapsed: float
    """Since the last touch-down."""
    soonest: float
    latest: float
    """The bounds on the time to the next one."""
    velocity: complex
    turn: float
    """The mean velocity and the rate of turning that are wanted."""
    width: complex
    """From the second group to the first, when stepping in place."""
    step_time: float
    shortest: float
    transfer: float
    """The wanted and the shortest time of a step, and its first part, on both groups."""
    handover: float
    """How long after a touch-down the load is half way to the new group."""
    foot_acceleration: complex
    foot_speed: complex
    """What may be asked of a swinging foot, forward and sideways."""
    grip: float
    """How far from the CoM friction holds a foot."""
    stride: float
    """How far from the CoM the support area lets a foot land."""


@inner_kernel
def judge(plan: Array, body: Body, now: Situation, weights: Weights, values: Array) -> None:
    """Fill a row of ``values`` for each step: weighted errors, and then weighted limits, positive where exceeded."""
    offset, speed, swing, swing_speed = now.offset, now.speed, now.swing, now.swing_speed
    along, across, stance, scale = now.sole_along, now.sole_across, now.stance, 1 / body.height
    steady_ahead, steady_speed = steady_step(now.velocity, 0j, now.omega, now.step_time)
    sway_ahead, sway_speed = steady_step(0j, now.width, now.omega, now.step_time)
    for k in range(plan.shape[0]):
        first, time, ahead = k == 0, plan[k, TIME], complex(plan[k, AHEAD_X], plan[k, AHEAD_Y])
        elapsed, side = now.elapsed if first else 0.0, 1.0 if stance else -1.0
        pressure = along * plan[k, PRESS_ALONG] + across * plan[k, PRESS_ACROSS]
        on_this_foot = time + now.handover if first else time
        offset, speed = predict(offset - pressure, speed, now.omega, on_this_foot)
        turned = facing(-now.turn * time)
        offset, speed, swing = (offset + pressure) * turned, speed * turned, swing * turned
        step = offset + ahead
        if first:
            speed -= step * now.sinking

        errors, limits = values[k, :ERRORS], values[k, ERRORS:]
        misplaced = ahead - steady_ahead - side * sway_ahead
        escape = ((speed - steady_speed - side * sway_speed) * (1 / now.omega) - misplaced) * scale
        weight = weights.last_capture if k == plan.shape[0] - 1 else weights.capture
        errors[0] = weight * _softened(escape.real, weights.upset)
        errors[1] = weight * _softened(escape.imag, weights.upset)
        errors[2] = weights.foothold * misplaced.real * scale
        errors[3] = weights.foothold * misplaced.imag * scale
        errors[4] = weights.time * (elapsed + time - now.step_time) / now.step_time
        effort = (
            weights.pressure
            * scale
            * math.sqrt((now.soonest + 0.3 * now.step_time if first else now.step_time) / now.step_time)
        )
        errors[5] = effort * length(along) * plan[k, PRESS_ALONG]
        errors[6] = effort * length(across) * plan[k, PRESS_ACROSS]

        soonest, latest = (now.soonest, now.latest) if first else (now.shortest, LONGEST * now.step_time)
        in_air = max(time - max(now.transfer - elapsed, 0.0), 0.0)
        thrown = _beyond(step - swing - swing_speed * (in_air / 2), now.foot_acceleration, in_air * in_air / 5)
        hurried = _beyond(step - swing - speed * in_air, now.foot_speed, 0.7 * in_air)
        limits[0] = weights.limit * max(soonest - time, time - latest) / now.step_time
        limits[1] = weights.limit * 0.1 * (abs(plan[k, PRESS_ALONG]) - 1.0)
        limits[2] = weights.limit * 0.1 * (abs(plan[k, PRESS_ACROSS]) - 1.0)
        limits[3] = weights.limit * scale * overreach(body, 1 - stance, ahead)
        limits[4] = weights.limit * scale * (length(ahead) - now.stride)
        limits[5] = weights.trailing * scale * overreach(body, stance, -offset)
        limits[6] = weights.friction * scale * (length(offset) - now.grip)
        limits[7] = weights.limit * scale * _intrusion(body, stance, step)
        limits[8] = weights.limit * scale * thrown
        limits[9] = weights.limit * scale * hurried

        stance, offset, swing, swing_speed = 1 - stance, -ahead, -step, 0j
        along, across = body.sole[stance, 0], body.sole[stance, 1]


@inner_kernel
def overreach(body: Body, group: int, place: complex) -> float:
    """About how far a place, from the CoM, is beyond a group's reach (m). It is negative within the reach."""
    away = place - body.home[group]
    reach_x = body.extent[group, FORWARD if away.real > 0.0 else BACKWARD]
    reach_y = body.extent[group, LEFT if away.imag > 0.0 else RIGHT]
    x, y = (away.real / reach_x) ** 2, (away.imag / reach_y) ** 2
    return (math.sqrt(math.sqrt(x * x + y * y)) - 1.0) * 0.4 * body.height


@kernel
def _beyond(travel: complex, limits: complex, factor: float) -> float:
    """How much longer a travel is than ``factor`` times the limits, which differ forward and sideways (m)."""
    return length(complex(travel.real, travel.imag * limits.real / limits.imag)) - limits.real * factor - 0.002


@inner_kernel
def _intrusion(body: Body, stance: int, step: complex) -> float:
    """How far a landing foot comes into the space that a standing leg needs (m).

    That space is a strip that starts beside the standing foot and leads away from the landing foot's own side. So a
    foot may cross over, but only in front of the other or behind it.
    """
    deepest = -body.height
    if body.keep_out.real > 0.0:
        for landing in range(body.place.shape[0]):
            for standing in range(body.place.shape[0]):
                if body.group_of[standing] == stance and body.group_of[landing] != stance:
                    direction, room = room_between(body, standing, landing)
                    apart = seen_along(direction, step + body.place[landing] - body.place[standing])
                    shares = complex(
                        max(apart.real / room.real, 0.3 * math.exp(min(apart.real / room.real, 0.0) - 1.0)),
                        apart.imag / room.imag,
                    )
                    deepest = max(deepest, (1.0 - length(shares)) * room.real)
    return deepest


@inner_kernel
def room_between(body: Body, standing: int, landing: int) -> tuple[complex, complex]:
    """The direction from one foot's home place to another's, and the room that they need along it and across it."""
    apart = body.home[body.group_of[landing]] + body.place[landing]
    apart -= body.home[body.group_of[standing]] + body.place[standing]
    return apart * (1 / length(apart)), body.keep_out


@kernel
def _softened(error: float, size: float) -> float:
    return error / math.sqrt(math.sqrt(1.0 + (error / size) ** 2))
