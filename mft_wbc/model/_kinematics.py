"""Positions, Jacobians and drifts of the frames that control needs, and the rows of the loops."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc.kernels import (
    Array,
    Flags,
    Indices,
    add,
    bind,
    column,
    cross,
    indices,
    kernel,
    rotation_between,
    scaled,
    store,
    unrotate,
    vector,
)
from mft_wbc.model._description import Placement
from mft_wbc.model._tree import Tree, joint_placements

BASE = 0
"""The base's index among the frames. Contact c is at FIRST_CONTACT + c; the loops' frames follow."""
FIRST_CONTACT = 1


class Frames(NamedTuple):
    """One entry per frame, in the world's axes. Six-vectors are linear, then angular."""

    position: Array
    rotation: Array
    jacobian: Array
    velocity: Array
    drift: Array
    """J̇ v: the acceleration that the frame has when q̈ = 0."""


class Loops(NamedTuple):
    """Three rows per point loop and six per weld: the motion of frame b as seen from frame a.

    The motion is relative, so the base's columns are zero even where a loop is slightly open.
    A row per locked coordinate follows.
    """

    gap: Array
    jacobian: Array
    drift: Array


class _Mounts(NamedTuple):
    joint: Indices
    offset: Array  # as in joint_placements
    moved_by: Flags
    loop_frame: Indices
    loop_rows: Indices


class Kinematics:
    """Preallocated arrays, refreshed in place from Pinocchio's joint data."""

    def __init__(self, tree: Tree) -> None:
        description, nv = tree.description, tree.model.nv
        self._model = tree.model
        self.data = tree.model.createData()
        self.q: Array = pin.neutral(tree.model)
        self.v: Array = np.zeros(nv)
        mounts = [(description.links[0].name, Placement())]
        mounts += [(contact.link, contact.placement) for contact in description.contacts]
        first_loop = len(mounts)
        for loop in description.loops:
            mounts += [(loop.link_a, loop.placement_a), (loop.link_b, loop.placement_b)]
        loop_rows = [loop.rows for loop in description.loops]
        count, rows = len(mounts), sum(loop_rows) + len(tree.locked)
        self.frames = Frames(
            np.zeros((count, 3)),
            np.zeros((count, 3, 3)),
            np.zeros((count, 6, nv)),
            np.zeros((count, 6)),
            np.zeros((count, 6)),
        )
        self.loops = Loops(np.zeros(rows), np.zeros((rows, nv)), np.zeros(rows))
        self.loops.jacobian[np.arange(sum(loop_rows), rows), tree.locked] = 1.0
        self.loop_of_row = np.repeat(np.arange(len(loop_rows)), loop_rows)
        table = _Mounts(
            joint=indices([tree.link_ids[link] for link, _ in mounts]),
            offset=np.array([[*placement.rotation.T, placement.position] for _, placement in mounts]),
            moved_by=np.array([tree.moves(link) for link, _ in mounts]),
            loop_frame=indices(range(first_loop, count, 2)),
            loop_rows=indices(loop_rows),
        )
        views = joint_placements(self.data), self.data.J.T.reshape(-1, 6), self.data.dJ.T.reshape(-1, 6)
        self.refresh = bind(_refresh, *views, self.v, table, self.frames, self.loops)

    def place(self) -> None:
        """Refresh positions and Jacobians for ``self.q``. The drifts are left stale."""
        pin.computeJointJacobians(self._model, self.data, self.q)
        self.refresh()


@kernel
def _refresh(
    placements: Array, twists: Array, twist_rates: Array, v: Array, mounts: _Mounts, frames: Frames, loops: Loops
) -> None:
    for frame in range(mounts.joint.shape[0]):
        joint = placements[mounts.joint[frame]]
        point = add(vector(joint[3]), unrotate(joint, vector(mounts.offset[frame, 3])))
        store(frames.position[frame], point)
        for k in range(3):
            store(frames.rotation[frame, :, k], unrotate(joint, vector(mounts.offset[frame, k])))
        linear = angular = linear_rate = angular_rate = (0.0, 0.0, 0.0)
        for j in range(v.shape[0]):
            if mounts.moved_by[frame, j]:
                axis = vector(twists[j], 3)
                at_point = add(vector(twists[j]), cross(axis, point))
                store(frames.jacobian[frame, :, j], at_point)
                store(frames.jacobian[frame, :, j], axis, 3)
                linear = add(linear, at_point, v[j])
                angular = add(angular, axis, v[j])
                linear_rate = add(linear_rate, vector(twist_rates[j]), v[j])
                angular_rate = add(angular_rate, vector(twist_rates[j], 3), v[j])
        store(frames.velocity[frame], linear)
        store(frames.velocity[frame], angular, 3)
        store(frames.drift[frame], add(add(linear_rate, cross(angular_rate, point)), cross(angular, linear)))
        store(frames.drift[frame], angular_rate, 3)
    row = 0
    for loop in range(mounts.loop_frame.shape[0]):
        _fill_loop(frames, mounts.loop_frame[loop], loops, row, mounts.loop_rows[loop] == 6)
        row += mounts.loop_rows[loop]


@kernel
def _fill_loop(frames: Frames, a: int, loops: Loops, row: int, welded: bool) -> None:
    b = a + 1
    gap = add(vector(frames.position[b]), vector(frames.position[a]), -1.0)
    spin = vector(frames.velocity[a], 3)
    carried = add(vector(frames.velocity[a]), cross(spin, gap))
    slip = add(vector(frames.velocity[b]), carried, -1.0)
    carried_drift = add(vector(frames.drift[a]), cross(vector(frames.drift[a], 3), gap))
    carried_drift = add(carried_drift, cross(spin, add(cross(spin, gap), slip, 2.0)))
    store(loops.gap, gap, row)
    store(loops.drift, add(vector(frames.drift[b]), carried_drift, -1.0), row)
    for j in range(loops.jacobian.shape[1]):
        axis = column(frames.jacobian[a], j, 3)
        carried = add(column(frames.jacobian[a], j), cross(axis, gap))
        store(loops.jacobian[:, j], add(column(frames.jacobian[b], j), carried, -1.0), row)
        if welded:
            store(loops.jacobian[:, j], add(column(frames.jacobian[b], j, 3), axis, -1.0), row + 3)
    if welded:
        store(loops.gap, rotation_between(frames.rotation[a], frames.rotation[b]), row + 3)
        turning = add(scaled(vector(frames.drift[a], 3), -1.0), cross(spin, vector(frames.velocity[b], 3)), -1.0)
        store(loops.drift, add(vector(frames.drift[b], 3), turning), row + 3)
