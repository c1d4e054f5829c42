"""How low and how high a robot can stand."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pinocchio as pin

from mft_wbc.kernels import Array
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Dynamics, LimbModel, Robot, lowest_height

_STEP = 0.005
"""As a share of the home height."""
_NEAR_SINGULAR = 3.0
"""A leg is nearly stretched or folded once its motors turn this many times as far per metre as they do at home.
A linkage is nearly flat once it is this many times less firm."""
_LIMIT_MARGIN = 0.03
_LOOP_WEIGHT = 1e3


def height_range(robot: Robot, polyhedra: Sequence[Polyhedron] = ()) -> tuple[float, float]:
    """With the base level and the feet where they are at home, to the millimetre.

    It ends at a joint's limit, near a singularity, or at the edge of a polyhedron that holds the home posture.
    """
    limbs = {limb.name: limb for limb in robot.description.limbs}
    holds = [_holder(LimbModel(robot, limbs[polyhedron.limb]), polyhedron) for polyhedron in polyhedra]
    holds = [inside for inside in holds if inside(robot.home)]
    low, high = (robot.home_height + _travel(robot, sign * _STEP * robot.home_height, holds) for sign in (-1, 1))
    return math.ceil(1000 * max(low, 1.25 * lowest_height(robot))) / 1000, math.ceil(1000 * high) / 1000


def _holder(limb: LimbModel, polyhedron: Polyhedron) -> Callable[[Array], bool]:
    in_joints = polyhedron.space == "joint"
    return lambda q: bool(polyhedron.contains(q[limb.driven_q] if in_joints else limb.feet(q[None])[0]))


def _firmness(robot: Robot, dynamics: Dynamics) -> float:
    """How well the motors fix the passive joints. It is zero where a linkage goes flat."""
    if not robot.loop_rank:
        return 1.0
    return float(
        np.linalg.svd(dynamics.loops.jacobian[:, robot.layout.passive_v], compute_uv=False)[robot.loop_rank - 1]
    )


def _travel(robot: Robot, step: float, holds: Sequence[Callable[[Array], bool]]) -> float:
    dynamics, tree, q = Dynamics(robot), robot.tree, robot.home
    limited = [joint for joint in robot.description.joints if joint.limits]
    in_q = tree.position_indices([joint.name for joint in limited])
    lower, upper = np.reshape([joint.limits for joint in limited], (-1, 2)).T
    lower, upper = np.minimum(lower + _LIMIT_MARGIN, q[in_q]), np.maximum(upper - _LIMIT_MARGIN, q[in_q])
    up, motion, at_home = robot.layout.height_index, np.zeros(robot.nv), 0.0
    motion[up], least_firmness = step, _firmness(robot, dynamics) / _NEAR_SINGULAR
    for count in range(round(1 / _STEP)):
        dynamics.update(q, dynamics.v)
        rows = np.r_[dynamics.contact_jacobian, _LOOP_WEIGHT * dynamics.loops.jacobian]
        errors = step * rows[:, up] + np.r_[np.zeros(len(robot.force_axis)), _LOOP_WEIGHT * dynamics.loops.gap]
        motion[tree.base_nv :] = -np.linalg.lstsq(rows[:, tree.base_nv :], errors, rcond=1e-9)[0]
        q, turn = pin.integrate(robot.model, q, motion), float(np.abs(motion[robot.layout.driven_v]).max())
        at_home = at_home or turn
        singular = turn > _NEAR_SINGULAR * at_home or _firmness(robot, dynamics) < least_firmness
        limit = ((q[in_q] < lower - 1e-9) | (q[in_q] > upper + 1e-9)).any()
        if singular or limit or not all(inside(q) for inside in holds):
            return count * step
    return step / _STEP
