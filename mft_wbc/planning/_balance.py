"""Standing in space on any feet, without stepping."""

import math
from collections.abc import Sequence

import numpy as np
import pinocchio as pin

from mft_wbc.errors import InputError
from mft_wbc.estimation import State
from mft_wbc.mft import Polyhedron
from mft_wbc.model import FIRST_CONTACT, GRAVITY, Kinematics, Robot
from mft_wbc.planning._commands import HeightTracker, clamp
from mft_wbc.planning._height_range import height_range
from mft_wbc.planning._polygon import Point, Polygon
from mft_wbc.planning._reference import Command, Reference
from mft_wbc.planning._settings import PlannerSettings
from mft_wbc.planning._support import SupportAnswer, SupportQuery
from mft_wbc.planning._support_link import SupportedPlanner

_MOST_MISSED = 3


class BalancePlanner(SupportedPlanner):
    """Holds the capture point over a target, by a ZMP inside the support area, and the base at a height and attitude.

    Targets are set from where the feet are, so neither a drifting estimate nor a slip moves them off the feet.
    Without answers about the area, only the QP's own limits bound the ZMP, and a shift is not followed.

    Args:
        robot: The robot.
        settings: The gains and limits of balance.
        polyhedra: The base's height stops at their edge. Otherwise the QP would lean the base to get further.

    Attributes:
        height_range: The lowest and highest height that the legs allow (m).
        preferred_heights: The part of that range that is inside ``polyhedra`` (m).
        support_area: The vertices (x, y) of the last area that was answered (m).
        support_margin: How far inside it the capture point is (m). NaN without an answer.

    Raises:
        InputError: The robot has no feet.
    """

    standing, moved_footholds, foothold, support_span = True, 0, math.nan, None

    def __init__(
        self, robot: Robot, settings: PlannerSettings | None = None, polyhedra: Sequence[Polyhedron] = ()
    ) -> None:
        if not robot.contact_names:
            raise InputError(f"'{robot.description.name}' has no feet to stand on")
        super().__init__(robot, settings)
        self._radii = [contact.radius for contact in robot.description.contacts]
        self._kinematics = Kinematics(robot.tree)
        self._kinematics.q[:] = robot.home
        self._kinematics.place()
        feet = self._kinematics.frames.position[FIRST_CONTACT : FIRST_CONTACT + len(self._radii), :2]
        self._footprint = (feet - feet.mean(axis=0)).tolist()
        self.height_range = height_range(robot)
        self.preferred_heights = height_range(robot, polyhedra) if polyhedra else self.height_range
        self.reset()

    def reset(self) -> None:
        """Start again from where the robot is, at the next update."""
        self._started = False
        self.support_margin = math.nan
        self.support_area: tuple[Point, ...] = ()
        self._link.forget()

    def retune(self, settings: PlannerSettings) -> None:
        super().retune(settings)
        self._link.forget()
        if self._started:
            self._base.settings = settings

    def update(self, state: State, command: Command, dt: float) -> Reference:
        """Plan one tick.

        Args:
            state: The estimate.
            command: What the user asks for. A value out of range is clamped, and one that is not finite is ignored.
            dt: The time since the last update (s).

        Returns:
            What the QP should track. The next update overwrites it.
        """
        feet, com, reference = state.foot_position.tolist(), state.com_position.tolist(), self._reference
        xs, ys, zs = zip(*feet, strict=True)
        middle, ground = (sum(xs) / len(xs), sum(ys) / len(ys)), sum(zs) / len(zs)
        if not self._started:
            self._start(state, middle, ground, min(zs))
        if answered := self._link.advance(dt):
            self._take(*answered)
        if self._link.missed >= _MOST_MISSED or not self._settings.support_area:
            self.support_area, self.support_margin = (), math.nan
        heading = self._heading(feet)
        self._turn(command, heading, dt)
        self._base.ground = ground - self._lowest_foot
        self._base.follow(self._home_height if command.height is None else command.height, dt, reference.base_height)
        self._shift(command, heading, dt)
        self._balance(state, middle, com[2] - ground + self._radii[0])
        if self._settings.support_area and self._link.is_due(com[0], com[1]):
            self._ask(state, feet, com)
        return reference

    def _start(self, state: State, middle: Point, ground: float, lowest: float) -> None:
        self._started, self._lowest_foot = True, ground - lowest
        self._base = HeightTracker(self._settings, self.preferred_heights, state.base_position.item(2), lowest)
        self._offset = state.com_position.item(0) - middle[0], state.com_position.item(1) - middle[1]
        roll, pitch, self._first_heading = pin.rpy.matrixToRpy(state.base_rotation).tolist()
        yaw = math.remainder(self._first_heading - self._heading(state.foot_position.tolist()), math.tau)
        self._rpy = [roll, pitch, yaw]
        self._wanted_shift, self._wanted_rpy = Command().shift, Command().rpy

    def _heading(self, feet: list[list[float]]) -> float:
        """The turn that best takes the feet's home places to where they are."""
        sine = cosine = 0.0
        for (home_x, home_y), (x, y, _) in zip(self._footprint, feet, strict=True):
            sine, cosine = sine + home_x * y - home_y * x, cosine + home_x * x + home_y * y
        return math.atan2(sine, cosine) if len(feet) > 1 else self._first_heading

    def _turn(self, command: Command, heading: float, dt: float) -> None:
        if math.isfinite(sum(command.rpy)):
            self._wanted_rpy = command.rpy
        most, step = self._settings.max_turn, self._settings.turn_rate * dt
        self._rpy = [
            now + clamp(clamp(wanted, most) - now, step)
            for now, wanted in zip(self._rpy, self._wanted_rpy, strict=True)
        ]
        self._reference.base_rotation[:] = pin.rpy.rpyToMatrix(self._rpy[0], self._rpy[1], heading + self._rpy[2])

    def _shift(self, command: Command, heading: float, dt: float) -> None:
        """Move the CoM's target toward the commanded place, as far as the area safely allows."""
        if math.isfinite(sum(command.shift)):
            self._wanted_shift = command.shift
        x = y = 0.0
        if self.support_area or not self._settings.support_area:
            cos, sin = math.cos(heading), math.sin(heading)
            forward, left = (clamp(value, self._home_height) for value in self._wanted_shift)
            x, y = cos * forward - sin * left, sin * forward + cos * left
        if self.support_area:
            x, y = self._com_area.toward((0.0, 0.0), x, y)
        to_x, to_y = x - self._offset[0], y - self._offset[1]
        share = min(self._settings.shift_rate * dt / (math.hypot(to_x, to_y) or 1.0), 1.0)
        self._offset = self._offset[0] + share * to_x, self._offset[1] + share * to_y

    def _balance(self, state: State, middle: Point, height: float) -> None:
        """The feedback is all in the acceleration: the reference's position and velocity are the estimate's."""
        (x, y, _), (speed_x, speed_y, _) = state.com_position.tolist(), state.com_velocity.tolist()
        x, y, target = x - middle[0], y - middle[1], self._offset
        omega, gain = math.sqrt(GRAVITY / max(height, 0.1 * self._home_height)), self._settings.capture_gain
        capture_x, capture_y = x + speed_x / omega, y + speed_y / omega
        zmp = target[0] + gain * (capture_x - target[0]), target[1] + gain * (capture_y - target[1])
        if self.support_area:
            zmp, self.support_margin = self._zmp_area.nearest(*zmp), self._area.margin(capture_x, capture_y)
        com = self._reference.com
        com[0], com[1] = state.com_position, state.com_velocity
        com[2, 0], com[2, 1] = omega * omega * (x - zmp[0]), omega * omega * (y - zmp[1])

    def _ask(self, state: State, feet: list[list[float]], com: list[float]) -> None:
        self._kinematics.q[:] = state.q
        self._kinematics.place()
        axes = self._kinematics.frames.rotation[FIRST_CONTACT : FIRST_CONTACT + len(feet), :, 0]
        soles = tuple((x, y, z - radius) for (x, y, z), radius in zip(feet, self._radii, strict=True))
        headings = tuple(np.arctan2(axes[:, 1], axes[:, 0]).tolist())
        (x, y, z), lowest = state.base_position.tolist(), min(range(len(soles)), key=lambda k: soles[k][2])
        self._link.ask((x, y, z), (com[0], com[1], com[2]), soles, lowest, headings)

    def _take(self, query: SupportQuery, answer: SupportAnswer) -> None:
        """It is kept from the middle of the feet. An empty area gives nothing to steer by, so the last one stays."""
        if answer.vertices:
            vertices = (np.array(answer.vertices) - np.mean(query.feet, axis=0)[:2]).tolist()
            self.support_area, self._area = answer.vertices, Polygon(vertices)
            self._zmp_area = Polygon(vertices, self._settings.zmp_share)
            self._com_area = Polygon(vertices, self._settings.shift_share)
