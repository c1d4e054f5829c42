"""The robot seen from its right side; a free one from a little ahead too, so that sideways motion shows."""

import numpy as np
import pinocchio as pin

from mft_wbc.kernels import Array
from mft_wbc.model import Robot

_BODY, _NEAR, _FAR, _FOOT = "#55606e", "#1f6fb5", "#9cc3e4", "#e07b1a"


class Skeleton:
    """Capsules in drawing order, from far to near, with ``radii`` and ``colours``. ``view`` projects a point."""

    def __init__(self, robot: Robot) -> None:
        self._model, self._data = robot.model, robot.model.createData()
        self.view = np.array(
            [[1.0, 0.0], [0.0, 0.0], [0.0, 1.0]] if robot.layout.planar else [[0.8, 0.0], [0.6, 0.0], [0.0, 1.0]]
        )
        ids, description = robot.tree.link_ids, robot.description
        parts = [(ids[link.name], s.start, s.end, s.radius, False) for link in description.links for s in link.shapes]
        for contact in description.contacts:
            centre, along = np.array(contact.placement.position), contact.placement.rotation[:, 0]
            half = along * (contact.half_size or (0.0,))[0]
            parts.append(
                (ids[contact.link], tuple(centre - half), tuple(centre + half), max(contact.radius, 0.005), True)
            )
        pin.forwardKinematics(self._model, self._data, robot.home)
        depth = [round(self._data.oMi[part[0]].translation[1], 6) for part in parts]
        order = sorted(range(len(parts)), key=lambda k: -depth[k])
        self._parts = [(parts[k][0], np.array(parts[k][1:3])) for k in order]
        self.radii = [parts[k][3] for k in order]
        self.colours = [
            _FOOT if parts[k][4] else _FAR if depth[k] > 0 else _NEAR if depth[k] < 0 else _BODY for k in order
        ]

    def at(self, q: Array) -> Array:
        """(capsules, 2, 2): each capsule's two ends across the view and up."""
        return self.in_world(q) @ self.view

    def in_world(self, q: Array) -> Array:
        """(capsules, 2, 3): each capsule's two ends."""
        pin.forwardKinematics(self._model, self._data, np.ascontiguousarray(q))
        placements = [(self._data.oMi[joint], ends) for joint, ends in self._parts]
        return np.array([ends @ frame.rotation.T + frame.translation for frame, ends in placements])
