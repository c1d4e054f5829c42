"""What counts as a fall. The supervisor applies it to the estimate, and simulation to the truth."""

import math
from typing import NamedTuple

import numpy as np

from mft_wbc.kernels import Array, Indices, bind, kernel
from mft_wbc.model._robot import Robot

MAX_TILT = 0.8
_LOWEST_SHARE = 0.55
_NO_FALL, _TOO_LOW, _TILTED, _FIRST_KNEE = range(4)


class FallBounds(NamedTuple):
    min_height: float
    min_upright: float
    knee_q: Indices
    straight_at: Array
    side: Array
    """Of that angle, at home: 1 or −1."""


def lowest_height(robot: Robot) -> float:
    """The base height below which the robot has fallen, to the centimetre: 0.22 m on the reference robot."""
    return round(_LOWEST_SHARE * robot.home_height, 2)


class FallCriteria:
    """The base too low, the base tilted too far, or a knee through straight."""

    def __init__(self, robot: Robot, min_height: float, max_tilt: float) -> None:
        knees = [joint for joint in robot.description.joints if joint.straight_at is not None]
        self._names, self._max_tilt = [knee.name for knee in knees], max_tilt
        in_q, straight_at = robot.layout.position_indices(self._names), np.array([k.straight_at for k in knees], float)
        sides = np.copysign(1.0, robot.home[in_q] - straight_at)
        self.bounds = FallBounds(float(min_height), math.cos(max_tilt), in_q, straight_at, sides)
        self._find = bind(find_fall, self.bounds, then=(0.0, 0.0, robot.home.copy()))

    def cause(self, height: float, upright: float, q: Array) -> str | None:
        """Why this is a fall, or None. ``upright`` is the cosine of the base's tilt, and q is a contiguous array."""
        found = self._find(height, upright, q)
        if found == _NO_FALL:
            return None
        if found == _TOO_LOW:
            return f"the base is {height:.3f} m high, below {self.bounds.min_height:g} m"
        if found == _TILTED:
            return f"the base is tilted by {math.acos(max(upright, -1.0)):.2f} rad, over {self._max_tilt:g} rad"
        return f"{self._names[found - _FIRST_KNEE]} passed through straight"


@kernel
def find_fall(bounds: FallBounds, height: float, upright: float, q: Array) -> int:
    """Which criterion holds first. It is zero if none does."""
    if height < bounds.min_height:
        return _TOO_LOW
    if upright < bounds.min_upright:
        return _TILTED
    for knee in range(bounds.knee_q.shape[0]):
        if bounds.side[knee] * (q[bounds.knee_q[knee]] - bounds.straight_at[knee]) <= 0.0:
            return _FIRST_KNEE + knee
    return _NO_FALL
