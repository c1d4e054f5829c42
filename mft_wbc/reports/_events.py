"""Pushes and faults, and how the plots mark them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from mft_wbc.reports._history import seconds
from mft_wbc.scene import TICK
from mft_wbc.simulation import Block, Simulation

PUSH_COLOUR, FAULT_COLOUR = "#c0392b", "#7b1fa2"
_MOST_LABELS = 6


class Event(NamedTuple):
    time: float
    label: str
    duration: float = 0.0
    direction: tuple[float, float] | None = None
    """The world's x and y of a unit vector along a push. None for a fall or a fault."""

    @property
    def colour(self) -> str:
        return PUSH_COLOUR if self.direction else FAULT_COLOUR


def events_of(simulation: Simulation, trace: Block) -> list[Event]:
    """Each push, and then the fall or fault that ended the run. ``trace`` may be thinned."""
    events = []
    for time, push in simulation.referee.pushes:
        if push.impulse:
            angle = np.interp(time, seconds(trace), trace["travel"][:, 2]) + push.heading
            angle += math.pi * (push.impulse < 0)
            direction = math.cos(angle), math.sin(angle)
            events.append(Event(time, f"push of {abs(push.impulse):g} N·s", push.duration, direction))
    fault = simulation.loop.fault
    if fault or simulation.referee.fall:
        events.append(Event((simulation.ticks - 1) * TICK, f"fault: {fault.kind}" if fault else "fall"))
    return events


def mark(column: Sequence[Axes] | np.ndarray, events: Sequence[Event]) -> None:
    """Draw the events through a column of plots over time, and name them above the first."""
    start, end = column[0].get_xlim()
    shown = [event for event in events if start <= event.time <= end]
    for axis in column:
        for event in shown:
            axis.axvline(event.time, color=event.colour, linewidth=1.0, zorder=1.5)
            axis.axvspan(event.time, event.time + event.duration, color=event.colour, alpha=0.15, linewidth=0)
        axis.set_xlim(start, end)
    named = list({event.label: event for event in shown}.values())  # the last of each name
    for index, event in enumerate(named[-_MOST_LABELS:]):
        column[0].annotate(
            event.label,
            (event.time, 1.0),
            xycoords=("data", "axes fraction"),
            xytext=(0, 2 + 9 * (index % 2)),  # neighbours take turns on two lines
            textcoords="offset points",
            horizontalalignment="right" if event.time > (start + end) / 2 else "left",
            color=event.colour,
            fontsize=8,
        )
