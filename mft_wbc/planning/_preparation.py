"""Laying out the planner's memory for a robot."""

import inspect
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mft_wbc.estimation import State
from mft_wbc.kernels import Array, fields_of, indices
from mft_wbc.mft import Polyhedron
from mft_wbc.model import GRAVITY, Robot
from mft_wbc.planning._footstep_search import blank_search
from mft_wbc.planning._footsteps import AHEAD_X, AHEAD_Y, PRESS_ACROSS, PRESS_ALONG, TIME, Body, Situation, Weights
from mft_wbc.planning._gait import Gait, gait_of
from mft_wbc.planning._memory import Estimate, Memory, Progress, Targets, Tuning
from mft_wbc.planning._polygon import Points
from mft_wbc.planning._reach import BACKWARD, FORWARD, SAMPLES, SPACING, height_range, tallest_heights
from mft_wbc.planning._reference import Reference
from mft_wbc.planning._settings import PlannerSettings

_MOST_CORNERS = 64
_USABLE_SOLE = 0.8
"""The share of a sole's size in which the centre of pressure is planned."""
_ROOM_BESIDE, _ROOM_TO_CROSS = 0.12, 0.25
"""What a leg needs around its sole, as shares of the home height."""
_LONGEST_STEP = 1.3
"""Of a steady gait, as a multiple of how far a foot reaches at the home height."""
_SPRING_LAG = 0.3
"""How much later springs pass a load on, as a share of ``Gait.spring_time``."""
_OBSTACLE_FORCE, _ROUGH_OBSTACLE_FORCE = 0.08, 0.7
"""What an obstacle does to a foot, as a share of the robot's weight: as a rule, and where forces are roughly known."""
_KEPT_REACHES = 8


class _Reach(NamedTuple):
    heights: tuple[float, float]
    preferred_heights: tuple[float, float]
    tallest: Array


_reaches: dict[object, _Reach] = {}


def new_memory(robot: Robot, reference: Reference, polyhedra: Sequence[Polyhedron]) -> Memory:
    gait, feet, state = gait_of(robot), len(robot.contact_names), State.blank(robot)
    reach = _reach(robot, gait, polyhedra)
    body = _body(robot, gait, _distance(robot, np.isfinite(reach.tallest)))
    free = {TIME: True, AHEAD_X: True, AHEAD_Y: gait.moves_sideways}
    free |= {PRESS_ALONG: bool(body.sole[:, 0].any()), PRESS_ACROSS: bool(body.sole[:, 1].any())}
    return Memory(
        tuning=_tuning(robot, gait, reach),
        progress=fields_of(Progress),
        now=fields_of(Situation),
        weights=Weights(),
        body=body,
        search=blank_search([column for column in free if free[column]]),
        estimate=Estimate(*(getattr(state, name) for name in Estimate._fields)),
        targets=Targets(*(getattr(reference, name) for name in Targets._fields)),
        half_sizes=gait.half_sizes,
        tallest=np.fmin.accumulate(reach.tallest, axis=2),  # past the reach, the last height within it
        footholds=np.zeros((feet, 3)),
        lifted_from=np.zeros((feet, 3)),
        stuck=np.zeros(feet, dtype=bool),
        rpy=np.zeros((2, 3)),
        areas=np.zeros((3, _MOST_CORNERS), dtype=complex),
    )


def tune(memory: Memory, gait: Gait, settings: PlannerSettings) -> None:
    tuning, now = memory.tuning, memory.now
    for name in inspect.get_annotations(Tuning).keys() & type(settings).model_fields:
        setattr(tuning, name, getattr(settings, name))
    tuning.stepping &= gait.can_step
    tuning.max_sideways *= gait.moves_sideways
    tuning.max_turn_speed *= gait.turns
    now.transfer, now.handover = settings.transfer_time, settings.transfer_time / 2 + tuning.spring_lag
    now.foot_acceleration = gait.foot_acceleration * (settings.max_foot_acceleration / gait.foot_acceleration.real)
    now.foot_speed = gait.foot_speed


