"""Where a run went and where its feet landed, seen from above."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from mft_wbc.kernels import Array, Indices
from mft_wbc.model import FIRST_CONTACT, Dynamics, Robot
from mft_wbc.reports._events import Event
from mft_wbc.reports._figures import new_figure, styled
from mft_wbc.reports._history import History, seconds
from mft_wbc.reports._run_plots import commanded_speeds
from mft_wbc.simulation import Block, Terrain

_ARROWS = 12
_PUSH_LENGTH = 35  # points


def footholds(robot: Robot, landings: Block) -> tuple[Array, Indices, Array]:
    """For each landing: its time (s), the foot, and that foot's place in the world (m)."""
    dynamics, (rows, feet) = Dynamics(robot), np.nonzero(landings["landed"])
    places = np.zeros((len(rows), 3))
    for place, row, foot in zip(places, rows, feet, strict=True):
        dynamics.update(landings["q"][row], dynamics.v)
        place[:] = dynamics.frames.position[FIRST_CONTACT + foot]
    return seconds(landings)[rows], feet, places


@styled
def footholds_figure(robot: Robot, history: History, terrain: Terrain, events: Sequence[Event]) -> Figure:
    figure, ((axis,),) = new_figure(1, 1, row_height=4.5)
    path, heading = history.whole["base_position"][:, :2], history.whole["travel"][:, 2]
    axis.plot(*path.T, color="black", label="base")
    axis.plot(*commanded_path(history.whole).T, "--", color="#8a8f98", label="command")
    shown = np.linspace(0, len(path) - 1, _ARROWS).astype(int)
    axis.quiver(*path[shown].T, np.cos(heading[shown]), np.sin(heading[shown]), color="#8a8f98", width=0.003, scale=30)
    axis.plot([], [], ">", color="#8a8f98", label="heading")
    axis.plot(*path[0], "s", color="black", label="start")
    _, feet, places = footholds(robot, history.landings)
    for foot, name in enumerate(robot.contact_names):
        axis.plot(*places[feet == foot, :2].T, "o", markersize=4, color=f"C{foot}", label=name)
    if not terrain.is_level:
        lines = [[(x, 0), (x, 1)] for x in np.unique(terrain.points[:, 0])]
        edges = LineCollection(lines, transform=axis.get_xaxis_transform(), color="#b9a77a", label="terrain's edges")
        axis.add_collection(edges, autolim=False)
    for event in events:
        _draw_event(axis, event, path[np.abs(seconds(history.whole) - event.time).argmin()])
    axis.margins(0.1)
    axis.set(xlabel="x (m)", ylabel="y (m)")
    axis.set_aspect("equal", adjustable="datalim")
    axis.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def commanded_path(trace: Block) -> Array:
    """x and y of a robot that would follow each command at once."""
    forward, left, turn = (commanded_speeds(trace)[:-1] * np.diff(seconds(trace))[:, None]).T
    moves = (forward + 1j * left) * np.exp(1j * (np.cumsum(turn) - turn / 2))
    places = np.r_[0, np.cumsum(moves)]
    return trace["base_position"][0, :2] + np.c_[places.real, places.imag]


def _draw_event(axis: Axes, event: Event, place: Array) -> None:
    """A push is an arrow that ends on the path. A fall or a fault is a cross."""
    if event.direction is None:
        axis.plot(*place, "X", markersize=10, color=event.colour, label=event.label)
        return
    x, y = (-_PUSH_LENGTH * part for part in event.direction)
    arrow = {"arrowstyle": "-|>", "color": event.colour, "linewidth": 1.6}
    axis.annotate("", tuple(place), (x, y), textcoords="offset points", arrowprops=arrow)
    side = "left" if x > 0 else "right"
    axis.annotate(f" {event.label} ", tuple(place), (x, y), textcoords="offset points", ha=side, color=event.colour)
