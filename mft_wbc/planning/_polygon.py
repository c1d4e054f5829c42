"""A convex support area in plain floats, which is fastest at this size. It may be a segment or a point."""

import math
from collections.abc import Sequence

Point = tuple[float, float]


class Polygon:
    def __init__(self, vertices: Sequence[Point], share: float = 1.0) -> None:
        """``vertices`` are anticlockwise. It is shrunk to ``share`` of its size, about the middle of its extent."""
        middle = [(min(values) + max(values)) / 2 for values in zip(*vertices, strict=True)]
        points = [(middle[0] + share * (x - middle[0]), middle[1] + share * (y - middle[1])) for x, y in vertices]
        self._edges = []
        for (x, y), (next_x, next_y) in zip(points, [*points[1:], points[0]], strict=True):
            length = math.hypot(next_x - x, next_y - y)
            self._edges.append((x, y, (next_x - x) / (length or 1.0), (next_y - y) / (length or 1.0), length))

    def margin(self, x: float, y: float) -> float:
        """The signed distance to the boundary, positive inside."""
        depth = self._depth(x, y)
        return depth if depth > 0.0 else -math.dist((x, y), self.nearest(x, y))

    def nearest(self, x: float, y: float) -> Point:
        """The point itself, if it is inside."""
        if self._depth(x, y) > 0.0:
            return x, y
        candidates = []
        for start_x, start_y, along_x, along_y, length in self._edges:
            along = min(max((x - start_x) * along_x + (y - start_y) * along_y, 0.0), length)
            candidates.append((start_x + along * along_x, start_y + along * along_y))
        return min(candidates, key=lambda point: math.dist(point, (x, y)))

    def toward(self, start: Point, x: float, y: float) -> Point:
        """As far along the line from ``start`` to the point as it can get."""
        share, to_x, to_y = 1.0, x - start[0], y - start[1]
        for x0, y0, along_x, along_y, _ in self._edges:
            if (outward := to_x * along_y - to_y * along_x) > 0.0:
                share = min(share, max(((start[1] - y0) * along_x - (start[0] - x0) * along_y) / outward, 0.0))
        return self.nearest(start[0] + share * to_x, start[1] + share * to_y)

    def _depth(self, x: float, y: float) -> float:
        return min([(y - y0) * along_x - (x - x0) * along_y for x0, y0, along_x, along_y, _ in self._edges])