def copy_reach(memory: Memory, source: Memory) -> None:
    """Copy all that depends on the polyhedra."""
    memory.tallest[:], memory.body.extent[:] = source.tallest, source.body.extent
    for name in ("lowest_standing", "highest_standing", "longest_step"):
        setattr(memory.tuning, name, getattr(source.tuning, name))


def forget_progress(memory: Memory, reference: Reference) -> None:
    for name in inspect.get_annotations(Progress):
        setattr(memory.progress, name, 0)
    memory.rpy[:] = reference.base_height[:] = reference.leeway[:] = memory.stuck[:] = 0


def _reach(robot: Robot, gait: Gait, polyhedra: Sequence[Polyhedron]) -> _Reach:
    """It takes up to a second, so it is kept for the next planner of the same robot."""
    spaces = tuple((space.limb, space.space, space.A.tobytes(), space.b.tobytes()) for space in polyhedra)
    key = robot.description, robot.loop_rows, len(robot.force_axis), spaces
    if key not in _reaches:
        tallest = np.full((2, 4, SAMPLES), robot.home_height)
        if gait.can_step:
            tallest = np.array([tallest_heights(robot, group, gait.axes, polyhedra) for group in gait.groups])
        heights = height_range(robot, gait.axes)
        if len(_reaches) >= _KEPT_REACHES:
            _reaches.clear()
        _reaches[key] = _Reach(heights, height_range(robot, gait.axes, polyhedra) if polyhedra else heights, tallest)
    return _reaches[key]


def _distance(robot: Robot, holds: np.ndarray) -> Array:
    """How far out something holds, from whether it does at each sample of ``tallest_heights`` (m)."""
    return np.maximum(holds.sum(axis=-1) - 0.5, 0.5) * SPACING * robot.home_height


def _tuning(robot: Robot, gait: Gait, reach: _Reach) -> Tuning:
    tuning = fields_of(Tuning)
    tuning.planar, tuning.can_stand, tuning.mass = robot.layout.planar, gait.can_stand, robot.mass
    tuning.home_height, tuning.radius = robot.home_height, robot.description.contacts[0].radius
    tuning.speed_ratio, tuning.spring_lag = gait.speed_ratio, _SPRING_LAG * gait.spring_time
    tuning.lowest, tuning.highest = reach.heights
    tuning.lowest_standing, tuning.highest_standing = reach.preferred_heights
    at_home_height = reach.tallest[:, [FORWARD, BACKWARD]] >= robot.home_height
    tuning.longest_step = _LONGEST_STEP * float(_distance(robot, at_home_height).min())
    tuning.high_clearance = min(0.25 * math.sqrt(gait.height), 0.45 * robot.home_height)
    share = _ROUGH_OBSTACLE_FORCE if gait.has_light_motors else _OBSTACLE_FORCE
    tuning.obstacle_force = share * robot.mass * GRAVITY
    tuning.feels_late = gait.has_light_motors
    return tuning


def _body(robot: Robot, gait: Gait, extent: Array) -> Body:
    groups, planar = [list(gait.groups[0]), list(gait.groups[-1])], robot.layout.planar
    footprint = gait.footprint.real.astype(complex) if planar else gait.footprint
    group_of = indices([foot not in groups[0] for foot in range(len(footprint))])
    home = np.array([footprint[group].mean() for group in groups])
    place = footprint - home[group_of]
    length, width = 2 * gait.half_sizes.max(axis=0)
    room = complex(width + _ROOM_BESIDE * robot.home_height, length + _ROOM_TO_CROSS * robot.home_height)
    sole = _USABLE_SOLE * np.array([_sole(place[group], gait.half_sizes[group], planar) for group in groups])
    return Body(gait.height, group_of, place, home, sole, extent, room if gait.moves_sideways else 0j)


def _sole(places: Points, half_sizes: Array, planar: bool) -> tuple[complex, complex]:
    """The half axes of a rectangle within a group's feet: one foot's sole, or the line between two points."""
    farthest = complex(places[np.abs(places).argmax()])
    length, width = half_sizes.min(axis=0)
    if abs(farthest) < 1e-9:
        return complex(length), 0j if planar else 1j * width
    across = (places / farthest).imag
    return farthest, 1j * farthest * round(min(across.max(), -across.min()) / 2, 6)
