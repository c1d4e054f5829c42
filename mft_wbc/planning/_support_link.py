"""The planner's end of the questions about the support area. It never waits for an answer."""

import math

import numpy as np

from mft_wbc.kernels import Vector
from mft_wbc.planning._support import SupportAnswer, SupportQuery

_PATIENCE = 0.05
"""After this long a question counts as missed, and may be asked again (s)."""


class SupportLink:
    """One question at a time, and only the answer to the last one counts.

    An answer is used no sooner than ``delay`` after its question, so that every provider that is
    faster than that gives the same run.

    Attributes:
        outgoing: The question of this tick, if there is one.
        waiting: The question that has no answer yet, if there is one.
        asked: The CoM and the newest foothold that the last question was about. The CoM is NaN once it is stale.
        missed: Questions in a row that got no answer in time.
    """

    def __init__(self) -> None:
        self.delay, self.asked, self._number = 0.0, np.zeros(2, dtype=complex), 0
        self._arrived: SupportAnswer | None = None
        self._age, self.missed = 0.0, 0
        self.outgoing: SupportQuery | None = None
        self.forget()

    def forget(self) -> None:
        """The stance has changed, so whatever was asked is stale."""
        self.waiting: SupportQuery | None = None
        self.asked[0] = math.nan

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

    def ask(self, base: Vector, com: Vector, feet: tuple[Vector, ...], headings: tuple[float, ...]) -> None:
        self._number, self._age = self._number + 1, 0.0
        self.outgoing = self.waiting = SupportQuery(self._number, base, com, feet, min(z for *_, z in feet), headings)
