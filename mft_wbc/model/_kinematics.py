"""Positions, Jacobians and drifts of the frames that control needs, and the rows of the loops."""

from collections.abc import Callable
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
    store,
    subtract,
    unrotate,
    vector,
)
from mft_wbc.model._description import Placement
from mft_wbc.model._rigid_bodies import ORIGIN, Bodies, JointMotions, blank_motions, place_joints
from mft_wbc.model._tree import Tree

BASE = 0
"""The base's index in ``Frames``."""
FIRST_CONTACT = 1
"""The first contact's index in ``Frames``. Contact c is at FIRST_CONTACT + c."""
ANGULAR = 3
"""Where the angular part of a six-vector starts. The linear part, or the force, is in entries 0 to 2."""


class Frames(NamedTuple):
    """The base's frame, then each contact's, then the two of each loop. Everything is in the world's axes.

    Attributes:
        position: Shape (frames, 3) (m).
        rotation: Shape (frames, 3, 3). Its columns are the frame's axes.
        jacobian: J, with shape (frames, 6, nv). The frame's acceleration is J q̈ + drift.
        velocity: J v, with shape (frames, 6): linear (m/s), then angular (rad/s).
        drift: J̇ v, with shape (frames, 6): the acceleration when q̈ = 0 (m/s², then rad/s²).
    """

    position: Array
    rotation: Array
    jacobian: Array
    velocity: Array
    drift: Array


class Loops(NamedTuple):
    """The motion of each loop's frame b as seen from its frame a, in ``Robot.loop_rows`` rows.

    A point loop has three rows and a weld six, even if some are redundant. Then comes a row for each coupling. A
    rigid robot also has a row for each coordinate that it holds still.
    The motion is relative, so the base's columns are zero even if a loop is open.

    Attributes:
        gap: How far each row is from closed (m or rad).
        jacobian: J_h, with shape (rows, nv).
        drift: J̇_h v (m/s² or rad/s²).
    """

    gap: Array
    jacobian: Array
    drift: Array


class Choices(NamedTuple):
    """Rows of entries of v. In each row the chosen ones come first."""

    entries: Indices
    counts: Indices


class Attachments(NamedTuple):
    """For each of some frames, where it is fixed."""

    joint: Indices
    offset: Array  # its placement in that joint's frame: three axes, then the origin
    movers: Choices  # the entries of v that move it


class _LoopTable(NamedTuple):
    frame_a: Indices  # frame b is the next
    rows: Indices
    movers: Choices  # the entries of v that move one frame and not the other
    coupled_q: Indices
    coupled_v: Indices  # where the joints of all couplings are
    offsets: Array  # one for each coupling


class KinematicArrays(NamedTuple):
    """All of a ``Kinematics``, for kernels."""

    bodies: Bodies
    q: Array
    v: Array
    joints: JointMotions
    attachments: Attachments
    frames: Frames
    table: _LoopTable
    loops: Loops


class Kinematics:
    """Preallocated arrays, refreshed in place.

    Attributes:
        place: Call it to refresh positions and Jacobians for ``q``. The drifts are left stale.
    """

    def __init__(self, tree: Tree) -> None:
        description, nv = tree.description, tree.model.nv
        self.joints = blank_motions(tree.bodies)
        self.q: Array = pin.neutral(tree.model)
        self.v: Array = np.zeros(nv)
        places = [(description.links[0].name, Placement())]
        places += [(contact.link, contact.placement) for contact in description.contacts]
        first_loop = len(places)
        for loop in description.loops:
            places += [(loop.link_a, loop.placement_a), (loop.link_b, loop.placement_b)]
        loop_rows = [loop.rows for loop in description.loops]
        first_coupling, couplings = sum(loop_rows), description.couplings
        rows = first_coupling + len(couplings) + len(tree.locked)
        self.frames = blank_frames(len(places), nv)
        self.loops = Loops(np.zeros(rows), np.zeros((rows, nv)), np.zeros(rows))
        for row, coupling in enumerate(couplings, start=first_coupling):
            self.loops.jacobian[row, tree.velocity_indices([*coupling.joints])] = coupling.ratios
        self.loops.jacobian[np.arange(rows - len(tree.locked), rows), tree.locked] = 1.0
        self.loop_of_row = np.repeat(np.arange(len(loop_rows) + len(couplings)), loop_rows + [1] * len(couplings))
        """Each row's index among the loops, which the couplings follow."""
        self.loop_names = [tie.name for tie in description.loops] + [tie.name for tie in couplings]
        moved_by = np.array([tree.moves(link) for link, _ in places])
        attachments = Attachments(
            joint=indices([tree.link_ids[link] for link, _ in places]),
            offset=np.array([[*placement.rotation.T, placement.position] for _, placement in places]),
            movers=choices_of(moved_by),
        )
        moves_loop = moved_by[first_loop::2] != moved_by[first_loop + 1 :: 2]
        self.loop_pattern: Flags = self.loops.jacobian != 0.0
        """The entries of the loops' Jacobian that can be other than zero."""
        self.loop_pattern[:first_coupling] = np.repeat(moves_loop, indices(loop_rows), axis=0)
        coupled = sorted({name for coupling in couplings for name in coupling.joints})
        table = _LoopTable(
            indices(range(first_loop, len(places), 2)),
            indices(loop_rows),
            choices_of(moves_loop),
            tree.position_indices(coupled),
            tree.velocity_indices(coupled),
            np.array([coupling.offset for coupling in couplings], dtype=float),
        )
        self.arrays = KinematicArrays(
            tree.bodies, self.q, self.v, self.joints, attachments, self.frames, table, self.loops
        )
        self.place: Callable[[], None] = bind(place, self.arrays)

    def placement(self, joint: int) -> pin.SE3:
        """Of a joint in the world, as it was last placed."""
        return pin.SE3(self.joints.placements[joint, :ORIGIN].T.copy(), self.joints.placements[joint, ORIGIN].copy())


