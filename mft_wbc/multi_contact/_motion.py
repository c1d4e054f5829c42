"""From a plan to joint angles at every sample."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from mft_wbc.config import MultiContactSettings
from mft_wbc.errors import MftWbcError
from mft_wbc.kernels import Array, Indices
from mft_wbc.model import Robot
from mft_wbc.multi_contact._effectors import Surface, find_surfaces
from mft_wbc.multi_contact._paths import goal_after, unheld
from mft_wbc.multi_contact._plan import Plan
from mft_wbc.multi_contact._route import plan_route
from mft_wbc.multi_contact._segment import Segment


@dataclass(frozen=True)
class Motion:
    """A whole-body motion, and the pendulum that it follows. Arrays have a row for each sample.

    Attributes:
        plan: The plan that it was made from.
        robot: The robot that moves.
        settings: The settings that it was made with.
        times: The time of each sample, from zero (s).
        stance: The index of the plan's stance at each sample.
        q: (samples, nq) the positions, laid out as in ``Robot.layout``. The robot is at rest before the first.
        q_after: The positions one sample after the last, from which the last one's acceleration is found.
        reference_com: (samples, 3) the pendulum's CoM in the world (m).
        reference_zmp: (samples, 3) the pendulum's ZMP in the world (m).
    """

    plan: Plan
    robot: Robot
    settings: MultiContactSettings
    surfaces: Mapping[str, Surface]
    """Internal: where each limb's contact rectangle is on the robot."""
    segments: tuple[Segment, ...]
    """Internal: the pendulum's motion in each stance."""
    times: Array
    stance: Indices
    q: Array
    q_after: Array
    reference_com: Array
    reference_zmp: Array

    @property
    def plane_heights(self) -> list[float]:
        """The world z of each stance's virtual plane (m). It is above the plan's where it had to be raised."""
        return [float(segment.plane_height) for segment in self.segments]

    @property
    def moved(self) -> dict[int, float]:
        """How far ``com_margin`` moved a stance's point, by the stance's index (m). Unmoved stances are left out."""
        pairs = zip(self.plan.stances, self.segments, strict=True)
        distances = [math.dist(planned.zmp[:2], segment.stance.com[:2]) for planned, segment in pairs]
        return {index: distance for index, distance in enumerate(distances) if distance}


def generate_motion(
    plan: Plan,
    robot: Robot,
    settings: MultiContactSettings | None = None,
    progress: Callable[[float], None] = lambda _: None,
) -> Motion:
    """Move a pendulum from stance to stance, and follow it with whole-body inverse kinematics.

    The result may be infeasible. ``check_motion`` says whether it is.

    Args:
        plan: The stances.
        robot: It must have each limb that the plan names.
        settings: By default those of ``MultiContactSettings()``.
        progress: Called with the share of the work that is done, from 0 to 1.

    Returns:
        The robot's positions at every sample.

    Raises:
        NoPlaneError: The pendulum cannot reach a stance's point at any height of the virtual plane.
        InputError: The plan does not fit the robot or the settings.
        MftWbcError: Pink is not installed.
    """
    settings = settings or MultiContactSettings()
    surfaces, period = find_surfaces(plan, robot, settings), settings.sample_period
    segments = plan_route(plan, robot.mass, {limb: x.half_size for limb, x in surfaces.items()}, settings)
    try:
        from mft_wbc.multi_contact._ik import WholeBodyIk
    except ModuleNotFoundError as error:  # beside ROS's own Pinocchio it is installed by hand
        raise MftWbcError(f"{error}; run: pip install --no-deps pin-pink") from None
    ik = WholeBodyIk(robot, surfaces, settings.ik, period)

    first = plan.stances[0]
    ends = [
        {limb: goal for limb in surfaces if (goal := goal_after(plan, index, limb, surfaces[limb], settings.ik))}
        for index in range(len(segments))
    ]
    reached = {limb: ends[0][limb] for limb in first.contacts | first.free}
    ik.settle(segments[0].start, reached)
    (first_zmp,), (first_com,) = segments[0].at(np.zeros(1))
    rows = [(0, ik.q, first_zmp, first_com)]
    total = sum(segment.duration for segment in segments)
    for index, segment in enumerate(segments):
        begin, end = {}, {}
        released = reached.keys() - ends[index].keys()
        resting = ik.resting_poses(np.array(segment.stance.com), ends[index]) if released else {}
        for limb in surfaces:
            begin[limb] = reached.get(limb) or unheld(ik.pose(limb), limb in ends[index], settings.ik)
            end[limb] = ends[index].get(limb) or unheld(resting.get(limb, begin[limb].pose), False, settings.ik)
        shares = np.linspace(0, 1, round(segment.duration / period) + 1)[1:]
        for share, zmp, com in zip(shares.tolist(), *segment.at(shares * segment.duration), strict=True):
            ik.step(com, {limb: begin[limb].toward(end[limb], share) for limb in surfaces})
            rows.append((index, ik.q, zmp, com))
            progress((len(rows) - 1) * period / total)
        reached = ends[index]
    ik.step(np.array(segments[-1].stance.com), end)
    stance, q, zmp, com = map(np.array, zip(*rows, strict=True))
    times = np.linspace(0.0, total, len(q))
    return Motion(plan, robot, settings, surfaces, segments, times, stance, q, ik.q, com, zmp)
