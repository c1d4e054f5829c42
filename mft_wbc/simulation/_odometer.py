"""The base's true motion in the frame of its heading."""

import math

from mft_wbc.simulation._plant import Plant


class Odometer:
    """Call ``update`` once per tick. The heading is the direction of the base's x axis, seen from above.

    Attributes:
        travel: How far the base has gone forward and to its left (m), and its heading (rad), which is not wrapped.
    """

    def __init__(self, plant: Plant, planar: bool) -> None:
        self._plant, self._planar = plant, planar
        self._x, self._y, _ = plant.base_position.tolist()
        self.travel = 0.0, 0.0, 0.0

    def update(self) -> None:
        x, y, _ = self._plant.base_position.tolist()
        if self._planar:
            self.travel = x, 0.0, 0.0
            return
        forward, left, heading = self.travel
        rotation = self._plant.base_rotation
        turn = math.remainder(math.atan2(rotation.item(1, 0), rotation.item(0, 0)) - heading, math.tau)
        ahead, aside = _seen_from(heading + turn / 2, x - self._x, y - self._y)
        self.travel = forward + ahead, left + aside, heading + turn
        self._x, self._y = x, y

    def velocity(self) -> tuple[float, float]:
        """Forward and to the left (m/s)."""
        velocity = self._plant.base_velocity
        if self._planar:
            return velocity.item(0), 0.0
        return _seen_from(self.travel[2], velocity.item(0), velocity.item(1))


def _seen_from(heading: float, x: float, y: float) -> tuple[float, float]:
    cosine, sine = math.cos(heading), math.sin(heading)
    return cosine * x + sine * y, cosine * y - sine * x
