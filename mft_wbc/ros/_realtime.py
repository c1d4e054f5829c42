"""Real-time scheduling, CPU pinning and locked memory. Each is optional, and only warns where it is not allowed."""

import ctypes
import os
import resource
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mft_wbc.errors import InputError
from mft_wbc.ros._base import NodeBase

_CURRENT_AND_FUTURE_PAGES = 3
_SET_TIMER_SLACK = 29


def in_real_time(node: Any) -> list[Any]:
    """The nodes of a process that has only this one, once it is scheduled as its parameters ask."""
    RealTime(node).apply(node.get_logger().warning)
    return [node]


class RealTime:
    """Declares the parameters on a node.

    Attributes:
        may_busy_wait: Whether the loop may keep a CPU to itself while it waits.
    """

    def __init__(self, node: NodeBase) -> None:
        self._priority = node.declare(
            "realtime.priority", 0, "SCHED_FIFO priority; 0 leaves the scheduler alone.", (0, 99)
        )
        self._cpu = node.declare("realtime.cpu", -1, "The CPU to run on; -1 is any.", (-1, 4095))
        self._lock = node.declare("realtime.lock_memory", False, "Keep every page in memory.")
        wanted = node.declare("realtime.busy_wait", True, "Without a priority, wait for the link without sleeping.")
        self.may_busy_wait = wanted and not self._priority and (os.cpu_count() or 1) > 1
        if (self._priority or self._cpu >= 0 or self._lock) and not hasattr(os, "sched_setscheduler"):
            raise InputError("the realtime parameters need Linux")

    def apply(self, warn: Callable[[str], object]) -> None:
        """To every thread: the loop waits on DDS's, so they must not be starved."""
        threads = [int(entry.name) for entry in Path("/proc/self/task").glob("*")]
        try:
            for thread in threads if self._priority else ():
                os.sched_setscheduler(thread, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(self._priority))
        except OSError as error:
            warn(f"SCHED_FIFO at {self._priority} is not allowed ({error.strerror}); raise rtprio in limits.conf")
        try:
            for thread in threads if self._cpu >= 0 else ():
                os.sched_setaffinity(thread, {self._cpu})
        except OSError as error:
            warn(f"cannot pin to CPU {self._cpu} ({error.strerror}); allowed are {sorted(os.sched_getaffinity(0))}")
        if self._lock and ctypes.CDLL(None, use_errno=True).mlockall(_CURRENT_AND_FUTURE_PAGES) != 0:
            limit = resource.getrlimit(resource.RLIMIT_MEMLOCK)[0] // 1024
            cause = os.strerror(ctypes.get_errno())
            warn(f"cannot lock memory ({cause}); memlock is {limit} KiB, so make it unlimited in limits.conf")


def remove_timer_slack() -> None:
    """Linux rounds this thread's waits up by 50 µs, so even an executor's wait of zero would put it to sleep."""
    ctypes.CDLL(None).prctl(_SET_TIMER_SLACK, 1, 0, 0, 0)


def yield_cpu() -> None:
    """From now on this thread runs only on a CPU that nothing else wants, so the loop never waits for it."""
    if hasattr(os, "SCHED_IDLE"):
        os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
