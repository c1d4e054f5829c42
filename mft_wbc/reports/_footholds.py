"""Where a run went and where its feet landed, seen from above."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from mft_wbc.kernels import Array, Indices
from mft_wbc.model import FIRST_CONTACT, Dynamics, Robot
from mft_wbc.reports._figures import new_figure, styled
from mft_wbc.reports._history import History
from mft_wbc.reports._run_plots import seconds
from mft_wbc.simulation import Block, Terrain

_ARROWS = 12


def footholds(robot: Robot, landings: Block) -> tuple[Array, Indices, Array]:
    """For each landing: its time (s), the foot, and that foot's place in the world (m)."""
    dynamics, (rows, feet) = Dynamics(robot), np.nonzero(landings["landed"])
    places = np.zeros((len(rows), 3))
    for place, row, foot in zip(places, rows, feet, strict=True):
        dynamics.update(landings["q"][row], dynamics.v)
        place[:] = dynamics.frames.position[FIRST_CONTACT + foot]
    return seconds(landings)[rows], feet, places


@styled
def footholds_figure(robot: Robot, history: History, terrain: Terrain) -> Figure:
    figure, ((axis,),) = new_figure(1, 1, row_height=4.5)
    path, heading = history.whole["base_position"][:, :2], history.whole["travel"][:, 2]
    axis.plot(*path.T, color="black", label="base")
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
    axis.margins(0.1)
    axis.set(xlabel="x (m)", ylabel="y (m)")
    axis.set_aspect("equal", adjustable="datalim")
    axis.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure
