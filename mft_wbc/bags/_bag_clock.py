"""Time in a bag that another recorder made. It holds only messages, so its ticks go by the sensors' stamps."""

import itertools
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mft_wbc.estimation import Sensors
from mft_wbc.planning import Command

_LASTING_SAMPLES = 5
"""A jump of the stamps is the clock's if this many more samples follow it. Otherwise it is a glitch."""
_MARGIN_NS = 1000


class RecordedTick(NamedTuple):
    now_ns: int
    sensors: Sensors
    command: Command
    torques: tuple[float, ...] | None
    """What was sent in answer, if the bag has it."""
    restarts: bool = False
    """Whether the clock has jumped back for good, as in the recording of a bag that was played in a loop."""


class Silences:
    """Finds the stretches in which a sensor's messages made no sample, because the other sensor was silent.

    Attributes:
        dropped: From each topic to the number of its messages in those stretches.
    """

    def __init__(self, timeout: float) -> None:
        self.timeout_ns = round(timeout * 1e9)
        self.dropped: Counter[str] = Counter()
        self._stamps: dict[str, int] = {}
        self._stamps_at_sample: dict[str, int] = {}
        self._unused: Counter[str] = Counter()
        self._of_newest_stamp: Counter[str] = Counter()

    def add_message(self, topic: str, stamp_ns: int) -> None:
        if stamp_ns != self._stamps.get(topic):
            self._of_newest_stamp[topic] = 0
        self._stamps[topic] = stamp_ns
        self._of_newest_stamp[topic] += 1
        self._unused[topic] += 1

    def add_sample(self) -> None:
        """The newest messages have made one."""
        if self.silent():
            self.dropped += self._unused - self._of_newest_stamp
        self._stamps_at_sample = dict(self._stamps)
        self._unused.clear()

    def end(self) -> None:
        if self.silent():
            self.dropped += self._unused

    def silent(self) -> bool:
        """Whether a topic has gone on for longer than the time-out since the last sample."""
        return any(self._stamps[topic] - then_ns > self.timeout_ns for topic, then_ns in self._stamps_at_sample.items())


def on_sensor_clock(ticks: Iterable[RecordedTick], silences: Silences) -> Iterator[RecordedTick]:
    """The ticks with the times that the nodes would give them, and with the tick of their watchdog in each silence."""
    last: RecordedTick | None = None
    for tick, following in _with_following(ticks):
        if last is not None:
            stamps = [later.sensors.stamp_ns for later in following]
            step_ns = tick.now_ns - last.now_ns
            if step_ns < 0 and len(stamps) == _LASTING_SAMPLES and max(stamps) < last.now_ns:
                tick = tick._replace(restarts=True)
            elif step_ns < 0 or (step_ns > silences.timeout_ns and min(stamps, default=tick.now_ns) < tick.now_ns):
                tick = tick._replace(now_ns=last.now_ns)  # a wrong stamp does not move the clock
            elif step_ns > silences.timeout_ns:
                yield _watchdog_tick(last, silences.timeout_ns)
        yield (last := tick)
    if last is not None and silences.silent():
        yield _watchdog_tick(last, silences.timeout_ns)


def _watchdog_tick(last: RecordedTick, timeout_ns: int) -> RecordedTick:
    """The old sample once more, now too old."""
    return RecordedTick(last.now_ns + timeout_ns + _MARGIN_NS, last.sensors, last.command, None)


def _with_following(ticks: Iterable[RecordedTick]) -> Iterator[tuple[RecordedTick, deque[RecordedTick]]]:
    remaining = iter(ticks)
    following = deque(itertools.islice(remaining, _LASTING_SAMPLES))
    while following:
        tick = following.popleft()
        following.extend(itertools.islice(remaining, 1))
        yield tick, following