def choices_of(chosen: Flags) -> Choices:
    return Choices(indices(np.argsort(~chosen, axis=1, kind="stable")), indices(chosen.sum(axis=1)))


def blank_frames(count: int, nv: int) -> Frames:
    return Frames(
        position=np.zeros((count, 3)),
        rotation=np.zeros((count, 3, 3)),
        jacobian=np.zeros((count, 6, nv)),
        velocity=np.zeros((count, 6)),
        drift=np.zeros((count, 6)),
    )


@kernel
def place(arrays: KinematicArrays) -> None:
    place_joints(arrays.bodies, arrays.q, arrays.joints)
    refresh(arrays)


@kernel
def refresh(arrays: KinematicArrays) -> None:
    """Fill the frames and the loops, from joints that have been placed."""
    q, frames, table, loops = arrays.q, arrays.frames, arrays.table, arrays.loops
    place_frames(arrays.joints, arrays.v, arrays.attachments, frames)
    row = 0
    for loop in range(table.rows.shape[0]):
        movers = table.movers.entries[loop, : table.movers.counts[loop]]
        _fill_loop(frames, movers, table.frame_a[loop], loops, row, table.rows[loop] == 6)
        row += table.rows[loop]
    for coupling in range(table.offsets.shape[0]):
        gap = -table.offsets[coupling]
        for k in range(table.coupled_q.shape[0]):
            gap += loops.jacobian[row + coupling, table.coupled_v[k]] * q[table.coupled_q[k]]
        loops.gap[row + coupling] = gap


@kernel
def place_frames(joints: JointMotions, v: Array, attachments: Attachments, frames: Frames) -> None:
    for frame in range(attachments.joint.shape[0]):
        joint, offset = joints.placements[attachments.joint[frame]], attachments.offset[frame]
        point = add(vector(joint[ORIGIN]), unrotate(joint, vector(offset[ORIGIN])))
        store(frames.position[frame], point)
        for k in range(3):
            store(frames.rotation[frame, :, k], unrotate(joint, vector(offset[k])))
        linear = angular = linear_rate = angular_rate = (0.0, 0.0, 0.0)
        for k in range(attachments.movers.counts[frame]):
            j = attachments.movers.entries[frame, k]
            axis = vector(joints.twists[j], ANGULAR)
            at_point = add(vector(joints.twists[j]), cross(axis, point))
            store(frames.jacobian[frame, :, j], at_point)
            store(frames.jacobian[frame, :, j], axis, ANGULAR)
            linear = add(linear, at_point, v[j])
            angular = add(angular, axis, v[j])
            linear_rate = add(linear_rate, vector(joints.twist_rates[j]), v[j])
            angular_rate = add(angular_rate, vector(joints.twist_rates[j], ANGULAR), v[j])
        store(frames.velocity[frame], linear)
        store(frames.velocity[frame], angular, ANGULAR)
        store(frames.drift[frame], add(add(linear_rate, cross(angular_rate, point)), cross(angular, linear)))
        store(frames.drift[frame], angular_rate, ANGULAR)


@kernel
def _fill_loop(frames: Frames, movers: Indices, a: int, loops: Loops, row: int, welded: bool) -> None:
    b = a + 1
    gap = subtract(vector(frames.position[b]), vector(frames.position[a]))
    spin, spin_drift = vector(frames.velocity[a], ANGULAR), vector(frames.drift[a], ANGULAR)
    carried = add(vector(frames.velocity[a]), cross(spin, gap))
    slip = subtract(vector(frames.velocity[b]), carried)
    carried_drift = add(vector(frames.drift[a]), cross(spin_drift, gap))
    centripetal_and_coriolis = cross(spin, add(cross(spin, gap), slip, 2.0))
    store(loops.gap, gap, row)
    store(loops.drift, subtract(vector(frames.drift[b]), add(carried_drift, centripetal_and_coriolis)), row)
    for j in movers:
        axis = column(frames.jacobian[a], j, ANGULAR)
        carried = add(column(frames.jacobian[a], j), cross(axis, gap))
        store(loops.jacobian[:, j], subtract(column(frames.jacobian[b], j), carried), row)
        if welded:
            store(loops.jacobian[:, j], subtract(column(frames.jacobian[b], j, ANGULAR), axis), row + ANGULAR)
    if welded:
        store(loops.gap, rotation_between(frames.rotation[a], frames.rotation[b]), row + ANGULAR)
        carried_drift = add(spin_drift, cross(spin, vector(frames.velocity[b], ANGULAR)))
        store(loops.drift, subtract(vector(frames.drift[b], ANGULAR), carried_drift), row + ANGULAR)
