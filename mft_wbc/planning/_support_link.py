"""The planner's end of the questions about the support area. It never waits for an answer."""

import math

from mft_wbc.kernels import Vector
from mft_wbc.planning._support import SupportAnswer, SupportQuery

_PATIENCE = 0.05
"""After this long a question counts as missed, and may be asked again (s)."""
_MOVED = 0.02
"""A stance that has moved by less than this is not asked about again (m)."""


class SupportLink:
    """One question at a time, and only the answer to the last one counts.

    An answer is used no sooner than ``delay`` after its question, so that every provider that is
    faster than that gives the same run.

    Attributes:
        outgoing: The question of this tick, if there is one.
        waiting: The question that has no answer yet, if there is one.
        foothold: The one that the last question was about.
        missed: Questions in a row that got no answer in time.
    """

    def __init__(self) -> None:
        self.delay, self.foothold, self._number = 0.0, 0j, 0
        self._arrived: SupportAnswer | None = None
        self._age, self.missed = 0.0, 0
        self.outgoing: SupportQuery | None = None
        self.forget()

    def forget(self) -> None:
        """The stance has changed, so whatever was asked is stale."""
        self.waiting: SupportQuery | None = None
        self._com: complex | None = None

    def deliver(self, answer: SupportAnswer) -> None:
        if answer.number == self._number and math.isfinite(sum(map(sum, (answer.span or (), *answer.vertices)))):
            self._arrived = answer

    def advance(self, dt: float) -> tuple[SupportQuery, SupportAnswer] | None:
        """Call once per tick while a question waits. Returns it with its answer when that falls due."""
        query, answer = self.waiting, self._arrived
        if query is None:
            return None
        self._age += dt
        if answer is not None and answer.number == query.number and self._age > self.delay - 1e-9:
            self.waiting, self.missed = None, 0
            return query, answer
        if self._age > self.delay + _PATIENCE:
            self.missed += 1
            self.forget()
        return None

    def is_due(self, com: complex, foothold: complex) -> bool:
        """Whether to ask, with the CoM and the newest foothold at these places."""
        if self.waiting is not None:
            return False
        return self._com is None or abs(com - self._com) + abs(foothold - self.foothold) > _MOVED

    def ask(
        self, base: Vector, com: Vector, feet: tuple[Vector, ...], headings: tuple[float, ...], foothold: complex
    ) -> None:
        self._number += 1
        self._age, self._com, self.foothold = 0.0, complex(com[0], com[1]), foothold
        self.outgoing = self.waiting = SupportQuery(self._number, base, com, feet, min(z for *_, z in feet), headings)
