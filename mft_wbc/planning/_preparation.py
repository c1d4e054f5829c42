"""Laying out the planner's memory for a robot."""

import inspect
from collections.abc import Sequence

import numpy as np

from mft_wbc.estimation import State
from mft_wbc.kernels import Array, fields_of, indices
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Robot
from mft_wbc.planning._footstep_search import blank_search
from mft_wbc.planning._footsteps import AHEAD_X, AHEAD_Y, PRESS_ACROSS, PRESS_ALONG, TIME, Body, Situation, Weights
from mft_wbc.planning._gait import Gait, gait_of
from mft_wbc.planning._memory import Estimate, Memory, Progress, Targets, Tuning
from mft_wbc.planning._polygon import Points
from mft_wbc.planning._reach import SAMPLES, SPACING, height_range, tallest_heights
from mft_wbc.planning._reference import Reference
from mft_wbc.planning._settings import PlannerSettings

_MOST_CORNERS = 64
X = dict(
    longest=1.3,
    sinking=1.0,
    stride=0.6,
    bandwidth=5.4,
    top=0.5,
    hurry=8.0,
    delay=0.5,
    arc=32.0,
    early=0.6,
    blocked=0.08,
    high=1,
    leash=0.3,
    accel=0.7,
    trail=0.04,
    lag=0.4,
    b=1,
    c=0.95,
    gate=0.02,
    slow=0.7,
    d=0.7,
    e=0.03,
    f=0.5,
    floor=0.9,
    sole=0.7,
    room=0.12,
    cross=0.25,
    reach=1.0,
    fspeed=1.0,
)
W = {}


def new_memory(robot: Robot, reference: Reference, polyhedra: Sequence[Polyhedron]) -> Memory:
    gait, feet = gait_of(robot), len(robot.contact_names)
    tallest = np.full((2, 4, SAMPLES), robot.home_height)
    if gait.can_step:
        tallest = np.array([tallest_heights(robot, group, gait.axes, polyhedra) for group in gait.groups])
    body = _body(robot, gait, X["reach"] * (np.isfinite(tallest).sum(axis=2) - 0.5) * SPACING * robot.home_height)
    columns = {TIME: True, AHEAD_X: True, AHEAD_Y: gait.moves_sideways}
    columns |= {PRESS_ALONG: body.sole[:, 0].any(), PRESS_ACROSS: body.sole[:, 1].any()}
    state = State.blank(robot)
    tuning = _tuning(robot, gait, polyhedra)
    tuning.x_longest *= ((tallest[:, :2] >= robot.home_height).sum(axis=2).min() - 0.5) * SPACING * robot.home_height
    tuning.x_high *= min(0.25 * gait.height**0.5, 0.45 * robot.home_height)
    tuning.x_lag *= gait.spring_time
    return Memory(
        tuning=tuning,
        progress=fields_of(Progress),
        now=fields_of(Situation),
        weights=Weights(**{k: float(v) for k, v in W.items()}),
        body=body,
        search=blank_search([column for column, free in columns.items() if free]),
        estimate=Estimate(*(getattr(state, name) for name in Estimate._fields)),
        targets=Targets(*(getattr(reference, name) for name in Targets._fields)),
        half_sizes=gait.half_sizes,
        tallest=np.fmin.accumulate(tallest, axis=2),  # past the reach, the last height within it
        footholds=np.zeros((feet, 3)),
        lifted_from=np.zeros((feet, 3)),
        stuck=np.zeros(feet, dtype=bool),
        rpy=np.zeros((2, 3)),
        areas=np.zeros((3, _MOST_CORNERS), dtype=complex),
    )


def tune(memory: Memory, gait: Gait, settings: PlannerSettings) -> None:
    for name in inspect.get_annotations(Tuning).keys() & type(settings).model_fields:
        setattr(memory.tuning, name, getattr(settings, name))
    memory.tuning.stepping &= gait.can_step


def forget_progress(memory: Memory, reference: Reference) -> None:
    for name in inspect.get_annotations(Progress):
        setattr(memory.progress, name, 0)
    memory.rpy[:] = reference.base_height[:] = 0.0


def _tuning(robot: Robot, gait: Gait, polyhedra: Sequence[Polyhedron]) -> Tuning:
    tuning, heights = fields_of(Tuning), height_range(robot, gait.axes)
    tuning.planar, tuning.can_stand, tuning.mass = robot.layout.planar, gait.can_stand, robot.mass
    tuning.home_height, tuning.radius = robot.home_height, robot.description.contacts[0].radius
    tuning.speed_ratio, tuning.foot_acceleration = gait.speed_ratio, gait.foot_acceleration
    tuning.foot_speed = gait.foot_speed * X["fspeed"]
    tuning.lowest, tuning.highest = heights
    tuning.lowest_standing, tuning.highest_standing = (
        height_range(robot, gait.axes, polyhedra) if polyhedra else heights
    )
    for name, value in X.items():
        if "x_" + name in tuning.dtype.names:
            setattr(tuning, "x_" + name, value)
    return tuning


def _body(robot: Robot, gait: Gait, extent: Array) -> Body:
    groups = [list(gait.groups[0]), list(gait.groups[-1])]
    footprint = gait.footprint.real.astype(complex) if robot.layout.planar else gait.footprint
    group_of = indices([foot not in groups[0] for foot in range(len(footprint))])
    home = np.array([footprint[group].mean() for group in groups])
    place = footprint - home[group_of]
    length, width = 2 * gait.half_sizes.max(axis=0)
    keep_out = complex(width + X["room"] * robot.home_height, length + X["cross"] * robot.home_height)
    return Body(
        height=gait.height,
        group_of=group_of,
        place=place,
        home=home,
        sole=X["sole"]
        * np.array([_sole(place[group], gait.half_sizes[group], robot.layout.planar) for group in groups]),
        extent=extent,
        keep_out=keep_out if gait.moves_sideways else 0j,
    )


def _sole(places: Points, half_sizes: Array, planar: bool) -> tuple[complex, complex]:
    """The half axes of a rectangle within a group's feet: one foot's sole, or the line between two points."""
    farthest = complex(places[np.abs(places).argmax()])
    length, width = half_sizes.min(axis=0)
    if abs(farthest) < 1e-9:
        return complex(length), 0j if planar else 1j * width
    across = (places / farthest).imag
    return farthest, 1j * farthest * min(across.max(), -across.min()) / 2
