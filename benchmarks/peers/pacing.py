"""Calls one after the other, or one each millisecond. Our side and the peers share it."""

import time
from collections.abc import Iterable, Iterator

_PERIOD_NS = 1_000_000


def paced(ticks: Iterable[int], is_paced: bool) -> Iterator[int]:
    """When paced, the process sleeps until the next millisecond, as it does on a robot. Its caches then go cold."""
    for tick in ticks:
        if is_paced:
            time.sleep((_PERIOD_NS - time.perf_counter_ns() % _PERIOD_NS) * 1e-9)
        yield tick
