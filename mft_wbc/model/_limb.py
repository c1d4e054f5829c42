"""One parallel limb on a base that is held at the origin, with every other joint at home."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Flags
from mft_wbc.model._closure import Closure
from mft_wbc.model._description import Joint, Limb
from mft_wbc.model._kinematics import FIRST_CONTACT
from mft_wbc.model._limb_output import LimbOutput
from mft_wbc.model._limb_structure import limb_structure
from mft_wbc.model._manipulability import Manipulability
from mft_wbc.model._robot import Robot


class LimbPosture(NamedTuple):
    """A limb at rest. Matrices have a column per driven joint."""

    q: Array
    foot: Array
    """Along the limb's axes, so empty if it has none."""
    driven: Array
    """The driven joints' positions."""
    jacobian: Array
    """The velocity of ``foot`` per unit of each driven joint's."""
    output: Array
    """The same for the limb's output: its foot along x, y and z if it has axes, else as ``LimbOutput`` says."""
    input_index: float
    output_index: float
    inertia: Array
    """The mass matrix that the driven joints feel."""
    gravity: Array
    """The torques that hold the limb's own weight."""
    overreach: float
    """How far the worst joint is past its limit, as a share of its range; negative within the limits."""


def posture_with_feet(robot: Robot, feet: Sequence[Array]) -> Array:
    """q with the base level and each limb's foot at a position in the base's frame; the lowest sole is on z = 0."""
    q, models = robot.home.copy(), limbs_with_feet(robot)
    if len(models) != len(feet):
        raise InputError(f"'{robot.description.name}' has {len(models)} limbs that place a foot, not {len(feet)}")
    for model, foot in zip(models, feet, strict=True):
        target = np.array([foot[axis] if axis != 1 else model.home_foot[1] for axis in model.axes])
        posture = model.nearest(target)
        if np.abs(posture.foot - target).max() > 1e-6:
            name = model.limb.name
            raise InputError(f"limb '{name}' cannot reach {np.round(target, 3).tolist()} within its joint limits")
        q[robot.layout.base_nq :] += (posture.q - model.home.q)[robot.layout.base_nq :]
    q[robot.layout.height_index] -= min(foot[2] for foot in feet) + robot.home_height
    return q


def limbs_with_feet(robot: Robot) -> list["LimbModel"]:
    """The limbs whose posture is given by the position of a foot."""
    return [model for limb in robot.description.limbs if (model := LimbModel(robot, limb)).axes]


@functools.lru_cache(maxsize=4)
def limbs_place_feet(robot: Robot) -> bool:
    """Whether the robot has two feet, each placed by a limb alone. They must be points, unless the base is planar."""
    feet = robot.description.contacts
    has_point_feet = all(foot.half_size is None for foot in feet)
    if len(feet) != 2 or not (robot.layout.planar or has_point_feet):
        return False
    try:
        return {limb.frame - FIRST_CONTACT for limb in limbs_with_feet(robot)} == {0, 1}
    except InputError:  # a limb with no index, which is for the MFT space to report
        return False


