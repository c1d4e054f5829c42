"""Where the base, each joint and each contact lie in q, v and f."""

import math
from collections.abc import Sequence

import numpy as np

from mft_wbc.errors import unknown_name
from mft_wbc.kernels import Array, Indices, indices
from mft_wbc.model._description import Contact, Joint
from mft_wbc.model._tree import Tree

_USUAL_SLIDE = 0.1
"""The range that a slider without limits is taken to have (m)."""


class Layout:
    """A robot's indices, as ``Robot.layout``. The QP's unknowns x are q̈, laid out like v, followed by f.

    The base comes first in q and v. A planar base is (x, z, pitch) in both. A free base is a position and a quaternion
    (x, y, z, w) in q, and a linear and an angular velocity, in its own frame, in v. The joints follow.

    Attributes:
        planar: Whether the base moves in the xz plane alone.
        base_nq: How many entries of q are the base's.
        base_nv: The same for v.
        height_index: Where the base's z is in q. For a planar base it is at the same place in v.
        linear_axes: The world's axes along which the base can move: 0 is x, 1 is y and 2 is z.
        driven_joints: The joints with a motor, in the order of every torque vector.
        driven_q: Where they are in q.
        driven_v: Where they are in v.
        passive_v: Where all other joints are in v.
        force_contact: For each entry of f, its contact.
        force_axis: For each entry of f, its axis in that contact's ground frame: 0 to 2 are forces, 3 to 5 moments.
    """

    def __init__(self, tree: Tree, rigid: bool) -> None:
        description = tree.description
        self._tree, self._rigid = tree, rigid
        self.planar = description.base == "planar"
        self.base_nq, self.base_nv = tree.base_nq, tree.base_nv
        self.height_index = 1 if self.planar else 2
        self.linear_axes = indices([0, 2] if self.planar else [0, 1, 2])
        joints = {joint.name: joint for joint in description.joints}
        driven = [actuator.joint for actuator in description.actuators]
        self.driven_joints: tuple[Joint, ...] = tuple(joints[name] for name in driven)
        self.driven_q, self.driven_v = tree.position_indices(driven), tree.velocity_indices(driven)
        self.passive_v = tree.velocity_indices([name for name in tree.joint_ids if name not in driven])
        entries = [
            (index, axis)
            for index, contact in enumerate(description.contacts)
            for axis in [*self.linear_axes, *self.moment_axes(contact)]
        ]
        self.force_contact = indices([index for index, _ in entries])
        self.force_axis = indices([axis for _, axis in entries])

    def position_indices(self, joints: Sequence[str]) -> Indices:
        """Find joints in q.

        Args:
            joints: Their names.

        Returns:
            The index of each one's first coordinate. Only a ball joint has more: a quaternion (x, y, z, w).

        Raises:
            InputError: The robot has no such joint.
        """
        return self._tree.position_indices(self._known(joints))

    def velocity_indices(self, joints: Sequence[str]) -> Indices:
        """Find joints in v, and so in q̈.

        Args:
            joints: Their names.

        Returns:
            The indices of all of their coordinates: three for a ball joint, and one for any other.

        Raises:
            InputError: The robot has no such joint.
        """
        return self._tree.velocity_indices(self._known(joints))

    def force_indices(self, contact: str) -> Indices:
        """Find a contact in f. Add ``Robot.nv`` for its columns in the QP.

        Args:
            contact: Its name.

        Returns:
            The indices of its forces, and then of any moments. ``force_axis`` says which is which.

        Raises:
            InputError: The robot has no such contact.
        """
        names = [known.name for known in self._tree.description.contacts]
        if contact not in names:
            raise unknown_name("contact", contact, names)
        return indices(np.flatnonzero(self.force_contact == names.index(contact)))

    def moment_axes(self, contact: Contact) -> list[int]:
        """Say which moments a contact has in f. In a rigid model, a line has none about itself.

        Args:
            contact: One of the description's.

        Returns:
            Some of 3, 4 and 5, for the moments about its x, y and z.
        """
        if contact.half_size is None:
            return []
        length, width = contact.half_size
        levers = {4: length} if self.planar else {3: width, 4: length, 5: length + width}
        return [axis for axis, lever in levers.items() if lever or not self._rigid]

    def _known(self, joints: Sequence[str]) -> list[str]:
        for name in joints:
            if name not in self._tree.joint_ids:
                raise unknown_name("joint", name, self._tree.joint_ids)
        return list(joints)


def joint_limits(layout: Layout) -> Array:
    """A row (lower, upper) for each driven joint, infinite where there is no limit."""
    return np.array([joint.limits or (-math.inf, math.inf) for joint in layout.driven_joints]).reshape(-1, 2)


def joint_scales(layout: Layout) -> Array:
    """What counts as a radian for each driven joint: 1 for a hinge, and for a slider its range."""
    ranges = np.diff(joint_limits(layout))[:, 0]
    is_hinge = [joint.kind == "revolute" for joint in layout.driven_joints]
    return np.where(is_hinge, 1.0, np.where(np.isfinite(ranges), ranges, _USUAL_SLIDE))
