"""Feet as their limbs see them, which is how a Cartesian polyhedron bounds them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Indices, add, bind, column, copy, cross, indices, kernel, store, subtract, vector
from mft_wbc.model._dynamics import Dynamics
from mft_wbc.model._kinematics import ANGULAR, Attachments, Frames, blank_frames, choices_of, place_frames
from mft_wbc.model._limb import LimbModel
from mft_wbc.model._rigid_bodies import JointMotions


class FootMotion(NamedTuple):
    """The motion of each foot relative to its limb's mount. Vectors are in the world's axes.

    Attributes:
        mount_rotation: Shape (limbs, 3, 3). It turns a vector from the mount's axes into the world's.
        position: Shape (limbs, 3): from the mount to the foot (m).
        velocity: Shape (limbs, 3): as an observer on the mount sees it (m/s).
        jacobian: Shape (limbs, 3, nv). That observer sees the acceleration jacobian q̈ + drift.
        drift: Shape (limbs, 3) (m/s²).
    """

    mount_rotation: Array
    position: Array
    velocity: Array
    jacobian: Array
    drift: Array


class LimbFeet:
    """Follows the feet of some limbs, each from its limb's mount.

    The mount is a frame on the link that carries the limb. It equals the base's frame while any joints between the
    base and the limb are at home. So neither the base nor a serial hip moves the foot relative to it.

    Args:
        dynamics: Where the state is read from.
        limbs: The limbs' names.

    Attributes:
        axes: For each limb, the mount's axes that are its Cartesian coordinates: 0 is x, 1 is y and 2 is z.
        motion: The feet, in the order of ``limbs``.
        update: Call it, with no arguments, to refresh ``motion`` in place after ``dynamics`` has changed.

    Raises:
        InputError: The robot has no such limb, or the position of a foot does not fix the limb's posture.
    """

    def __init__(self, dynamics: Dynamics, limbs: Sequence[str]) -> None:
        robot, count = dynamics.robot, len(limbs)
        models = [LimbModel(robot, robot.limb(name)) for name in limbs]
        for model in models:
            if not model.axes:
                raise InputError(f"limb '{model.limb.name}' places no foot, so its polyhedron must be in joint space")
        self.axes: list[Indices] = [indices(model.axes) for model in models]
        self.motion = FootMotion(
            mount_rotation=np.zeros((count, 3, 3)),
            position=np.zeros((count, 3)),
            velocity=np.zeros((count, 3)),
            jacobian=np.zeros((count, 3, robot.nv)),
            drift=np.zeros((count, 3)),
        )
        attachments = Attachments(
            joint=indices([robot.tree.link_ids[model.mount] for model in models]),
            offset=np.array([_inverse(model.mount_placement) for model in models]).reshape(count, 4, 3),
            movers=choices_of(
                np.array([robot.tree.moves(model.mount) for model in models], bool).reshape(count, robot.nv)
            ),
        )
        mounts = _Mounts(attachments, blank_frames(count, robot.nv), indices([model.frame for model in models]))
        kinematics = dynamics.kinematics
        self.update: Callable[[], None] = bind(
            _update, kinematics.joints, kinematics.v, kinematics.frames, mounts, self.motion
        )
        self.update()


class _Mounts(NamedTuple):
    attachments: Attachments
    frames: Frames
    foot_frame: Indices  # each one's foot, among the robot's frames


def _inverse(placement: Array) -> Array:
    """Both it and the result hold three axes and then an origin, as rows."""
    axes, origin = placement[:3], placement[3]
    return np.array([*axes.T, -axes @ origin])


@kernel
def _update(joints: JointMotions, v: Array, frames: Frames, mounts: _Mounts, motion: FootMotion) -> None:
    place_frames(joints, v, mounts.attachments, mounts.frames)
    for limb in range(mounts.foot_frame.shape[0]):
        foot, mount = mounts.foot_frame[limb], mounts.frames
        spin, spin_drift = vector(mount.velocity[limb], ANGULAR), vector(mount.drift[limb], ANGULAR)
        position = subtract(vector(frames.position[foot]), vector(mount.position[limb]))
        carried_velocity = add(vector(mount.velocity[limb]), cross(spin, position))
        velocity = subtract(vector(frames.velocity[foot]), carried_velocity)
        carried_drift = add(vector(mount.drift[limb]), cross(spin_drift, position))
        centripetal_and_coriolis = cross(spin, add(cross(spin, position), velocity, 2.0))
        drift = subtract(vector(frames.drift[foot]), add(carried_drift, centripetal_and_coriolis))
        store(motion.position[limb], position)
        store(motion.velocity[limb], velocity)
        store(motion.drift[limb], drift)
        for axis in range(3):
            copy(motion.mount_rotation[limb, axis], mount.rotation[limb, axis])
        movers = mounts.attachments.movers
        for j in movers.entries[limb, movers.counts[limb] :]:  # those that leave the mount still
            store(motion.jacobian[limb, :, j], column(frames.jacobian[foot], j))
