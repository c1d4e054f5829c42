"""The frames from which limbs see their feet."""

from collections.abc import Callable, Sequence

import numpy as np

from mft_wbc.kernels import Flags, bind, indices
from mft_wbc.model._dynamics import Dynamics
from mft_wbc.model._kinematics import Frames, _Mounts, _refresh
from mft_wbc.model._limb import LimbModel
from mft_wbc.model._tree import joint_placements


def mount_frames(dynamics: Dynamics, limbs: Sequence[LimbModel]) -> tuple[Frames, Flags, Callable[[], None]]:
    """A frame per limb, fixed to its mount, that is the base's frame while the joints above the limb are at home.

    Also returns which entries of v move each, and a function that refreshes them after ``dynamics.update``.
    """
    tree, data = dynamics.robot.tree, dynamics.data
    frames = Frames(*(np.zeros((len(limbs), *array.shape[1:])) for array in dynamics.frames))
    inverses = [(limb.mount_placement[:3], limb.mount_placement[3]) for limb in limbs]
    table = _Mounts(
        joint=indices([tree.link_ids[limb.mount] for limb in limbs]),
        offset=np.array([[*rotation.T, -rotation @ origin] for rotation, origin in inverses]),
        moved_by=np.array([tree.moves(limb.mount) for limb in limbs]),
        loop_frame=indices([]),
        loop_rows=indices([]),
    )
    views = joint_placements(data), data.J.T.reshape(-1, 6), data.dJ.T.reshape(-1, 6)
    return frames, table.moved_by, bind(_refresh, *views, dynamics.v, table, frames, dynamics.loops)
