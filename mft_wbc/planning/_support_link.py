"""The planners' end of the questions about the support area. They never wait for an answer."""

import math

from mft_wbc.kernels import Vector
from mft_wbc.model import Robot
from mft_wbc.planning._reference import Reference
from mft_wbc.planning._settings import PlannerSettings
from mft_wbc.planning._support import SupportAnswer, SupportQuery

_PATIENCE = 0.05
"""After this long a question counts as missed, and may be asked again (s)."""
_MOVED = 0.02
"""A stance that has moved by less than this is not asked about again (m)."""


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
        if answer.number == self._number and math.isfinite(sum(map(sum, (answer.span or (), *answer.vertices)))):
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
        """Whether to ask, with the CoM and the newest foot at these x; or in space, with the CoM at this x and y."""
        about = self._asked_about
        return self._waiting is None and (about is None or abs(com - about[0]) + abs(foot - about[1]) > _MOVED)

    def ask(
        self, base: Vector, com: Vector, feet: tuple[Vector, ...], newest: int, headings: tuple[float, ...] = ()
    ) -> None:
        self._number += 1
        self._age, self._asked_about = 0.0, (com[0], com[1] if headings else feet[newest][0])
        self.outgoing = self._waiting = SupportQuery(self._number, base, com, feet, feet[newest][2], headings)


class SupportedPlanner:
    """What both planners have: settings, a reference, and a link to whoever answers about the support area."""

    def __init__(self, robot: Robot, settings: PlannerSettings | None) -> None:
        self._settings = settings or PlannerSettings()
        self._reference, self._home_height = Reference(robot), robot.home_height
        self._link = SupportLink(self._settings.support_delay)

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

    def retune(self, settings: PlannerSettings) -> None:
        """Change the settings between two updates.

        Args:
            settings: The new ones.
        """
        self._settings, self._link.delay = settings, settings.support_delay
