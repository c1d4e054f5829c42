"""The motion whose acceleration RACI asks for."""

import numpy as np

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Flags
from mft_wbc.model._chains import TOLERANCE
from mft_wbc.model._limb_structure import LimbStructure
from mft_wbc.model._mechanism import joints_above


class LimbOutput:
    """The foot's velocity, for a limb that has axes.

    Otherwise each mechanism gives three or six rows: the angular velocity of its output body if that fixes its motors'
    speeds, else the velocity of the joint centre at which a chain ends, else both. A serial motor gives its own speed.
    A limb without chains gives the six rows of one link.

    Attributes:
        turning: Which rows are angular.
    """

    def __init__(self, structure: LimbStructure) -> None:
        """``structure`` must be as it was made, at its probing posture."""
        kinematics, self._table = structure.kinematics, structure.table
        self._twists, self._placements = kinematics.joints.twists, kinematics.joints.placements
        self._foot, self.turning = None, np.zeros(3, dtype=bool)
        self._link: tuple[int, Flags] | None = None
        if structure.axes:
            self._foot = kinematics.frames.jacobian[structure.frame, :3]
            return
        if not structure.chains:
            self._follow_a_link(structure)
            return
        self._parts: list[tuple[int, list[int]]] = []
        for index, chain in enumerate(structure.chains):
            fellows = [k for k, other in enumerate(structure.chains) if other.mechanism is chain.mechanism]
            if index == fellows[0]:
                twists = self._twist(index, structure.probe_motion.T)[:, self._table.motor[fellows]]
                one_body = len({structure.chains[k].path.bodies[-1] for k in fellows}) == 1
                choices = [[3, 4, 5], [0, 1, 2]] if one_body else [[0, 1, 2], [3, 4, 5]]
                enough = [rows for rows in choices if np.linalg.matrix_rank(twists[rows], TOLERANCE) == len(fellows)]
                self._parts.append((index, enough[0] if enough else list(range(6))))
        serial = np.setdiff1d(np.arange(len(structure.driven_v)), self._table.motor)
        self._serial = np.eye(len(structure.driven_v))[serial]
        self.turning = np.r_[[row >= 3 for _, rows in self._parts for row in rows], ~structure.sliding[serial]]

    def jacobian(self, motion: Array) -> Array:
        """At the kinematics' present posture, where ``motion`` has v for each motor as a column."""
        if self._foot is not None:
            return self._foot @ motion
        if self._link is not None:
            index, moves = self._link
            twist = self._twists[moves].T @ motion[moves]
            twist[:3] += np.cross(twist[3:].T, self._placements[index, 3]).T
            return twist
        return np.concatenate([*(self._twist(chain, motion)[rows] for chain, rows in self._parts), self._serial])

    def _follow_a_link(self, structure: LimbStructure) -> None:
        """The link that carries a foot, or else the last one in the tree whose motion fixes the motors' speeds."""
        tree, description = structure.tree, structure.tree.description
        own = np.isin(np.arange(tree.model.nv), tree.velocity_indices([joint.name for joint in structure.joints]))
        carriers = {joint.child for foot in description.contacts for joint in joints_above(description, foot.link)}
        links = [joint.child for joint in reversed(structure.joints)]
        self.turning = np.arange(6) >= 3
        for link in sorted(links, key=lambda link: link not in carriers):
            self._link = tree.link_ids[link], tree.moves(link) & own
            if np.linalg.matrix_rank(self.jacobian(structure.probe_motion.T), TOLERANCE) == len(structure.driven_v):
                return
        raise InputError(f"no link's motion fixes the motors of the limb with '{structure.joints[0].name}'")

    def _twist(self, chain: int, motion: Array) -> Array:
        moves = self._table.moves_output[chain]
        twist, frame = self._twists[moves].T @ motion[moves], self._placements[self._table.anchor_joint[chain]]
        x, y, z = (frame[3] + self._table.anchor[chain] @ frame[:3]).tolist()
        twist[:3] += np.array([[0, z, -y], [-z, 0, x], [y, -x, 0]]) @ twist[3:]
        return twist
