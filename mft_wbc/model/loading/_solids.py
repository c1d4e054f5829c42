"""A file's collision primitives."""

import itertools
import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc.kernels import Array
from mft_wbc.model._description import Shape


class Primitive(NamedTuple):
    """A box, an ellipsoid, or a cylinder or capsule along z."""

    kind: str
    pose: pin.SE3
    half: Array
    """Half of its extent along each axis; for a capsule, without the caps."""

    def inertia(self) -> pin.Inertia:
        """At unit density, in the frame that ``pose`` is in."""
        x, y, z = self.half.tolist()
        if self.kind == "box":
            inertia = pin.Inertia.FromBox(8 * x * y * z, 2 * x, 2 * y, 2 * z)
        elif self.kind == "ellipsoid":
            inertia = pin.Inertia.FromEllipsoid(4 / 3 * math.pi * x * y * z, x, y, z)
        elif self.kind == "cylinder":
            inertia = pin.Inertia.FromCylinder(2 * math.pi * x * x * z, x, 2 * z)
        else:
            inertia = pin.Inertia.FromCapsule(math.pi * x * x * (2 * z + 4 / 3 * x), x, 2 * z)
        return self.pose.act(inertia)

    def shape(self, frame: pin.SE3) -> Shape:
        """A capsule along its longest axis."""
        if self.kind == "capsule":
            axis, radius = 2, float(self.half[0])
            half_length = self.half[axis]
        else:  # the round ends stay inside the solid
            axis, radius = int(self.half.argmax()), float(self.half.min())
            half_length = self.half[axis] - radius
        reach = np.eye(3)[axis] * half_length
        start, end = (tuple((frame * self.pose).act(side * reach).round(6)) for side in (-1, 1))
        return Shape(start=start, end=end, radius=radius)

    def spheres(self) -> Array:
        """Spheres whose hull is about this solid, as rows (x, y, z, radius) in the frame that ``pose`` is in."""
        x, y, z = self.half.tolist()
        if self.kind == "box":
            centres, radius = list(itertools.product((-x, x), (-y, y), (-z, z))), 0.0
        elif self.kind == "cylinder":
            angles = np.arange(16) * math.tau / 16
            centres, radius = [(x * math.cos(a), x * math.sin(a), end) for a in angles for end in (-z, z)], 0.0
        elif self.kind == "capsule":
            centres, radius = [(0.0, 0.0, -z), (0.0, 0.0, z)], x
        else:
            radius = min(x, y, z)
            centres = [tuple(side * row) for row in np.diag(self.half - radius) for side in (-1, 1)]
        points = np.unique(np.array(centres) + 0.0, axis=0) @ self.pose.rotation.T + self.pose.translation
        return np.c_[points, np.full(len(points), radius)]
