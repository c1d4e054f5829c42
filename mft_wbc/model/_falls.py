"""What counts as a fall. The supervisor applies it to the estimate, and simulation to the truth."""

import math

from mft_wbc.kernels import Array
from mft_wbc.model._robot import Robot

MAX_TILT = 0.8
_LOWEST_SHARE = 0.55


def lowest_height(robot: Robot) -> float:
    """The base height below which the robot has fallen, to the centimetre: 0.22 m on the reference robot."""
    return round(_LOWEST_SHARE * robot.home_height, 2)


class FallCriteria:
    """The base too low, the base tilted too far, or a knee through straight."""

    def __init__(self, robot: Robot, min_height: float, max_tilt: float) -> None:
        self._min_height, self._max_tilt = min_height, max_tilt
        self._min_upright = math.cos(max_tilt)
        self._knees = []
        for joint in robot.description.joints:
            if joint.straight_at is not None:
                index = int(robot.layout.position_indices([joint.name])[0])
                side = math.copysign(1.0, robot.home[index] - joint.straight_at)
                self._knees.append((joint.name, index, joint.straight_at, side))

    def cause(self, height: float, upright: float, q: Array) -> str | None:
        """Why this is a fall, or None. ``upright`` is the cosine of the base's tilt."""
        if height < self._min_height:
            return f"the base is {height:.3f} m high, below {self._min_height:g} m"
        if upright < self._min_upright:
            return f"the base is tilted by {math.acos(max(upright, -1.0)):.2f} rad, over {self._max_tilt:g} rad"
        for name, index, straight, side in self._knees:
            if side * (q.item(index) - straight) <= 0.0:
                return f"{name} passed through straight"
        return None
