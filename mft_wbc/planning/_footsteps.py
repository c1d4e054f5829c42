"""What makes a plan of the next few steps good: its errors, and how far it exceeds each limit.

A plan has a row for each step, with the columns below. A step is given in the heading's frame at its end.
"""

import math
from typing import NamedTuple

from mft_wbc.kernels import Array, Indices, kernel
from mft_wbc.planning._pendulum import predict, steady_step
from mft_wbc.planning._plane import facing, length, seen_along
from mft_wbc.planning._polygon import Points
from mft_wbc.planning._reach import BACKWARD, FORWARD, LEFT, RIGHT

TIME = 0
"""How long the step lasts (s). For the first step, how much of it is left."""
AHEAD_X, AHEAD_Y = 1, 2
"""Where the swinging group lands, from the CoM as the load changes feet (m)."""
PRESS_ALONG, PRESS_ACROSS = 3, 4
"""Where the centre of pressure is in the stance group's sole, from −1 to 1."""
STEPS, COLUMNS = 3, 5
ERRORS, LIMITS = 7, 10
"""How many of each there are for each step."""
LONGEST = 1.5
"""The longest step, as a multiple of the steady one."""

_UPSET = 0.5
"""Past a capture error of this size, its cost grows only in proportion, so that it cannot outweigh the limits."""
_GOOD_FRICTION = 0.23
"""With less friction than this, steps must be short, so quick ones cost less."""
_TRAVEL_SLACK = 0.002
"""A foot can always be moved this much further (m)."""


class Weights(NamedTuple):
    """Against the capture point's error. Lengths are shares of the CoM's height, and times of the steady step's."""

    foothold: float = 0.9
    time: float = 0.75
    pressure: float = 2.0
    limit: float = 30.0
    sole: float = 3.0
    trailing_reach: float = 4.5
    trailing_friction: float = 3.0
    """The trailing foot's limits count less, since a push may leave no way to keep them."""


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
    room: complex
    """How near two feet may come: along the line between their home places, and across it. Zero in a plane."""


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
    """The steady and the shortest time of a step, and its first part, on both groups."""
    handover: float
    """How long after a touch-down the load is half way to the new group."""
    foot_acceleration: complex
    foot_speed: complex
    """What may be asked of a swinging foot, forward and sideways."""
    grip: float
    """How far from the CoM friction holds a foot."""
    stride: float
    """How far from the CoM friction and the support area let a foot land."""


