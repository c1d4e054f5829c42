"""The planner: it hands the estimate and the command to the kernels, and asks about the support area."""

import math
from collections.abc import Sequence

import numpy as np

from mft_wbc.errors import InputError
from mft_wbc.estimation import State
from mft_wbc.kernels import Array, bind
from mft_wbc.mft import Polyhedron
from mft_wbc.model import FIRST_CONTACT, Kinematics, Robot
from mft_wbc.planning._fitting import fitted_planner
from mft_wbc.planning._gait import Gait, gait_of
from mft_wbc.planning._memory import COM_AREA, WHOLE_AREA, ZMP_AREA
from mft_wbc.planning._polygon import shrunk
from mft_wbc.planning._preparation import X, forget_progress, new_memory, tune
from mft_wbc.planning._reference import Command, Reference
from mft_wbc.planning._schedule import advance
from mft_wbc.planning._settings import PlannerSettings
from mft_wbc.planning._support import SupportAnswer, SupportQuery, is_sagittal
from mft_wbc.planning._support_link import SupportLink

_MOST_MISSED = 3
"""After this many questions in a row without an answer, the last area is no longer used."""
_SHORTEST_STRIDE = 0.14
"""The support area never moves a foothold nearer to the CoM than this share of the home height."""
_STEADY_STRIDE = 0.7
"""The shortest step that the support area may impose, as a share of the steady step.

The area is too cautious in a steady gait: the swinging leg takes up much of the moment that it leaves to friction.
"""
_STRIDE_WITHOUT_AREA = 0.82
"""Where the area is empty, the stride is cut to this share."""


