"""The planner's use of the support area: what it asks, and what it makes of an answer."""

import math
from typing import NamedTuple

import numpy as np

from mft_wbc.estimation import State
from mft_wbc.kernels import Array, Flags, bind, kernel, store, vector
from mft_wbc.model import FIRST_CONTACT, Kinematics, Robot
from mft_wbc.planning._memory import COM_AREA, WHOLE_AREA, ZMP_AREA, Memory
from mft_wbc.planning._plane import flat, length, seen_along
from mft_wbc.planning._polygon import Points, margin, shrunk
from mft_wbc.planning._settings import PlannerSettings
from mft_wbc.planning._support import SupportAnswer, SupportQuery, is_sagittal
from mft_wbc.planning._support_link import SupportLink

_MOST_MISSED = 3
"""After this many questions in a row without an answer, the last area is no longer used."""
_MOVED = 0.02
"""A stance that has moved by less than this is not asked about again (m)."""
_STEADY_STRIDE, _GRIP_STRIDE = 0.7, 0.9
"""The shortest stride that the area may impose, as shares of the steady step and of what friction allows.

The area is too cautious for a robot that steps: the swinging leg takes up much of the moment that is left to friction.
"""
_STRIDE_WITHOUT_AREA = 0.82
"""Where the area is empty, the stride is cut to this share."""


class _Feet(NamedTuple):
    radius: Array
    flat: Flags
    rotation: Array
    """Of each foot's frame, while the robot stands."""


class Area:
    """Call ``listen`` before the planner's kernel while a question waits, and ``ask`` after it when one is due.

    Attributes:
        vertices: Of the last area in space.
        span: Of the last area.
        landing_margin: How far inside it the CoM will be at the touch-down (m).
    """

    def __init__(self, robot: Robot, memory: Memory) -> None:
        self._robot, self._memory, self._kinematics = robot, memory, Kinematics(robot.tree)
        self.link, self._settings, self._is_sagittal = SupportLink(), PlannerSettings(), is_sagittal(robot)
        contacts = robot.description.contacts
        self._places, self._headings = np.zeros((2 + len(contacts), 3)), np.zeros(len(contacts))
        feet = _Feet(
            radius=np.array([foot.radius for foot in contacts], dtype=float),
            flat=np.array([foot.half_size is not None for foot in contacts]),
            rotation=self._kinematics.frames.rotation[FIRST_CONTACT:],
        )
        self._describe = bind(_describe, memory, feet, self.link.asked, self._places, self._headings)
        self._limit_stride = bind(_limit_stride, memory, self.link.asked, then=(np.zeros(1, dtype=complex),))
        self.reset()

    def reset(self) -> None:
        self.vertices: tuple[tuple[float, float], ...] = ()
        self.span: tuple[float, float] | None = None
        self.landing_margin = math.nan
        self.link.forget()

    def retune(self, settings: PlannerSettings) -> None:
        self._settings, self.link.delay = settings, settings.support_delay
        self.link.forget()
        if not settings.support_area:
            self._drop()

    def listen(self, standing: bool, dt: float) -> None:
        if answered := self.link.advance(dt):
            self._take(*answered, standing)
        if self.link.waiting is None and self.link.missed >= _MOST_MISSED:
            self._drop()

    def ask(self, state: State, standing: bool) -> None:
        """About the feet as they stand or will land, and the body at its planned height."""
        if not self._settings.support_area:
            return
        if standing and not self._is_sagittal:
            self._kinematics.q[:] = state.q
            self._kinematics.place()
        self._describe()
        base, centre, *soles = ((x, y, z) for x, y, z in self._places.tolist())
        self.link.ask(base, centre, tuple(soles), () if self._is_sagittal else tuple(self._headings.tolist()))

    def _drop(self) -> None:
        self.vertices, self._memory.progress.area_corners = (), 0

    def _take(self, query: SupportQuery, answer: SupportAnswer, standing: bool) -> None:
        self.span, self.vertices = answer.span, answer.vertices or self.vertices
        points = [complex(x, y) for x, y in answer.vertices]
        if self._robot.layout.planar and answer.span:  # the boom holds it sideways
            (rear, front), wide = answer.span, 1j * self._robot.home_height
            points = [rear - wide, front - wide, front + wide, rear + wide]
        corners = np.array(points, dtype=complex)
        if not standing:
            self.landing_margin = self._limit_stride(corners)
        elif len(corners):  # an empty area gives nothing to steer by, so the last one stays
            self._keep(corners - sum(complex(x, y) for x, y, _ in query.feet) / len(query.feet))

    def _keep(self, corners: Points) -> None:
        areas = self._memory.areas
        corners = corners[:: math.ceil(len(corners) / areas.shape[1])]
        shares = {WHOLE_AREA: 1.0, ZMP_AREA: self._settings.zmp_share, COM_AREA: self._settings.shift_share}
        for row, share in shares.items():
            areas[row, : len(corners)] = shrunk(corners, share)
        self._memory.progress.area_corners = len(corners)


