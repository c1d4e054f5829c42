"""One parallel limb on a base that is held at the origin."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc._kernels import Array
from mft_wbc.errors import InputError
from mft_wbc.model._closure import Closure
from mft_wbc.model._kinematics import FIRST_CONTACT, Kinematics
from mft_wbc.model._limb_description import Limb
from mft_wbc.model._robot import Robot
from mft_wbc.model._tree import joint_placements


class LimbPosture(NamedTuple):
    """A limb at rest. Matrices have a column per driven joint and use the limb's axes."""

    q: Array
    foot: Array
    driven: Array
    """The driven joints' positions."""
    jacobian: Array
    """The foot's velocity per unit of each driven joint's."""
    crank_velocity: Array
    """The same for the joint at the end of each driven link, where it hands its force on."""
    inertia: Array
    """The mass matrix that the driven joints feel."""
    gravity: Array
    """The torques that hold the limb's own weight."""
    overreach: float
    """How far the worst joint is past its limit, as a share of its range; negative within the limits."""


def posture_with_feet(robot: Robot, feet: Sequence[Array]) -> Array:
    """q with the base level and each limb's foot at a position in the base's frame; the lowest sole is on z = 0."""
    q = robot.home.copy()
    for limb, foot in zip(robot.description.limbs, feet, strict=True):
        model = LimbModel(robot, limb)
        target = np.array([foot[axis] if axis != 1 else model.home.foot[1] for axis in model.axes])
        posture = model.nearest(target)
        if np.abs(posture.foot - target).max() > 1e-6:
            raise InputError(f"limb '{limb.name}' cannot reach {np.round(target, 3).tolist()} within its joint limits")
        q[robot._tree.base_nq :] += (posture.q - model.home.q)[robot._tree.base_nq :]
    q[1 if robot._planar else 2] -= min(foot[2] for foot in feet) + robot.home_height
    return q


