"""How far from where the planner aimed it a foot truly lands."""

import math
from collections.abc import Sequence

from mft_wbc.estimation import State
from mft_wbc.planning import Planner
from mft_wbc.simulation._plant import Plant


class Placement:
    """Both places are taken from a standing foot, since the estimator's world drifts from the true one."""

    def __init__(self, plant: Plant, planner: Planner) -> None:
        self._plant, self._planner = plant, planner
        groups = planner.gait.groups
        self._standing = {foot: groups[index - 1][0] for index, group in enumerate(groups) for foot in group}

    def error(self, landed: Sequence[bool], state: State | None) -> float:
        """Along the ground, for the first foot that landed on this tick (m). NaN if none did."""
        if True not in landed or state is None or self._planner.standing:
            return math.nan
        foot = landed.index(True)
        standing = self._standing[foot]
        aimed = self._planner.footholds[foot] - state.foot_position[standing]
        here, there = self._plant.foot_position(foot), self._plant.foot_position(standing)
        return math.hypot(here[0] - there[0] - aimed[0], here[1] - there[1] - aimed[1])
