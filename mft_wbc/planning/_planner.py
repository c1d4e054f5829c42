"""Walking and standing in the sagittal plane: (21) for the base, (22) for the swing foot."""

import math
from collections.abc import Sequence

from mft_wbc.errors import InputError
from mft_wbc.estimation import State
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Robot, lowest_height
from mft_wbc.planning._commands import HeightTracker, SpeedTracker, clamp
from mft_wbc.planning._pendulum import Pendulum
from mft_wbc.planning._reference import Command, Reference
from mft_wbc.planning._settings import PlannerSettings
from mft_wbc.planning._standing import balancing_acceleration, stopping_foothold
from mft_wbc.planning._support import SupportAnswer, SupportQuery
from mft_wbc.planning._support_link import SupportedPlanner
from mft_wbc.planning._swing import SETTLE_TIME, Swing
from mft_wbc.planning._workspace import Workspace

_START_TIME = 0.1
"""Spent on both feet before the first step (s)."""
_EARLIEST_LANDING = 0.6
"""The phase of the swing before which a contact is a scuff, not a touch-down."""
_TRAILING_TIME = 0.05
"""How long past a touch-down the trailing foot must still fit in the workspace (s)."""

# Lengths, as shares of the leg's reach.
_STRIDE = 0.55
"""How far from the CoM a foot may land in the paper's gait."""
_QUICK_STRIDE = 0.33
"""The same where steps may quicken: several short steps lose less height than one lunge."""
_SHORTEST_STRIDE = 0.12
"""The support area never moves a foothold nearer to the CoM than this."""
_LONGEST_STEP = 0.45
"""At speeds that would need longer steps, the steps quicken."""
_DEEPEST_CROUCH = 0.64
"""The lowest that a stride may bring the base."""
_DEEPEST_SEARCH = 0.3
"""How far a late foot sinks before the step is ended anyway."""

_STEADY_STRIDE = 0.7
"""The shortest step that the support area may impose, as a share of the steady step.

The area is too cautious in a steady gait: the swinging leg takes up much of the moment that it leaves to friction.
"""

_HURRY = 0.82
"""A step is cut short when either foot would end up farther from the CoM than this share of the stride."""

_Feet = list[list[float]]


class WalkingPlanner(SupportedPlanner):
    """Steps on two point feet in turn, or stands on both.

    A step runs from one touch-down to the next. The load first moves to the foot that has landed;
    then the other swings, and the step ends when that foot feels the ground, early or late.

    Args:
        robot: The robot.
        settings: The gait. The default suits the reference robot.
        polyhedra: Unless the timing is fixed, the base is lowered so that each stride stays inside these.

    Attributes:
        height_range: The lowest and highest height command that is followed (m).
        preferred_heights: The same as ``height_range``.
        steps: Touch-downs since the last reset.
        standing: Whether it is balancing on both feet.
        foothold: The x that the swing foot aims for, or last aimed for (m).
        support_span: The extent along x of the last support area that was answered (m). None if it was empty.
        support_margin: How far inside that area the CoM will be at touch-down (m). While standing, how far inside
            the capture point is. NaN without an answer.
        moved_footholds: Steps whose foothold the support area has moved.

    Raises:
        InputError: The robot does not have two limbs with a foot each.
    """

    def __init__(
        self, robot: Robot, settings: PlannerSettings | None = None, polyhedra: Sequence[Polyhedron] = ()
    ) -> None:
        if len(robot.contact_names) != 2 or not robot.description.limbs:
            raise InputError(f"walking needs two limbs with a foot each; '{robot.description.name}' does not have them")
        super().__init__(robot, settings)
        self._radius = robot.description.contacts[0].radius
        self._pendulum = Pendulum(robot, self._settings)
        self._workspace = Workspace(robot, polyhedra)
        self._reach = self._workspace.reach
        self._feet = [foot.reshape(9) for foot in self._reference.feet]
        self.height_range = (round(1.25 * lowest_height(robot), 3), math.floor(1000 * self._workspace.tallest) / 1000)
        self.preferred_heights = self.height_range  # while it steps, the QP alone stops it at the polyhedra
        self.reset()

    def reset(self) -> None:
        """Start again from rest, at the next update."""
        self.steps = self.moved_footholds = 0
        self.standing = self._started = self._may_stand = False
        self.foothold = self.support_margin = math.nan
        self.support_span: tuple[float, float] | None = None
        self._swing: Swing | None = None
        self._stance, self._time = 1, -_START_TIME
        self._link.forget()

    def retune(self, settings: PlannerSettings) -> None:
        super().retune(settings)
        self._pendulum.retune(settings)
        if self._started:
            self._speed.settings = self._base.settings = settings

    def update(self, state: State, command: Command, dt: float) -> Reference:
        """Plan one tick.

        Args:
            state: The estimate.
            command: What the user asks for. A value out of range is clamped, and one that is not finite is ignored.
            dt: The time since the last update (s).

        Returns:
            What the QP should track. The next update overwrites it.
        """
        feet = state.foot_position.tolist()
        if not self._started:
            self._start(state, feet)
        self._time += dt
        if answered := self._link.advance(dt):
            self._take(*answered)
        self._speed.follow(0.0 if command.stand else command.speed, dt)
        stopping = command.stand and self._speed.command == 0.0
        if self._swing and self._has_landed(self._swing, state):
            self._touch_down(state, feet, stopping)
        if self.standing:
            self._stand(state, feet, stopping)
        elif self._swing:
            self._step(self._swing, state, feet, stopping, dt)
        elif self._time < self._settings.transfer_time:
            self._transfer()
        else:
            self._lift_off(feet)
        self._base.follow(
            self._home_height if command.height is None else command.height, dt, self._reference.base_height
        )
        return self._reference

    def _start(self, state: State, feet: _Feet) -> None:
        self._started = True
        self._speed = SpeedTracker(self._settings, state.com_position.item(0))
        self._base = HeightTracker(
            self._settings, self.height_range, state.base_position.item(2), min(f[2] for f in feet)
        )
        self._reference.feet[:] = self._reference.com_acceleration[:] = 0.0
        self._reference.feet[:, 0] = feet
        self._reference.support[:] = 1.0

    def _transfer(self) -> None:
        """Ramp the bounds on the normal forces. Squares keep the ramp gentle where it binds."""
        share, support = max(self._time, 0.0) / self._settings.transfer_time, self._reference.support
        support[self._stance] = max(share * share, support[self._stance])
        support[1 - self._stance] = (1 - share) ** 2

    def _lift_off(self, feet: _Feet) -> None:
        settings, swing, speed = self._settings, 1 - self._stance, abs(self._speed.command)
        self._step_time = settings.step_time
        if not settings.fixed_timing and speed * self._step_time > _LONGEST_STEP * self._reach:
            self._step_time = max(_LONGEST_STEP * self._reach / speed, min(settings.min_step_time, self._step_time))
        self._swing = Swing(settings, feet[swing], self._step_time - min(self._time, 1.5 * settings.transfer_time))
        self._stride = self._free_stride = self._reach * (_STRIDE if settings.fixed_timing else _QUICK_STRIDE)
        self._base.ground = feet[self._stance][2]
        self._reference.support[self._stance], self._reference.support[swing] = 1.0, 0.0
        self._reference.feet[:, 0] = feet

    def _has_landed(self, swing: Swing, state: State) -> bool:
        felt = swing.phase > _EARLIEST_LANDING and state.in_contact.item(1 - self._stance)
        return felt or swing.sunk > _DEEPEST_SEARCH * self._reach

    def _touch_down(self, state: State, feet: _Feet, stopping: bool) -> None:
        self._speed.stepped(state.com_position.item(0), self._time, learn=not stopping)
        self.steps += 1
        self.moved_footholds += self._stride < self._free_stride
        self._stance, self._swing, self._time = 1 - self._stance, None, 0.0
        self.standing = stopping and self._may_stand
        self._base.ground = feet[self._stance][2]
        self._reference.feet[self._stance] = feet[self._stance], (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
        self._standing_span = min(feet[0][0], feet[1][0]), max(feet[0][0], feet[1][0])
        self._link.forget()

    def _step(self, swing: Swing, state: State, feet: _Feet, stopping: bool, dt: float) -> None:
        settings, pendulum, stance = self._settings, self._pendulum, feet[self._stance]
        pendulum.observe(state, stance)
        remaining = swing.remaining or SETTLE_TIME
        desired = pendulum.desired_speed(self._speed.command + self._speed.trim, self._step_time)
        behind, ahead = pendulum.placement(remaining, desired)
        hurried = max(abs(ahead), abs(behind)) > _HURRY * self._free_stride
        self._may_stand = False
        if stopping and not hurried:
            foothold, stays = stopping_foothold(
                pendulum, remaining, settings.stagger * self._home_height / 2, self._step_time
            )
            ahead = foothold - behind
            self._may_stand = stays and abs(pendulum.capture_point(remaining) - behind) < 0.7 * self._stride
        self.foothold = stance[0] + behind + clamp(ahead, self._stride)
        if not settings.fixed_timing and not (hurried and swing.hurry(self.foothold, self._time, dt)):
            self._crouch(max(abs(ahead), abs(behind) + _TRAILING_TIME * abs(pendulum.speed)))
        swing.advance(self.foothold, self._base.ground, dt, self._feet[1 - self._stance])
        if settings.support_area and self._link.is_due(stance[0] + behind, self.foothold):
            feet[1 - self._stance] = [self.foothold, feet[1 - self._stance][1], self._base.ground]
            self._ask(state, feet, behind - pendulum.offset, 1 - self._stance)

    def _stand(self, state: State, feet: _Feet, stopping: bool) -> None:
        """Hold the capture point in the middle of the area, and step when it leaves."""
        pendulum, stance, reference = self._pendulum, feet[self._stance], self._reference
        pendulum.observe(state, stance)
        rear, front = (end - stance[0] for end in self._standing_span)
        capture = pendulum.capture_point(0.0)
        self.support_margin = min(capture - rear, front - capture)
        loaded = min(self._time / self._settings.transfer_time, 1.0)
        if loaded == 1.0 and not (stopping and self.support_margin > 0.0):
            self._stance = int(
                (feet[1][0] > feet[0][0]) == (capture > (rear + front) / 2)
            )  # the foot that it falls over
            self.standing, self._time, reference.com_acceleration[1] = False, 0.0, 0.0
            self._speed.stepped(state.com_position.item(0), self._step_time, learn=False)
            self._link.forget()
            return
        reference.support[self._stance] = loaded * loaded
        reference.com_acceleration[0], reference.com_acceleration[1] = (
            balancing_acceleration(pendulum, (rear, front)),
            1.0,
        )
        self._base.ground = min(feet[0][2], feet[1][2])
        self._crouch(max(abs(foot[0] - stance[0] - pendulum.offset) for foot in feet))
        if self._settings.support_area and self._link.is_due(stance[0] + pendulum.offset, stance[0]):
            self._ask(state, feet, 0.0, self._stance)

    def _crouch(self, offset: float) -> None:
        """Lower the base so that a foot this far ahead or behind stays in the workspace."""
        self._base.height = min(
            self._base.height, max(self._workspace.height_at(offset), _DEEPEST_CROUCH * self._reach)
        )

    def _ask(self, state: State, feet: _Feet, advance: float, newest: int) -> None:
        """About these feet, with the body at its planned height and ``advance`` ahead of where it is."""
        (x, y, z), (com_x, com_y, com_z) = state.base_position.tolist(), state.com_position.tolist()
        drop = max(z - self._base.ground - self._base.height, 0.0)
        soles = tuple((foot[0], foot[1], foot[2] - self._radius) for foot in feet)
        self._link.ask((x + advance, y, z - drop), (com_x + advance, com_y, com_z - drop), soles, newest)

    def _take(self, query: SupportQuery, answer: SupportAnswer) -> None:
        """A foothold outside the area is one that friction or torque cannot hold: bring it to the area's edge."""
        self.support_span = span = answer.span
        com, foothold = query.com[0], query.feet[1 - self._stance][0]
        if self.standing:
            self._standing_span = span or (com, com)
            return
        self.support_margin = min(com - span[0], span[1] - com) if span else math.nan
        held = min(max(foothold, span[0]), span[1]) if span else com + _HURRY * (foothold - com)
        steady = _STEADY_STRIDE * max(abs(self._speed.command) * self._step_time, self._speed.steady_step)
        limit = max(abs(held - com), _SHORTEST_STRIDE * self._reach, steady)
        if limit < abs(foothold - com) - 1e-3:
            self._stride = min(self._stride, limit)
