"""How high the base may be, given how far ahead or behind a foot is."""

from collections.abc import Sequence

import numpy as np

from mft_wbc.errors import InputError
from mft_wbc.mft import Polyhedron
from mft_wbc.model import LimbModel, LimbPosture, Robot, limbs_with_feet

_USABLE_REACH = 0.98
_SAMPLES = 12
_WIDEST = 0.7
"""The table ends at this share of the reach."""


class Workspace:
    """The lower edge of the space that both feet should stay in: the polyhedra, or else the joint limits.

    Attributes:
        reach: The longest that a leg gets, straight down (m).
        tallest: The greatest height that is safe to walk at, whatever the polyhedra (m).
    """

    def __init__(self, robot: Robot, polyhedra: Sequence[Polyhedron]) -> None:
        limbs = {model.limb.name: model for model in limbs_with_feet(robot)}
        if not limbs:
            raise InputError(f"walking needs limbs that place the feet; '{robot.description.name}' has none")
        self.reach = min(-float(limb.extension(-np.eye(len(limb.axes))[-1]).foot[-1]) for limb in limbs.values())
        self.tallest = _USABLE_REACH * self.reach
        self._spacing = _WIDEST * self.reach / _SAMPLES
        offsets = self._spacing * np.arange(_SAMPLES + 1)
        edges = [np.sqrt(self.tallest**2 - offsets**2)]
        for polyhedron in (polyhedron for polyhedron in polyhedra if polyhedron.limb in limbs):
            edges += [_edge(limbs[polyhedron.limb], polyhedron, side * offsets, edges[0]) for side in (1, -1)]
        self._heights: list[float] = np.min(edges, axis=0).tolist()

    def height_at(self, offset: float) -> float:
        """With a foot this far ahead of or behind the base."""
        position = abs(offset) / self._spacing
        if not position < _SAMPLES:
            return self._heights[-1]
        below = self._heights[index := int(position)]
        return below + (position - index) * (self._heights[index + 1] - below)


def _edge(limb: LimbModel, polyhedron: Polyhedron, offsets: np.ndarray, ceilings: np.ndarray) -> np.ndarray:
    """Each ceiling, lowered until the foot is inside. Where no nearby height serves, it stays as it is."""
    heights, start = ceilings.copy(), limb.home

    def inside(offset: float, height: float) -> LimbPosture | None:
        posture = limb.reach_for(np.r_[offset, limb.home.foot[1:-1], -height], start)
        if posture is None or not polyhedron.holds(posture):
            return None
        return posture

    for index, (offset, ceiling) in enumerate(zip(offsets, ceilings, strict=True)):
        for low in ceiling * np.array([0.85, 0.7]):
            if (posture := inside(offset, low)) is not None:
                start, high = posture, ceiling
                for _ in range(7):
                    middle = (low + high) / 2
                    low, high = (middle, high) if inside(offset, middle) else (low, middle)
                heights[index] = low
                break
    return heights