@kernel
def judge(plan: Array, first: int, starts: Points, body: Body, now: Situation, weights: Weights, values: Array) -> None:
    """Fill a row of ``values`` for each step: weighted errors, and then weighted limits, positive where exceeded.

    It begins at step ``first``. ``starts`` keeps each step's offset, speed and swing, so a later call can begin there.
    """
    starts[0, 0], starts[0, 1], starts[0, 2] = now.offset, now.speed, now.swing
    scale = 1 / body.height
    steady_ahead, steady_speed = steady_step(now.velocity, 0j, now.omega, now.step_time)
    sway_ahead, sway_speed = steady_step(0j, now.width, now.omega, now.step_time)
    time_weight = weights.time * min(now.grip * scale / _GOOD_FRICTION, 1.0)
    for k in range(first, plan.shape[0]):
        offset, speed, swing, stance = starts[k, 0], starts[k, 1], starts[k, 2], (now.stance + k) % 2
        swing_speed, elapsed, soonest, latest = now.swing_speed, now.elapsed, now.soonest, now.latest
        if k > 0:
            swing_speed, elapsed, soonest, latest = 0j, 0.0, now.shortest, LONGEST * now.step_time
        time, ahead, side = plan[k, TIME], complex(plan[k, AHEAD_X], plan[k, AHEAD_Y]), 1.0 if stance else -1.0
        along, across = body.sole[stance, 0] * plan[k, PRESS_ALONG], body.sole[stance, 1] * plan[k, PRESS_ACROSS]
        offset, speed = predict(offset - along - across, speed, now.omega, time + now.handover if k == 0 else time)
        turned = facing(-now.turn * time)
        offset, speed, swing = (offset + along + across) * turned, speed * turned, swing * turned
        step = offset + ahead
        if k == 0:
            speed -= step * now.sinking

        errors = values[k, :ERRORS]
        misplaced = (ahead - steady_ahead - side * sway_ahead) * scale
        capture = (speed - steady_speed - side * sway_speed) * (scale / now.omega) - misplaced
        effort = weights.pressure * scale * math.sqrt(0.3 + soonest / now.step_time if k == 0 else 1.0)
        errors[0], errors[1] = _softened(capture.real), _softened(capture.imag)
        errors[2], errors[3] = weights.foothold * misplaced.real, weights.foothold * misplaced.imag
        errors[4] = time_weight * (elapsed + time - now.step_time) / now.step_time
        errors[5] = effort * math.copysign(length(along), plan[k, PRESS_ALONG])
        errors[6] = effort * math.copysign(length(across), plan[k, PRESS_ACROSS])

        limits, firm = values[k, ERRORS:], weights.limit * scale
        in_air = max(time - max(now.transfer - elapsed, 0.0), 0.0)
        limits[0] = weights.limit * max(soonest - time, time - latest) / now.step_time
        limits[1] = weights.sole * (abs(plan[k, PRESS_ALONG]) - 1.0)
        limits[2] = weights.sole * (abs(plan[k, PRESS_ACROSS]) - 1.0)
        limits[3] = firm * _overreach(body, 1 - stance, ahead)
        limits[4] = firm * (length(ahead) - now.stride)
        limits[5] = weights.trailing_reach * scale * _overreach(body, stance, -offset)
        limits[6] = weights.trailing_friction * scale * (length(offset) - now.grip)
        limits[7] = firm * _intrusion(body, stance, step)
        limits[8] = firm * _beyond(step - swing - swing_speed * (in_air / 2), now.foot_acceleration, in_air**2 / 5)
        limits[9] = firm * _beyond(step - swing - speed * in_air, now.foot_speed, 0.7 * in_air)

        starts[k + 1, 0], starts[k + 1, 1], starts[k + 1, 2] = -ahead, speed, -step


@kernel
def direction_between(body: Body, standing: int, landing: int) -> complex:
    """From one foot's home place toward another's."""
    apart = body.home[body.group_of[landing]] + body.place[landing]
    apart -= body.home[body.group_of[standing]] + body.place[standing]
    return apart * (1 / length(apart))


@kernel
def _overreach(body: Body, group: int, place: complex) -> float:
    """About how far a place, from the CoM, is beyond a group's reach (m). That is a rectangle with round corners."""
    away = place - body.home[group]
    x = away.real / body.extent[group, FORWARD if away.real > 0.0 else BACKWARD]
    y = away.imag / body.extent[group, LEFT if away.imag > 0.0 else RIGHT]
    return (math.sqrt(length(complex(x * x, y * y))) - 1.0) * 0.4 * body.height


@kernel
def _intrusion(body: Body, stance: int, step: complex) -> float:
    """How far a landing foot comes into the space that a standing leg needs (m).

    That space is a strip that starts beside the standing foot and leads away from the landing foot's own side. So a
    foot may cross over, but only in front of the other or behind it.
    """
    deepest, room = -body.height, body.room
    for landing in range(body.place.shape[0]):
        for standing in range(body.place.shape[0]):
            if room.real > 0.0 and body.group_of[standing] == stance and body.group_of[landing] != stance:
                outward = direction_between(body, standing, landing)
                apart = seen_along(outward, step + body.place[landing] - body.place[standing])
                beside = apart.real / room.real
                if beside < 0.1:  # a slight slope inside the strip leads a plan back out of it
                    beside = 0.1 / (1.1 - beside)
                deepest = max(deepest, (1.0 - length(complex(beside, apart.imag / room.imag))) * room.real)
    return deepest


@kernel
def _beyond(travel: complex, limits: complex, factor: float) -> float:
    """How much longer a travel is than ``factor`` times the limits, which differ forward and sideways (m)."""
    return length(complex(travel.real, travel.imag * limits.real / limits.imag)) - limits.real * factor - _TRAVEL_SLACK


@kernel
def _softened(error: float) -> float:
    return error / math.sqrt(math.sqrt(1.0 + (error / _UPSET) ** 2))
