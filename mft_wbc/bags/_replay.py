"""A bag through the loop again, without ROS."""

from collections.abc import Callable

import numpy as np

from mft_wbc.bags._bag_clock import RecordedTick
from mft_wbc.bags._bag_inputs import BagInputs
from mft_wbc.bags._events import apply_event
from mft_wbc.config import Config
from mft_wbc.errors import InputError
from mft_wbc.kernels import Array
from mft_wbc.loop import ControlLoop
from mft_wbc.planning import SupportProvider

_MOST_SAMPLES = 3000
_MOST_FAULTS = 50


class Difference:
    """Between recorded and replayed torques, in constant memory.

    Attributes:
        samples: Rows of the time, the recorded torques and the replayed: in each stretch, the worst tick.
        faults: The time and the name of each fault that latched, up to a limit.
    """

    def __init__(self) -> None:
        self.ticks = self.compared = 0
        self._largest = self._squares = 0.0
        self.samples: list[Array] = []
        self.faults: list[tuple[float, str]] = []
        self._errors: list[float] = []
        self._every, self._start_ns = 1, 0

    def add(self, now_ns: int, recorded: tuple[float, ...] | None, replayed: Array) -> None:
        self._start_ns = self._start_ns if self.ticks else now_ns
        error = 0.0
        if recorded is not None:
            if len(recorded) != len(replayed):
                raise InputError(
                    f"the bag's commands have {len(recorded)} torques; the robot has {len(replayed)} motors"
                )
            error = float(np.nan_to_num(np.abs(replayed - recorded).max(), nan=1e30, posinf=1e30))
            self.compared, self._largest, self._squares = (
                self.compared + 1,
                max(self._largest, error),
                self._squares + error**2,
            )
        opens = self.ticks % self._every == 0
        if opens and len(self.samples) == _MOST_SAMPLES:
            kept = [max(k, k + 1, key=self._errors.__getitem__) for k in range(0, _MOST_SAMPLES, 2)]
            self.samples, self._errors = [self.samples[k] for k in kept], [self._errors[k] for k in kept]
            self._every *= 2
        if opens or error > self._errors[-1]:
            row = np.array([(now_ns - self._start_ns) * 1e-9, *(recorded or [np.nan] * len(replayed)), *replayed])
            place = slice(len(self.samples) - (not opens), None)
            self.samples[place], self._errors[place] = [row], [error]
        self.ticks += 1

    def add_fault(self, now_ns: int, name: str) -> None:
        if len(self.faults) < _MOST_FAULTS:
            self.faults.append(((now_ns - self._start_ns) * 1e-9, name))

    @property
    def largest(self) -> float | None:
        """None if the bag holds no torques, like ``rms``, which is over each tick's worst joint."""
        return self._largest if self.compared else None

    @property
    def rms(self) -> float | None:
        return (self._squares / self.compared) ** 0.5 if self.compared else None


def replay_bag(
    inputs: BagInputs, config: Config, progress: Callable[[], object] = int
) -> tuple[ControlLoop, Difference]:
    """The sensors are those of the bag whatever the torques, so other gains show only their first effect.

    With another config, the bag's own changes of gain and answers of the support service are left out.
    """
    loop, difference = ControlLoop(config), Difference()
    provider, computed = SupportProvider(loop.robot, config.controller.friction), True
    same = inputs.config is not None and config.self_contained().model_dump() == inputs.config.model_dump()
    had_fault = False
    for item in inputs.play(loop.config, loop.robot):
        if not isinstance(item, RecordedTick):
            if item.get("event") == "start":
                computed = not same or item.get("answers") != "recorded"
            if same or item.get("event") not in ("answer", "retune"):
                apply_event(loop, item)
            continue
        if item.restarts and loop.fault is None:
            loop.reset()
            loop.start()
        tick = loop.tick(item.now_ns, item.sensors, item.command)
        if tick.query is not None and computed:
            loop.answer(provider(tick.query))
        difference.add(item.now_ns, item.torques, tick.torques)
        if tick.fault and not had_fault:
            difference.add_fault(item.now_ns, tick.fault.kind)
        had_fault = tick.fault is not None
        progress()
    return loop, difference
