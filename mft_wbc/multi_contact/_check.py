"""Whether a whole-body motion can be held: judged from its joint angles alone, not from the pendulum."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pinocchio as pin

from mft_wbc.feasibility import SupportArea, support_area
from mft_wbc.kernels import Array, Flags
from mft_wbc.model import GRAVITY, se3
from mft_wbc.multi_contact._forces import CornerForces
from mft_wbc.multi_contact._motion import Motion
from mft_wbc.multi_contact._plan import Pose


@dataclass(frozen=True)
class MotionCheck:
    """What ``check_motion`` found.

    Arrays have a row for each sample. Limbs are in the order of ``plan.limbs``. Vectors are in the world's axes.

    Attributes:
        com: (samples, 3) the whole body's CoM (m).
        wrench: (samples, 6) what the contacts must give about the CoM: m (p̈_G − g) (N), then L̇_G (N·m).
        zmp: (samples, 3) that wrench's ZMP in the stance's virtual plane (m).
        margin: How far inside the pendular area of that CoM the ZMP is. It is negative outside (m).
        forces: (samples, limbs, 4, 3) the force at each corner (N). It is zero for a limb that does not touch, and NaN
            where no valid forces exist.
        corners: (samples, limbs, 4, 3) where the limbs' corners are (m).
        contact_error: The largest distance of a corner in contact from its planned place (m).
        loop_gap: The widest gap in any loop (m).
        joint_speed: The speed of the fastest driven joint since the sample before (rad/s or m/s).
        free_miss: The largest distance of a free limb from its target when a stance ends (m).
        feasible: Whether valid forces exist, and the contacts and loops are within ``contact_tolerance``.
    """

    com: Array
    wrench: Array
    zmp: Array
    margin: Array
    forces: Array
    corners: Array
    contact_error: Array
    loop_gap: Array
    joint_speed: Array
    free_miss: float
    feasible: Flags

    @property
    def has_forces(self) -> Flags:
        """For each sample, whether valid contact forces exist."""
        return np.isfinite(self.forces.sum(axis=(1, 2, 3)))


def check_motion(motion: Motion, progress: Callable[[float], None] = lambda _: None) -> MotionCheck:
    """Look for valid contact forces at every sample of a motion.

    Velocities and accelerations are central differences of q, with no filter. The check trusts the robot's inertias,
    and the plan's contact poses, rectangles and friction. It does not check torque limits or collisions.

    Args:
        motion: From ``generate_motion``.
        progress: Called with the share of the work that is done, from 0 to 1.

    Returns:
        The forces, margins and errors. An infeasible sample raises nothing; see ``feasible``.
    """
    plan, settings, weight = motion.plan, motion.settings, motion.robot.mass * GRAVITY
    com, wrench, corners, loop_gap = _measure(motion)
    rises = np.array(motion.plane_heights)[motion.stance] - com[:, 2]
    zmp = com + (np.cross((0, 0, 1), wrench[:, 3:]) + rises[:, None] * wrench[:, :3]) / wrench[:, 2:3]  # (36)
    forces, margin, error = np.zeros_like(corners), np.zeros(len(com)), np.zeros(len(com))
    for index, stance in enumerate(plan.stances):
        samples, limbs = np.flatnonzero(motion.stance == index), [plan.limbs.index(x) for x in stance.contacts]
        held = [(motion.surfaces[limb], pose) for limb, pose in stance.contacts.items()]
        rotations = np.array([pose.rotation for _, pose in held])
        places = np.array([pose.pos + surface.corners @ pose.rotation.T for surface, pose in held])
        slips = [offset(motion, corners[samples], limb, pose) for limb, pose in stance.contacts.items()]
        error[samples] = np.linalg.norm(slips, axis=3).max(axis=(0, 2))
        solver = CornerForces(places.reshape(-1, 3), rotations.repeat(4, axis=0), plan.friction, settings.pyramid_sides)
        for k in samples.tolist():
            found = solver.solve(wrench[k] / weight, com[k])
            forces[k, limbs] = np.nan if found is None else weight * found.reshape(-1, 4, 3)
            margin[k] = pendular_area(motion, k, com[k]).margin(zmp[k, :2])
            progress((k + 1) / len(com))
    feasible = ~np.isnan(forces).any(axis=(1, 2, 3)) & (np.maximum(error, loop_gap) <= settings.contact_tolerance)
    driven = motion.q[:, motion.robot.layout.driven_q]
    speed = np.abs(np.diff(driven, axis=0, prepend=driven[:1])).max(axis=1, initial=0.0) / settings.sample_period
    miss, _, _ = worst_miss(motion, corners)
    return MotionCheck(com, wrench, zmp, margin, forces, corners, error, loop_gap, speed, miss, feasible)


def worst_miss(motion: Motion, corners: Array) -> tuple[float, int, str]:
    """Find the free limb that ends a stance farthest from its target. Returns the distance, stance and limb."""
    misses = [
        (offset(motion, corners[motion.stance == index][-1], limb, pose).mean(axis=0), index, limb)
        for index, stance in enumerate(motion.plan.stances)
        for limb, pose in stance.free.items()
    ]
    return max(((math.hypot(*way), index, limb) for way, index, limb in misses), default=(0.0, 0, ""))


def offset(motion: Motion, corners: Array, limb: str, pose: Pose) -> Array:
    """From where ``pose`` puts a limb's corners to where they are. ``corners`` are of one sample, or of several."""
    surface = motion.surfaces[limb]
    target = surface.target(pose)
    return corners[..., motion.plan.limbs.index(limb), :, :] - surface.corners @ target.rotation.T - target.translation


def pendular_area(motion: Motion, sample: int, com: Array) -> SupportArea:
    """In the plane of that sample's stance."""
    segment = motion.segments[motion.stance[sample]]
    return support_area(segment.stance.model_copy(update={"com": tuple(com)}), "pendular", segment.plane_height)


def _measure(motion: Motion) -> tuple[Array, Array, Array, Array]:
    """The CoM, the wrench, the limbs' corners and the loops' widest gap."""
    robot, period = motion.robot, motion.settings.sample_period
    model, data, links = robot.model, robot.model.createData(), robot.tree.link_ids
    padded = np.r_[motion.q[:1], motion.q, [motion.q_after]]
    steps = [pin.difference(model, a, b) / period for a, b in itertools.pairwise(padded)]
    points = [(x.joint, x.corners @ x.placement.rotation.T + x.placement.translation) for x in motion.surfaces.values()]
    ends = [
        (links[x.link_a], se3(x.placement_a).translation, links[x.link_b], se3(x.placement_b).translation)
        for x in robot.description.loops
    ]
    rows = []
    for q, before, after in zip(motion.q, steps[:-1], steps[1:], strict=True):
        rate = pin.computeCentroidalMomentumTimeVariation(
            model, data, q, (before + after) / 2, (after - before) / period
        )
        wrench, at = rate.vector - robot.mass * model.gravity.vector, data.oMi
        corners = [local @ at[joint].rotation.T + at[joint].translation for joint, local in points]
        gap = max((np.linalg.norm(at[a].act(p) - at[b].act(r)) for a, p, b, r in ends), default=0.0)
        rows.append((data.com[0].copy(), wrench, corners, gap))
    com, wrenches, all_corners, gaps = map(np.array, zip(*rows, strict=True))
    return com, wrenches, all_corners, gaps
