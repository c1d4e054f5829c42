"""The planner's use of the support area: what it asks, and what it makes of an answer."""

import math

import numpy as np

from mft_wbc.estimation import State
from mft_wbc.model import FIRST_CONTACT, Kinematics, Robot
from mft_wbc.planning._memory import COM_AREA, WHOLE_AREA, ZMP_AREA, Memory
from mft_wbc.planning._polygon import Points, margin, shrunk
from mft_wbc.planning._settings import PlannerSettings
from mft_wbc.planning._support import SupportAnswer, SupportQuery, is_sagittal
from mft_wbc.planning._support_link import SupportLink

_MOST_MISSED = 3
"""After this many questions in a row without an answer, the last area is no longer used."""
_STEADY_STRIDE, _GRIP_STRIDE = 0.7, 0.9
"""The shortest stride that the area may impose, as shares of the steady step and of what friction allows.

The area is too cautious for a robot that steps: the swinging leg takes up much of the moment that is left to friction.
"""
_STRIDE_WITHOUT_AREA = 0.82
"""Where the area is empty, the stride is cut to this share."""


class Area:
    """Call ``listen`` before the planner's kernel while a question waits, and ``ask`` after it when one is due.

    Attributes:
        vertices: Of the last area in space.
        span: Of the last area.
        landing_margin: How far inside it the CoM will be at the touch-down (m).
    """

    def __init__(self, robot: Robot, memory: Memory) -> None:
        self._robot, self._memory, self._kinematics = robot, memory, Kinematics(robot.tree)
        self.link, self._settings = SupportLink(), PlannerSettings()
        margin(np.zeros(1, dtype=complex), 0j)  # compiles now, not during a tick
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
        if self.link.missed >= _MOST_MISSED:
            self._drop()

    def ask(self, state: State, standing: bool, com: complex, foothold: complex) -> None:
        """About the feet as they stand or will land, and the body at its planned height over ``com``."""
        if not self._settings.support_area:
            return
        feet, progress = state.foot_position if standing else self._memory.footholds, self._memory.progress
        contacts = self._robot.description.contacts
        soles = tuple((x, y, z - foot.radius) for (x, y, z), foot in zip(feet.tolist(), contacts, strict=True))
        (x, y, z), (com_x, com_y, com_z) = state.base_position.tolist(), state.com_position.tolist()
        drop = 0.0 if standing else max(z - float(progress.ground + progress.height), 0.0)
        base = x + com.real - com_x, y + com.imag - com_y, z - drop
        headings = () if is_sagittal(self._robot) else self._headings(state, standing)
        self.link.ask(base, (com.real, com.imag, com_z - drop), soles, headings, foothold)

    def _drop(self) -> None:
        self.vertices, self._memory.progress.area_corners = (), 0

    def _headings(self, state: State, standing: bool) -> tuple[float, ...]:
        rotations = self._memory.targets.ground_rotation
        if standing:
            self._kinematics.q[:] = state.q
            self._kinematics.place()
            rotations = self._kinematics.frames.rotation[FIRST_CONTACT : FIRST_CONTACT + len(rotations)]
        yaws = np.arctan2(rotations[:, 1, 0], rotations[:, 0, 0]).tolist()
        heading = float(self._memory.progress.heading)
        soles = zip(self._robot.description.contacts, yaws, strict=True)
        return tuple(yaw if foot.half_size else heading for foot, yaw in soles)  # a point's own frame may face anywhere

    def _take(self, query: SupportQuery, answer: SupportAnswer, standing: bool) -> None:
        self.span, self.vertices = answer.span, answer.vertices or self.vertices
        corners = np.array([complex(x, y) for x, y in answer.vertices], dtype=complex)
        if self._robot.layout.planar and answer.span:  # the boom holds it sideways
            (rear, front), wide = answer.span, 1j * self._robot.home_height
            corners = np.array([rear - wide, front - wide, front + wide, rear + wide])
        if not standing:
            self._limit_stride(corners, complex(query.com[0], query.com[1]))
        elif len(corners):  # an empty area gives nothing to steer by, so the last one stays
            self._keep(corners - sum(complex(x, y) for x, y, _ in query.feet) / len(query.feet))

    def _keep(self, corners: Points) -> None:
        areas = self._memory.areas
        corners = corners[:: math.ceil(len(corners) / areas.shape[1])]
        shares = {WHOLE_AREA: 1.0, ZMP_AREA: self._settings.zmp_share, COM_AREA: self._settings.shift_share}
        for row, share in shares.items():
            areas[row, : len(corners)] = shrunk(corners, share)
        self._memory.progress.area_corners = len(corners)

    def _limit_stride(self, corners: Points, com: complex) -> None:
        """A foothold outside the area is one that friction or torque cannot hold: bring it toward the area's edge."""
        progress, now, ahead = self._memory.progress, self._memory.now, self.link.foothold - com
        self.landing_margin = margin(corners, com) if len(corners) else math.nan
        if abs(ahead) <= (shortest := _GRIP_STRIDE * now.grip):
            return
        held = _STRIDE_WITHOUT_AREA * abs(ahead)
        if len(corners):
            held = float(((corners - com) * ahead.conjugate()).real.max()) / abs(ahead)
        steady = _STEADY_STRIDE * max(abs(progress.velocity) * now.step_time, progress.steady_step)
        if (limit := max(held, shortest, steady)) < abs(ahead) - 1e-3:
            progress.stride = min(progress.stride, limit)