class Planner:
    """Stands on all feet, or steps on two groups of them in turn: a biped's walk, or a trot.

    While it steps, it plans the next three footholds with their times. While it stands, it holds the capture point
    inside the support area, and steps when a push takes it out.

    Args:
        robot: The robot.
        settings: The gait and the balance. Keys that are not set follow from the model.
        polyhedra: The base is lowered so that the legs stay inside these, unless the timing is fixed.
        friction: The friction coefficient that it assumes.

    Attributes:
        height_range: The lowest and highest height that the legs allow (m).
        preferred_heights: The part of that range that is inside ``polyhedra`` (m).
        footholds: A row for each contact: where it stands, or where it aims while it swings (m).
        support_area: The vertices (x, y) of the last area in space that was answered (m).
        support_span: The extent along x of the last area that was answered (m). None if it was empty.

    Raises:
        InputError: The robot has no feet.
    """

    def __init__(
        self,
        robot: Robot,
        settings: PlannerSettings | None = None,
        polyhedra: Sequence[Polyhedron] = (),
        friction: float = 0.6,
    ) -> None:
        if not robot.contact_names:
            raise InputError(f"'{robot.description.name}' has no feet to stand on")
        self.gait: Gait = gait_of(robot)
        """Internal: what the model says about how the robot can step."""
        self._robot, self._reference, self._link = robot, Reference(robot), SupportLink()
        self._kinematics = Kinematics(robot.tree)
        self._memory = memory = new_memory(robot, self._reference, polyhedra)
        self._progress, self._command = memory.progress, np.zeros(10)
        self._advance = bind(advance, memory, self._command, then=(0.0,))
        self.height_range = float(memory.tuning.lowest), float(memory.tuning.highest)
        self.preferred_heights = float(memory.tuning.lowest_standing), float(memory.tuning.highest_standing)
        self.footholds: Array = memory.footholds
        self.friction = friction
        self.retune(settings or PlannerSettings())
        self.reset()

    @property
    def friction(self) -> float:
        """The friction coefficient that it assumes. It may be set between two updates."""
        return float(self._memory.tuning.friction)

    @friction.setter
    def friction(self, value: float) -> None:
        self._memory.tuning.friction = value

    @property
    def steps(self) -> int:
        """Touch-downs since the last reset. Feet that step together count once."""
        return int(self._progress.steps)

    @property
    def standing(self) -> bool:
        """Whether it is balancing on all feet."""
        return self._standing

    @property
    def foothold(self) -> float:
        """The x that the swinging feet aim for, or last aimed for (m). NaN before the first step."""
        return float(self._progress.foothold.real) if self._progress.started else math.nan

    @property
    def moved_footholds(self) -> int:
        """Steps whose foothold the support area has moved."""
        return int(self._progress.moved_footholds)

    @property
    def support_margin(self) -> float:
        """How far inside the support area the CoM will be at touch-down (m). NaN without an answer.

        While standing, how far inside it the capture point is.
        """
        return float(self._progress.margin) if self._standing else self._landing_margin

    @property
    def query(self) -> SupportQuery | None:
        """The question that the last update asked, if any."""
        return self._link.outgoing

    @property
    def missed_answers(self) -> int:
        """Questions in a row that got no answer in time."""
        return self._link.missed

    def answer(self, answer: SupportAnswer) -> None:
        """Hand in the answer to a ``query``, from any thread.

        Args:
            answer: It is ignored if it is not for the last question, or not finite.
        """
        self._link.deliver(answer)

    def reset(self) -> None:
        """Start again from standing, where the robot is at the next update."""
        forget_progress(self._memory, self._reference)
        self._standing, self._stances, self._landing_margin = False, -1, math.nan
        self.support_area: tuple[tuple[float, float], ...] = ()
        self.support_span: tuple[float, float] | None = None
        self._link.forget()

    def retune(self, settings: PlannerSettings) -> None:
        """Change the settings between two updates.

        Args:
            settings: The new ones.
        """
        self._settings = settings = fitted_planner(settings, self._robot)
        tune(self._memory, self.gait, settings)
        self._link.delay = settings.support_delay
        self._link.forget()

    def update(self, state: State, command: Command, dt: float) -> Reference:
        """Plan one tick.

        Args:
            state: The estimate.
            command: What the user asks for. A value out of range is clamped, and one that is not finite is ignored.
            dt: The time since the last update (s).

        Returns:
            What the QP should track. The next update overwrites it.
        """
        estimate, link = self._memory.estimate, self._link
        estimate.base_position[:], estimate.base_rotation[:] = state.base_position, state.base_rotation
        estimate.com_position[:], estimate.com_velocity[:] = state.com_position, state.com_velocity
        estimate.foot_position[:], estimate.foot_velocity[:] = state.foot_position, state.foot_velocity
        estimate.angular_momentum[:], estimate.in_contact[:] = state.angular_momentum, state.in_contact
        estimate.contact_force[:] = state.contact_force
        height = self._robot.home_height if command.height is None else command.height
        self._command[:] = (
            command.speed,
            command.sideways,
            command.turn,
            height,
            command.stand,
            *command.shift,
            *command.rpy,
        )
        if answered := link.advance(dt):
            self._take(*answered)
        if self.support_area and (link.missed >= _MOST_MISSED or not self._settings.support_area):
            self.support_area, self._progress.area_corners = (), 0
        stances, com, foothold = self._advance(float(dt))
        if stances != self._stances:
            self._stances, self._standing = stances, bool(self._progress.standing)
            link.forget()
        if stances >= 0 and self._settings.support_area and link.is_due(com, foothold):
            self._ask(state, com, foothold)
        return self._reference

    def _ask(self, state: State, com: complex, foothold: complex) -> None:
        """About the feet as they stand or will land, with the body at its planned height and its CoM at ``com``."""
        robot, progress = self._robot, self._progress
        feet = state.foot_position if self._standing else self.footholds
        contacts = robot.description.contacts
        soles = tuple((x, y, z - foot.radius) for (x, y, z), foot in zip(feet.tolist(), contacts, strict=True))
        (x, y, z), (com_x, com_y, com_z) = state.base_position.tolist(), state.com_position.tolist()
        drop = 0.0 if self._standing else max(z - float(progress.ground + progress.height), 0.0)
        base = x + com.real - com_x, y + com.imag - com_y, z - drop
        headings = () if is_sagittal(robot) else self._headings(state)
        self._link.ask(base, (com.real, com.imag, com_z - drop), soles, headings, foothold)

    def _headings(self, state: State) -> tuple[float, ...]:
        rotations = self._reference.ground_rotation
        if self._standing:
            self._kinematics.q[:] = state.q
            self._kinematics.place()
            rotations = self._kinematics.frames.rotation[FIRST_CONTACT : FIRST_CONTACT + len(rotations)]
        return tuple(np.arctan2(rotations[:, 1, 0], rotations[:, 0, 0]).tolist())

    def _take(self, query: SupportQuery, answer: SupportAnswer) -> None:
        self.support_span, self.support_area = answer.span, answer.vertices or self.support_area
        corners = np.array([complex(x, y) for x, y in answer.vertices])
        if self._robot.layout.planar and answer.span:  # the boom holds it sideways
            (rear, front), wide = answer.span, 1j * self._robot.home_height
            corners = np.array([rear - wide, front - wide, front + wide, rear + wide])
        if self._standing:
            self._keep_area(corners - complex(*np.mean(query.feet, axis=0)[:2]))
        else:
            self._limit_stride(corners, complex(query.com[0], query.com[1]))

    def _keep_area(self, corners: np.ndarray) -> None:
        """An empty area gives nothing to steer by, so the last one stays."""
        areas = self._memory.areas
        if len(corners := corners[:: 1 + len(corners) // (areas.shape[1] + 1)]):
            shares = {WHOLE_AREA: 1.0, ZMP_AREA: self._settings.zmp_share, COM_AREA: self._settings.shift_share}
            for row, share in shares.items():
                areas[row, : len(corners)] = shrunk(corners, share)
            self._progress.area_corners = len(corners)

    def _limit_stride(self, corners: np.ndarray, com: complex) -> None:
        """A foothold outside the area is one that friction or torque cannot hold: bring it to the area's edge."""
        from mft_wbc.planning._polygon import margin

        progress, ahead = self._progress, self._link.foothold - com
        if self._robot.layout.planar:
            ahead = complex(ahead.real)
        self._landing_margin = margin(corners, com) if len(corners) else math.nan
        held = _STRIDE_WITHOUT_AREA * abs(ahead)
        if len(corners) and ahead:
            held = float(((corners - com) * ahead.conjugate()).real.max()) / abs(ahead)
        steady = _STEADY_STRIDE * max(abs(progress.velocity) * self._memory.now.step_time, progress.steady_step)
        limit = max(
            held, X["floor"] * min(self._memory.now.grip, self._memory.tuning.x_stride * self.gait.height), steady
        )
        if limit < abs(ahead) - 1e-3:
            progress.stride = min(progress.stride, limit)


class WalkingPlanner(Planner):
    """A ``Planner`` that refuses a robot which cannot step.

    Args:
        robot: The robot.
        settings: As for ``Planner``.
        polyhedra: As for ``Planner``.

    Raises:
        InputError: The robot does not have two legs or more that can lift their feet.
    """

    def __init__(
        self, robot: Robot, settings: PlannerSettings | None = None, polyhedra: Sequence[Polyhedron] = ()
    ) -> None:
        super().__init__(robot, settings, polyhedra)
        if not self.gait.can_step:
            raise InputError(f"walking needs two legs that lift their feet; '{robot.description.name}' lacks them")


class BalancePlanner(Planner):
    """A ``Planner`` that never steps, whatever the settings and the command say.

    Args:
        robot: The robot.
        settings: As for ``Planner``.
        polyhedra: As for ``Planner``.

    Raises:
        InputError: The robot has no feet.
    """

    def __init__(
        self, robot: Robot, settings: PlannerSettings | None = None, polyhedra: Sequence[Polyhedron] = ()
    ) -> None:
        super().__init__(robot, settings, polyhedra)

    def retune(self, settings: PlannerSettings) -> None:
        super().retune(settings.model_copy(update={"stepping": False}))