class LimbModel:
    """Forward and inverse kinematics of a limb, always on the assembly branch of the home posture."""

    def __init__(self, robot: Robot, limb: Limb) -> None:
        tree, description = robot._tree, robot.description
        self._model = robot.model
        self._kinematics = kinematics = Kinematics(tree)
        self._placements, self._twists = joint_placements(kinematics.data), kinematics.data.J.T
        self._dynamics_data = robot.model.createData()
        self.axes = tuple("xyz".index(axis) for axis in limb.axes)
        self.driven_q = tree.position_indices(list(limb.joints))
        self.driven_v = tree.velocity_indices(list(limb.joints))
        self._axes, self._passive_v, self._base_nq = list(self.axes), robot._passive_v, tree.base_nq
        self._identity, self._damping = np.eye(len(self.axes)), 1e-15 * np.eye(len(robot._passive_v))
        contact = robot.contact_index(limb.contact)
        self.frame = FIRST_CONTACT + contact
        self._forward = Closure(robot, kinematics, robot._passive_v)
        self._inverse = Closure(robot, kinematics, np.r_[self.driven_v, robot._passive_v], contact, self.axes)

        if robot.mobility != tree.base_nv + len(robot.actuator_names):
            raise InputError(f"limb '{limb.name}' has no defined index: the robot can move with its actuators locked")
        self._crank_ends = []
        for name in limb.joints:
            crank = next(joint.child for joint in description.joints if joint.name == name)
            ends = [joint.name for joint in description.joints if joint.parent == crank]
            if len(ends) != 1 or ends[0] in robot.actuator_names:
                raise InputError(f"limb '{limb.name}' has no defined index: '{crank}' must end in one passive joint")
            self._crank_ends.append(tree.joint_ids[ends[0]])
        limited = [joint for joint in description.joints if joint.limits]
        self._limited_q = tree.position_indices([joint.name for joint in limited])
        self._limits = np.array([joint.limits for joint in limited]).reshape(-1, 2)

        kinematics.q[tree.base_nq :] = robot.home[tree.base_nq :]
        kinematics.place()
        if np.linalg.matrix_rank(self._posture().jacobian, 1e-7) < len(self.axes):
            raise InputError(f"limb '{limb.name}' cannot move along {limb.axes} in its home posture")
        self.home, self.home_foot = self._posture(), kinematics.frames.position[self.frame].copy()
        self._home_branch = self._branch(self.home)

    def reach_for(self, foot: Array, start: LimbPosture) -> LimbPosture | None:
        """The posture near ``start`` with the foot there, or None where it is out of reach."""
        self._kinematics.q[:] = start.q
        self._inverse.target[:] = foot
        return self._solved(self._inverse)

    def nearest(self, foot: Array) -> LimbPosture:
        """The posture with the foot there, or else as far toward it from home as the limb gets, to 1 part in 32."""
        posture, share, step = self.home, 0.0, 1.0
        while share < 1.0 and step > 0.02:
            further = self.reach_for(self.home.foot + (share + step) * (foot - self.home.foot), posture)
            if further is not None and further.overreach <= 0:
                posture, share = further, share + step
            step /= 2
        return posture

    def drive_to(self, driven: Array, start: LimbPosture) -> LimbPosture | None:
        """The posture near ``start`` with these driven positions, or None where the loop cannot close."""
        self._kinematics.q[:] = start.q
        self._kinematics.q[self.driven_q] = driven
        return self._solved(self._forward)

    def extension(self, direction: Array) -> LimbPosture:
        """The farthest posture within the joint limits along a direction from home, to 0.1 mm."""
        posture, step = self.home, 0.02
        for _ in range(1000):
            further = self.reach_for(posture.foot + step * direction, posture)
            if further is not None and further.overreach <= 0:
                posture = further
            elif (step := step / 2) < 1e-4:
                break
        return posture

    def _solved(self, closure: Closure) -> LimbPosture | None:
        if not closure.solve():
            return None
        posture = self._posture()
        return posture if self._branch(posture) == self._home_branch else None

    @staticmethod
    def _branch(posture: LimbPosture) -> tuple[bool, ...]:
        """Signs that change only across a singularity: of det J, and of each crank's power."""
        determinant = np.linalg.det(posture.jacobian)
        if abs(determinant) < 1e-14:
            return ()
        power = np.einsum("ij,ji->i", np.linalg.inv(posture.jacobian), posture.crank_velocity)
        return bool(determinant > 0), *(power > 0).tolist()

    def transmission(self, postures: Array) -> tuple[Array, Array]:
        """``jacobian`` and ``crank_velocity`` for each row of q, wherever its base is."""
        samples = [self._sample() for _ in self._visit(postures)]
        return self._transmission(*(np.array(values) for values in zip(*samples, strict=True)))[1:]

    def feet(self, postures: Array) -> Array:
        """The foot, seen from the base, for each row of q."""
        return np.array([self._kinematics.frames.position[self.frame, self._axes] for _ in self._visit(postures)])

    def _visit(self, postures: Array) -> Iterator[None]:
        for q in postures:
            self._kinematics.q[self._base_nq :] = q[self._base_nq :]
            self._kinematics.place()
            yield

    def _sample(self) -> tuple[Array, Array, Array, Array]:
        kinematics = self._kinematics
        foot = kinematics.frames.jacobian[self.frame, self._axes]
        return (
            kinematics.loops.jacobian.copy(),
            foot,
            self._twists[self.driven_v],
            self._placements[self._crank_ends, 3],
        )

    def _transmission(self, loops: Array, foot: Array, twists: Array, ends: Array) -> tuple[Array, Array, Array]:
        """v, the foot's velocity and the cranks' per unit of driven speed, for one sample or a batch."""
        passive = loops[..., self._passive_v]
        transposed = np.swapaxes(passive, -1, -2)
        motion = np.zeros((*loops.shape[:-2], self._model.nv, len(self.driven_v)))
        motion[..., self.driven_v, :] = self._identity
        normal = transposed @ passive + self._damping
        motion[..., self._passive_v, :] = -np.linalg.solve(normal, transposed @ loops[..., self.driven_v])
        turning = twists[..., [4, 5, 3]] * ends[..., [2, 0, 1]] - twists[..., [5, 3, 4]] * ends[..., [1, 2, 0]]
        return motion, foot @ motion, np.swapaxes((twists[..., :3] + turning)[..., self._axes], -1, -2)

    def _posture(self) -> LimbPosture:
        q = self._kinematics.q.copy()
        motion, jacobian, crank_velocity = self._transmission(*self._sample())
        limited, (lower, upper) = q[self._limited_q], self._limits.T
        return LimbPosture(
            q=q,
            foot=self._kinematics.frames.position[self.frame, self._axes],
            driven=q[self.driven_q],
            jacobian=jacobian,
            crank_velocity=crank_velocity,
            inertia=motion.T @ pin.crba(self._model, self._dynamics_data, q) @ motion,
            gravity=motion.T @ pin.computeGeneralizedGravity(self._model, self._dynamics_data, q),
            overreach=float((np.maximum(lower - limited, limited - upper) / (upper - lower)).max(initial=-1.0)),
        )