class LimbModel:
    """Forward and inverse kinematics of a limb, always on the assembly branch of the home posture.

    Attributes:
        axes: Those of the base along which ``foot`` is given. A limb with none has no inverse kinematics.
        contact: The foot's index among the contacts, if the limb has axes.
        frame: The index among the frames of the point that ``foot`` gives: the contact, or the ankle that carries it.
        mount: The link that carries the limb.
        mount_placement: That link's three axes and its origin at home, as rows.
        spans: The range of each driven joint.
        sliding: Which driven joints are prismatic.
        turning: Which rows of a posture's ``output`` are angular.
        size: The greatest distance between two of its joints (m).
        without_lti: Why it has no LTI, or empty. Its indices are then those of ``Manipulability``.
    """

    def __init__(self, robot: Robot, limb: Limb) -> None:
        structure = limb_structure(robot, limb)
        tree, kinematics = structure.tree, structure.kinematics
        self._kinematics = kinematics
        self.limb, self.axes, self.size, self.sliding = limb, structure.axes, structure.size, structure.sliding
        self.driven_q, self.driven_v, self.contact = structure.driven_q, structure.driven_v, structure.contact or 0
        self.frame = structure.frame if self.axes else 0
        self._model, self._dynamics_data, self._axes = tree.model, tree.model.createData(), list(self.axes)
        self._transmission, self._transmit = structure.transmitter()
        self._output = LimbOutput(structure)
        self.turning: Flags = self._output.turning
        self._forward, unknown = structure.forward, np.r_[self.driven_v, structure.passive_v]
        self._inverse = Closure(robot, kinematics, unknown, self.frame, self.axes, len(structure.passive_v))

        self._own_q = np.arange(robot.nq) >= tree.base_nq
        for joint in structure.above:
            model = tree.model.joints[tree.joint_ids[joint.name]]
            self._own_q[model.idx_q : model.idx_q + model.nq] = False
        ranges = {joint.name: span for joint in structure.joints if (span := self._range(joint))}
        self._limited_q = tree.position_indices(list(ranges))
        self._lower, self._upper = np.array(list(ranges.values())).T
        self.spans: Array = np.array([ranges[name][1] - ranges[name][0] for name in limb.joints])

        structure.go_home()
        self.without_lti, self._manipulability = structure.without_lti, None
        if self.without_lti:
            self._transmit()
            at_home = self._output.jacobian(self._transmission.motion.T)
            self._manipulability = Manipulability(at_home, self.turning, self.size)
        self.mount = structure.above[-1].child if structure.above else robot.description.links[0].name
        self.mount_placement = kinematics.joints.placements[tree.link_ids[self.mount]].copy()
        self.home, self.home_foot = self._posture(), kinematics.frames.position[self.frame].copy()
        self._home_branch = self._branch(self.home)
        if not self._home_branch:
            raise InputError(f"limb '{limb.name}' is singular in its home posture, which must pick its assembly branch")

    def _range(self, joint: Joint) -> tuple[float, float] | None:
        """The joint's limits, if any.

        A driven hinge that can make a full turn is kept within a quarter turn of home. A driven slider with a very
        long range is kept within the limb's size of home.
        """
        if joint.name not in self.limb.joints:
            return joint.limits
        lower, upper = joint.limits or (-math.inf, math.inf)
        half = self.size if joint.kind == "prismatic" else math.pi / 2
        if upper - lower < 4 * half:
            return lower, upper
        return max(lower, joint.home - half), min(upper, joint.home + half)

    def reach_for(self, foot: Array, start: LimbPosture) -> LimbPosture | None:
        """The posture near ``start`` with the foot there, or None where it is out of reach."""
        if not self.axes:
            raise InputError(f"limb '{self.limb.name}' has no foot whose position gives its posture")
        self._kinematics.q[:] = start.q
        self._inverse.target[:] = foot
        return self._solved(self._inverse)

    def nearest(self, foot: Array) -> LimbPosture:
        """The posture with the foot there, or else as far from home toward it as the limb gets, in steps of 1/32."""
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

    def transmission(self, postures: Array) -> tuple[Array, Array]:
        """The input index (1b) and the output index (1c) for each row of q, wherever its base is."""
        ratios = np.zeros((len(postures), 2))
        for row in self._visit(postures):
            self._transmit()
            ratios[row] = self._indices()
        return ratios[:, 0], ratios[:, 1]

    def feet(self, postures: Array) -> Array:
        """The foot, seen from the base with the joints above the limb at home, for each row of q."""
        return np.array([self._kinematics.frames.position[self.frame, self._axes] for _ in self._visit(postures)])

    def in_space(self, feet: Array) -> Array:
        """x, y and z for rows of ``foot``. A planar limb's plane need not be one of the base's."""
        return self.home_foot + (feet - self.home.foot) @ np.linalg.solve(self.home.jacobian.T, self.home.output.T)

    def overreaches(self, q: Array) -> Array:
        """How far each limited joint is past its limit, as a share of its range."""
        limited = q[self._limited_q]
        return np.maximum(self._lower - limited, limited - self._upper) / (self._upper - self._lower)

    def _visit(self, postures: Array) -> Iterator[int]:
        for row, q in enumerate(np.where(self._own_q, postures, self.home.q)):
            self._kinematics.q[:] = q
            self._kinematics.place()
            yield row

    def _solved(self, closure: Closure) -> LimbPosture | None:
        if not closure.solve(0.0):
            return None
        posture = self._posture()
        return posture if self._branch(posture) == self._home_branch else None

    def _branch(self, posture: LimbPosture) -> tuple[bool, ...]:
        """Signs that change only across a singularity, for the latest posture: of det J, and of each chain's push."""
        determinant = np.linalg.det(posture.jacobian) if self.axes else 1.0
        if not (abs(determinant) >= 1e-14 and posture.input_index > 0 and posture.output_index > 0):
            return ()
        return bool(determinant > 0), *self._transmission.senses.tolist()

    def _indices(self) -> tuple[float, float]:
        if self._manipulability:
            return self._manipulability(self._output.jacobian(self._transmission.motion.T))
        inputs, outputs = self._transmission.ratios.tolist()
        return min(inputs), min(outputs)

    def _posture(self) -> LimbPosture:
        self._transmit()
        q, motion = self._kinematics.q.copy(), self._transmission.motion.T
        output, (inputs, outputs) = self._output.jacobian(motion), self._indices()
        return LimbPosture(
            q=q,
            foot=self._kinematics.frames.position[self.frame].take(self._axes),
            driven=q[self.driven_q],
            jacobian=output.take(self._axes, axis=0),
            output=output,
            input_index=inputs,
            output_index=outputs,
            inertia=motion.T @ pin.crba(self._model, self._dynamics_data, q) @ motion,
            gravity=motion.T @ pin.computeGeneralizedGravity(self._model, self._dynamics_data, q),
            overreach=max(self.overreaches(q).tolist()),
        )
