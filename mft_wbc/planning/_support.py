"""Questions about the coming stance, and their answers. The planner never waits for one."""

import math
from dataclasses import dataclass

from mft_wbc._linalg import Vector
from mft_wbc.feasibility import Stance, StanceContact, SupportArea, support_area
from mft_wbc.feasibility._limb_limits import LimbLimits
from mft_wbc.model import Robot

_PATIENCE = 0.05
"""After this long a question counts as missed, and may be asked again (s)."""
_MOVED = 0.02
"""A stance that has moved by less than this is not asked about again (m)."""


@dataclass(frozen=True)
class SupportQuery:
    """Where can the ZMP be in this stance, within friction and torque limits?"""

    number: int
    base_position: Vector
    com: Vector
    feet: tuple[Vector, ...]
    """Where each foot touches the ground."""
    plane_height: float


@dataclass(frozen=True)
class SupportAnswer:
    """The pendular support area along x."""

    number: int
    """That of its question."""
    span: tuple[float, float] | None
    """None if the area is empty."""


class SupportProvider:
    """Answers in this process. Call it between ticks, or from another thread."""

    def __init__(self, robot: Robot, friction: float) -> None:
        self._robot, self._friction, self._limits = robot, friction, LimbLimits(robot)
        above = 0.0, 0.0, robot.home_height
        feet = tuple((0.05 * (-1) ** k, 0.0, 0.0) for k in range(len(robot.contact_names)))
        self(SupportQuery(0, above, above, feet, 0.0))  # compiles now, not between the first ticks

    def __call__(self, query: SupportQuery) -> SupportAnswer:
        stance = self._limits.applied_to(stance_of(query, self._robot, self._friction), query.base_position)
        return answer_of(query.number, support_area(stance, "pendular", query.plane_height))


def stance_of(query: SupportQuery, robot: Robot, friction: float) -> Stance:
    """In the sagittal plane, where the outer pyramid is the friction cone exactly."""
    contacts = tuple(
        StanceContact(name=name, position=(x, 0.0, z), friction=friction)
        for name, (x, _, z) in zip(robot.contact_names, query.feet, strict=True)
    )
    return Stance(mass=robot.mass, com=(query.com[0], 0.0, query.com[2]), contacts=contacts, pyramid="outer")


def answer_of(number: int, area: SupportArea) -> SupportAnswer:
    along = area.vertices[:, 0].tolist()
    return SupportAnswer(number, (min(along), max(along)) if along else None)


class SupportLink:
    """The planner's end: one question at a time, and only the answer to the last one counts.

    An answer is used no sooner than ``delay`` after its question, so that every provider that is
    faster than that gives the same run.

    Attributes:
        outgoing: The question of this tick, if there is one.
        missed: Questions in a row that got no answer in time.
    """

    def __init__(self, delay: float) -> None:
        self.delay, self._number = delay, 0
        self._arrived: SupportAnswer | None = None
        self._age, self.missed = 0.0, 0
        self.outgoing: SupportQuery | None = None
        self.forget()

    def forget(self) -> None:
        """The stance has changed, so whatever was asked is stale."""
        self._waiting: SupportQuery | None = None
        self._asked_about: tuple[float, float] | None = None

    def deliver(self, answer: SupportAnswer) -> None:
        if answer.number == self._number and (answer.span is None or math.isfinite(sum(answer.span))):
            self._arrived = answer

    def advance(self, dt: float) -> tuple[SupportQuery, SupportAnswer] | None:
        """Call once per tick. Returns a question with its answer when that falls due."""
        self.outgoing = None
        query, answer = self._waiting, self._arrived
        if query is None:
            return None
        self._age += dt
        if answer is not None and answer.number == query.number and self._age > self.delay - 1e-9:
            self._waiting, self.missed = None, 0
            return query, answer
        if self._age > self.delay + _PATIENCE:
            self.missed += 1
            self.forget()
        return None

    def is_due(self, com: float, foot: float) -> bool:
        """Whether to ask about a stance with the CoM and the newest foot at these x."""
        about = self._asked_about
        return self._waiting is None and (about is None or abs(com - about[0]) + abs(foot - about[1]) > _MOVED)

    def ask(self, base: Vector, com: Vector, feet: tuple[Vector, ...], newest: int) -> None:
        self._number += 1
        self._age, self._asked_about = 0.0, (com[0], feet[newest][0])
        self.outgoing = self._waiting = SupportQuery(self._number, base, com, feet, feet[newest][2])