@kernel
def has_moved(memory: Memory, asked: Points) -> bool:
    """Whether the stance is no longer the one in ``SupportLink.asked``."""
    com, foothold = _subject(memory)
    return not length(com - asked[0]) + length(foothold - asked[1]) <= _MOVED


@kernel
def _subject(memory: Memory) -> tuple[complex, complex]:
    """What the support area depends on: the CoM and the newest foothold."""
    if memory.progress.standing:
        return flat(memory.estimate.com_position), 0j
    return memory.progress.com_at_landing, memory.progress.foothold


@kernel
def _describe(memory: Memory, feet: _Feet, asked: Points, places: Array, headings: Array) -> None:
    """Fill ``places`` with the base, the CoM and then each sole, and ``headings`` with each foot's yaw."""
    estimate, progress, standing = memory.estimate, memory.progress, memory.progress.standing
    com, foothold = _subject(memory)
    asked[0], asked[1] = com, foothold
    (x, y, z), (com_x, com_y, com_z) = vector(estimate.base_position), vector(estimate.com_position)
    drop = 0.0 if standing else max(z - (progress.ground + progress.height), 0.0)
    store(places[0], (x + com.real - com_x, y + com.imag - com_y, z - drop))
    store(places[1], (com.real, com.imag, com_z - drop))
    for foot in range(headings.shape[0]):
        x, y, z = vector(estimate.foot_position[foot] if standing else memory.footholds[foot])
        store(places[2 + foot], (x, y, z - feet.radius[foot]))
        rotation = feet.rotation[foot] if standing else memory.targets.ground_rotation[foot]
        own_yaw = math.atan2(rotation[1, 0], rotation[0, 0])
        headings[foot] = own_yaw if feet.flat[foot] else progress.heading  # a point's own frame may face anywhere


@kernel
def _limit_stride(memory: Memory, asked: Points, corners: Points) -> float:
    """A foothold outside the area is one that friction or torque cannot hold: bring it toward the area's edge.

    Returns how far inside the area the CoM is.
    """
    progress, now, com, ahead = memory.progress, memory.now, asked[0], asked[1] - asked[0]
    stride, shortest = abs(ahead), _GRIP_STRIDE * now.grip
    if stride > shortest:
        held = -math.inf if corners.shape[0] else _STRIDE_WITHOUT_AREA * stride
        for k in range(corners.shape[0]):
            held = max(held, seen_along(ahead, corners[k] - com).real / stride)
        steady = _STEADY_STRIDE * max(abs(progress.velocity) * now.step_time, progress.steady_step)
        limit = max(held, max(shortest, steady))
        if limit < stride - 1e-3:
            progress.stride = min(progress.stride, limit)
    return margin(corners, com) if corners.shape[0] else math.nan
