"""Where the legs can put the feet, found by moving them from the home posture in small steps.

A leg's reach ends at a joint's limit, near a singularity, or at the edge of a polyhedron that holds the home posture.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pinocchio as pin

from mft_wbc.kernels import Array
from mft_wbc.mft import Polyhedron
from mft_wbc.model import ANGULAR, FIRST_CONTACT, Kinematics, LimbModel, Robot, joint_scales, lowest_height

FORWARD, BACKWARD, LEFT, RIGHT = range(4)
SAMPLES = 29
SPACING = 0.03
"""Between the samples of ``tallest_heights``, as a share of the home height."""

_DIRECTIONS = np.array([[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, -1.0, 0.0]])
_UP = np.array([0.0, 0.0, 1.0])
_STEP = 0.005
"""Of the height, as a share of the home height."""
_DEEPEST_CROUCH = 0.76
"""The lowest that a stride may bring the base, as a share of the home height."""
_NEAR_SINGULAR = 3.0
"""A leg is nearly stretched or folded once its motors turn this many times as far per metre as they do at home.
A linkage is nearly flat once it is this many times less firm."""
_LIMIT_MARGIN = 0.03
"""Kept from a hinge's limits (rad). For a slider, it is a share of the range."""
_LOOP_WEIGHT = 1e3


class Legs:
    """Some feet, moved together under a base that is held still.

    Args:
        feet: Their indices among the contacts.
        axes: Those of the feet's six that are steered. A foot's turn is steered only where it can bear a moment.
    """

    def __init__(
        self, robot: Robot, feet: Sequence[int], axes: Sequence[int], polyhedra: Sequence[Polyhedron] = ()
    ) -> None:
        self._robot, self._kinematics = robot, Kinematics(robot.tree)
        entries = zip(robot.force_contact.tolist(), robot.force_axis.tolist(), strict=True)
        rows = np.array([(foot, axis) for foot, axis in entries if foot in feet and axis in axes])
        self._frames, self._axes = FIRST_CONTACT + rows[:, 0], rows[:, 1]
        holds = [_holder(LimbModel(robot, robot.limb(polyhedron.limb)), polyhedron) for polyhedron in polyhedra]
        self._holds = [inside for inside in holds if inside(robot.home)]
        limited = [joint for joint in robot.description.joints if joint.limits]
        self._limited = robot.layout.position_indices([joint.name for joint in limited])
        lower, upper = np.reshape([joint.limits for joint in limited], (-1, 2)).T
        margin = _LIMIT_MARGIN * np.where([joint.kind == "prismatic" for joint in limited], upper - lower, 1.0)
        self._lower = np.minimum(lower + margin, robot.home[self._limited] - 1e-9)
        self._upper = np.maximum(upper - margin, robot.home[self._limited] + 1e-9)
        self._scales = joint_scales(robot.layout)
        self.go_home()
        self._home = self._positions()
        self._most_turn, self._least_firmness = _NEAR_SINGULAR * self._turn(), self._firmness() / _NEAR_SINGULAR

    def go_home(self) -> None:
        self._place(self._robot.home)

    def motion(self, velocity: Array) -> Array:
        """The smallest v that gives each foot this linear velocity, or comes nearest to it."""
        return self._inverse[:, : len(self._axes)] @ np.r_[velocity, 0.0, 0.0, 0.0][self._axes]

    def move_to(self, offset: Array) -> bool:
        """Take one Newton step toward this offset of the feet from home. Returns whether it is within their reach."""
        errors = np.where(self._axes < ANGULAR, self._home + offset[self._axes % ANGULAR] - self._positions(), 0.0)
        step = self._inverse @ np.r_[errors, -_LOOP_WEIGHT * self._kinematics.loops.gap]
        self._place(q := pin.integrate(self._robot.model, self._kinematics.q, step))
        in_range = ((self._lower <= q[self._limited]) & (q[self._limited] <= self._upper)).all()
        regular = self._turn() <= self._most_turn and self._firmness() >= self._least_firmness
        return bool(in_range and regular and all(inside(q) for inside in self._holds))

    def travel(self, step: float) -> float:
        """How far the base can rise from home, in these steps (m). With a negative step, how far it can sink."""
        self.go_home()
        count = 0
        while count < 1 / _STEP and self.move_to(-(count + 1) * step * _UP):
            count += 1
        return count * step

    def _place(self, q: Array) -> None:
        kinematics, base = self._kinematics, self._robot.layout.base_nv
        kinematics.q[:] = q
        kinematics.place()
        rows = np.r_[kinematics.frames.jacobian[self._frames, self._axes], _LOOP_WEIGHT * kinematics.loops.jacobian]
        rows[:, :base] = 0.0
        self._inverse = np.linalg.solve(rows.T @ rows + 1e-6 * np.eye(self._robot.nv), rows.T)

    def _positions(self) -> Array:
        return self._kinematics.frames.position[self._frames, self._axes % ANGULAR]

    def _turn(self) -> float:
        """How far the motors turn for each metre of height."""
        return float(np.abs(self.motion(_UP)[self._robot.layout.driven_v] / self._scales).max())

    def _firmness(self) -> float:
        """How well the motors fix the passive joints. It is zero where a linkage goes flat."""
        if not self._robot.loop_rank:
            return 1.0
        passive = self._kinematics.loops.jacobian[:, self._robot.layout.passive_v]
        return float(np.linalg.svd(passive, compute_uv=False)[self._robot.loop_rank - 1])


def height_range(robot: Robot, axes: Sequence[int], polyhedra: Sequence[Polyhedron] = ()) -> tuple[float, float]:
    """With the base level and the feet where they are at home, to the millimetre. ``axes`` are the linear ones."""
    legs = Legs(robot, range(len(robot.contact_names)), [*axes, 3, 4, 5], polyhedra)
    low, high = (robot.home_height + legs.travel(sign * _STEP * robot.home_height) for sign in (-1, 1))
    return math.ceil(1000 * max(low, 1.25 * lowest_height(robot))) / 1000, math.ceil(1000 * high) / 1000


def tallest_heights(
    robot: Robot, feet: Sequence[int], axes: Sequence[int], polyhedra: Sequence[Polyhedron] = ()
) -> Array:
    """How high the base may be while these feet are away from their home places (m).

    It has a row for each direction, and a column for each multiple of ``SPACING``. Past the legs' reach it is NaN.
    """
    legs, home = Legs(robot, feet, axes, polyhedra), robot.home_height
    heights, step = np.full((len(_DIRECTIONS), SAMPLES), np.nan), _STEP * home
    heights[:, 0] = home + legs.travel(step)
    for row, direction in zip(heights, _DIRECTIONS, strict=True):
        if not direction[list(axes)].any():
            continue
        legs.go_home()
        height = row[0]
        for share in (0.5, 0.8, 1.0):
            legs.move_to(share * (home - height) * _UP)
        for sample in range(1, SAMPLES):
            offset = sample * SPACING * home * direction
            height -= max(row[max(sample - 2, 0)] - height - step, 0.0)  # the edge falls at least as fast as before
            while height >= _DEEPEST_CROUCH * home and not legs.move_to(offset + (home - height) * _UP):
                height -= step
            if height < _DEEPEST_CROUCH * home:
                break
            row[sample] = height
    return heights


def _holder(limb: LimbModel, polyhedron: Polyhedron) -> Callable[[Array], bool]:
    in_joints = polyhedron.space == "joint"
    return lambda q: bool(polyhedron.contains(q[limb.driven_q] if in_joints else limb.feet(q[None])[0]))
