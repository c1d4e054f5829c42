"""The wrench sets of a robot in one state, by three methods."""

import functools
import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import null_space

from mft_wbc.errors import InputError, unknown_name
from mft_wbc.feasibility._contact_points import ContactPoint, pyramid_rays
from mft_wbc.feasibility._convex_set import ConvexSet, checked_vector
from mft_wbc.feasibility._coupled import RANK_TOLERANCE
from mft_wbc.feasibility._lifting import Lifting
from mft_wbc.feasibility._limb_forces import balancing
from mft_wbc.feasibility._stance import MAX_SIDES
from mft_wbc.feasibility._workbench import Workbench, workbench_of
from mft_wbc.feasibility._wrench_set import PLANAR, SPATIAL, WrenchSet
from mft_wbc.kernels import Array, Indices
from mft_wbc.model import FIRST_CONTACT, GRAVITY, Robot

Method = Literal["orsolino", "vallinas", "exact"]
MAX_OPENING_POINTS = 10
_NO_RAYS = np.zeros((3, 0))


@dataclass(frozen=True)
class WrenchUnion:
    """The feasible wrenches for every choice of which contact points lift off. The union need not be convex.

    Attributes:
        sets: The set for each choice, under the names of the points that lift off. ``()`` is the choice in which all
            stick. Empty sets are left out.
    """

    sets: dict[tuple[str, ...], WrenchSet]

    def contains(self, wrench: ArrayLike) -> bool:
        """Test a wrench.

        Args:
            wrench: With the components of a ``WrenchSet`` (N and N·m).

        Returns:
            Whether any of the sets holds it.

        Raises:
            InputError: ``wrench`` has the wrong size or is not finite.
        """
        return any(part.contains(wrench) for part in self.sets.values())

    def margin(self, wrench: ArrayLike) -> float:
        """Measure how far inside a wrench is, as ``ConvexSet.margin`` does.

        Args:
            wrench: With the components of a ``WrenchSet`` (N and N·m).

        Returns:
            The largest margin in any one set, or −inf if there are no sets.

        Raises:
            InputError: ``wrench`` has the wrong size or is not finite.
        """
        return max((part.margin(wrench) for part in self.sets.values()), default=-np.inf)


class RobotStance:
    """A robot in one state, with some of its contacts on the ground.

    It gives the actuation wrench polytope (AWP) and the feasible wrench polytope (FWP), by three methods:

    - ``orsolino``: each limb alone, with q̈ = 0. The AWP is the Minkowski sum of the limbs' polytopes, and the FWP is
      its intersection with the contact wrench cone.
    - ``vallinas``: the AWP comes from the coupled dynamics, and the FWP is its intersection with that cone.
    - ``exact``: the coupled dynamics, with the torque and friction limits imposed on the same forces. The other two
      methods may meet each limit with a different distribution of force.

    Args:
        robot: The robot.
        q: Its positions, laid out as in ``Robot.layout``. By default the home posture (m and rad).
        v: Its velocities. By default zero (m/s and rad/s).
        contacts: The names of the contacts that touch. By default all.
        friction: The coefficient at every contact, from 0 to 100.
        sides: The number of sides of each inner friction pyramid, from 3 to 64. A planar robot's cones are exact.
        torque_limits: New limits for some motors, by joint name. Zero makes a joint passive (N·m).
        ground_rotation: (contacts, 3, 3) the ground's frame under each of the robot's contacts. By default level.

    Attributes:
        robot: The robot.
        points: The names of the contact points. A rectangle has one for each corner.
        com: (3,) the CoM in the world (m).

    Raises:
        InputError: A name is unknown, a number is out of range, no contact touches, or ``q`` leaves a loop open.
    """

    def __init__(
        self,
        robot: Robot,
        q: ArrayLike | None = None,
        v: ArrayLike | None = None,
        *,
        contacts: Sequence[str] | None = None,
        friction: float = 0.6,
        sides: int = 4,
        torque_limits: Mapping[str, float] | None = None,
        ground_rotation: ArrayLike | None = None,
    ) -> None:
        if not (0 <= friction <= 100 and 3 <= sides <= MAX_SIDES):
            raise InputError(
                f"friction must be from 0 to 100 and sides from 3 to {MAX_SIDES} (got {friction}, {sides})"
            )
        self.robot, workbench = robot, workbench_of(robot)
        ground = workbench.level if ground_rotation is None else np.array(ground_rotation, float)
        if ground.shape != workbench.level.shape:
            raise InputError(f"ground_rotation has shape {ground.shape}; expected {workbench.level.shape}")
        q = (robot.home if q is None else checked_vector("q", q, robot.nq)).copy()
        v = np.zeros(robot.nv) if v is None else checked_vector("v", v, robot.nv).copy()
        names = tuple(robot.contact_names if contacts is None else contacts)
        self._touching, self._chosen, self.points = workbench.points_on(names)
        if not self._touching:
            raise InputError("a stance needs at least one contact")
        self._state = q, v, ground, self._chosen
        gap, farthest = workbench.place(*self._state)
        if gap > 1e-3:
            raise InputError(f"q leaves a loop open by {gap:.3g}")
        self.com: Array = workbench.dynamics.centroid.position.copy()
        self._weight, self._length = robot.mass * GRAVITY, max(farthest, 1e-3)
        self._rays, self._torques = pyramid_rays(float(friction), sides, robot.layout.planar), workbench.torques.copy()
        for name, limit in (torque_limits or {}).items():
            if name not in robot.actuator_names:
                raise unknown_name("driven joint", name, robot.actuator_names)
            if not 0 <= limit < np.inf:
                raise InputError(f"the torque limit of '{name}' must be finite and not negative (got {limit})")
            self._torques[:, robot.actuator_names.index(name)] = -limit, limit

    def limb_forces(self, contact: str, *, friction: bool = False, pseudo_inverse: bool = False) -> ConvexSet:
        """Compute the force polytope of one limb.

        Args:
            contact: The name of the contact at the limb's end.
            friction: Keep only the forces inside the friction pyramid.
            pseudo_inverse: As for ``force_polytope``.

        Returns:
            The set of forces in the world's axes (N). For a sole, the moments about its centre follow (N·m).

        Raises:
            InputError: The contact is unknown, or does not touch in this stance.
        """
        index = self.robot.contact_index(contact)
        if index not in self._touching:
            raise InputError(f"contact '{contact}' is not part of this stance")
        lifting, axes = self._limb(index, pseudo_inverse), self.robot.force_axis[self.robot.force_contact == index]
        if friction:
            points = [point for point in self._points if point.contact == index]
            lifting = lifting.within(np.eye(6), self._cone(points, self._centre(index)))
        return ConvexSet(lifting.mapped(np.eye(6)[axes]), self._weight * np.repeat([1.0, self._length], 3)[axes])

    def actuation_wrenches(self, method: Method = "vallinas", opening: Collection[str] = ()) -> WrenchSet:
        """Compute the AWP: the wrenches that the torques could give if the ground could also pull.

        Args:
            method: ``orsolino``, ``vallinas`` or ``exact``. The last two give the same AWP.
            opening: The names of the points or contacts that lift off. All others stick.

        Returns:
            The set. Its ``flat_directions`` are those that no motor acts on.

        Raises:
            InputError: A name is unknown, or no point sticks. ``orsolino`` also refuses an opening, and two contacts on
                one limb.
        """
        return self._set(self._wrenches(method, opening, friction=False))

    def feasible_wrenches(self, method: Method = "exact", opening: Collection[str] = ()) -> WrenchSet:
        """Compute the FWP: the wrenches that both the torques and the friction allow.

        Args:
            method: ``orsolino``, ``vallinas`` or ``exact``.
            opening: The names of the points or contacts that lift off. All others stick.

        Returns:
            The set, which may be empty.

        Raises:
            InputError: A name is unknown, or no point sticks. ``orsolino`` also refuses an opening, and two contacts on
                one limb.
        """
        return self._set(self._wrenches(method, opening, friction=True))

    def all_feasible_wrenches(self, method: Method = "exact") -> WrenchUnion:
        """Compute the FWP for each of the 2ⁿ − 1 choices of which of the n points stick.

        Args:
            method: ``vallinas`` or ``exact``. ``orsolino`` cannot lift a point off.

        Returns:
            The union of those sets.

        Raises:
            InputError: The stance has more than 10 points, or the method is unknown or cannot lift a point off.
        """
        if len(self.points) > MAX_OPENING_POINTS:
            raise InputError(
                f"{len(self.points)} contact points open in {2 ** len(self.points) - 1} ways; the limit is "
                f"{MAX_OPENING_POINTS} points. Ask feasible_wrenches for the openings that matter"
            )
        choices = (names for count in range(len(self.points)) for names in itertools.combinations(self.points, count))
        sets = {names: self.feasible_wrenches(method, names) for names in choices}
        return WrenchUnion({names: part for names, part in sets.items() if not part.is_empty})

    def _set(self, lifting: Lifting) -> WrenchSet:
        return WrenchSet(lifting, self._weight, self._length, self.com, PLANAR if self.robot.layout.planar else SPATIAL)

    def _wrenches(self, method: str, opening: Collection[str], friction: bool) -> Lifting:
        if method not in get_args(Method):
            raise unknown_name("method", method, get_args(Method))
        lifted = self._lifted([opening] if isinstance(opening, str) else opening)
        sticking = np.setdiff1d(self._chosen, lifted) if len(lifted) else self._chosen
        if not len(sticking):
            raise InputError("at least one point must stick: in flight the only contact wrench is zero")
        if method != "orsolino":
            rays = self._rays if friction and method == "exact" else _NO_RAYS
            wrenches = Lifting(*self._placed().wrenches(sticking, lifted, self._torques, rays, self._length))
        elif len(lifted):
            raise InputError("the method 'orsolino' has no accelerations, so it cannot open a contact")
        else:
            wrenches = self._limb_sum()
        if friction and method != "exact":
            points = [point for point, index in zip(self._points, self._chosen, strict=True) if index in sticking]
            return wrenches.within(np.eye(6), self._cone(points, self.com))
        return wrenches

    def _lifted(self, opening: Collection[str]) -> Indices:
        """The indices of the points with these names, and of those on the contacts with these names."""
        if not len(opening):
            return self._chosen[:0]
        names = self.robot.contact_names
        for name in opening:
            if name not in (valid := dict.fromkeys([*self.points, *(names[k] for k in self._touching)])):
                raise unknown_name("contact point", name, valid)
        return self._chosen[[point.name in opening or names[point.contact] in opening for point in self._points]]

    def _placed(self) -> Workbench:
        """The workbench in this stance's state. Another stance may have used it since."""
        workbench = workbench_of(self.robot)
        if not workbench.holds(self._state[0]):
            workbench.place(*self._state)
        return workbench

    @functools.cached_property
    def _points(self) -> list[ContactPoint]:
        points = self._placed().points
        return [
            ContactPoint(name, int(points.contact[k]), points.position[k].copy(), points.ground[k] @ self._rays)
            for name, k in zip(self.points, self._chosen, strict=True)
        ]

    def _limb_sum(self) -> Lifting:
        branches = [frozenset(self._branch(index).tolist()) for index in self._touching]
        if len(set(branches)) < len(branches):
            raise InputError("the method 'orsolino' needs each contact on a limb of its own")
        limbs = Lifting.product(*(self._limb(index, pseudo_inverse=False) for index in self._touching))
        return limbs.mapped(np.concatenate([self._shift(self._centre(k) - self.com) for k in self._touching], axis=1))

    def _limb(self, index: int, pseudo_inverse: bool) -> Lifting:
        """The wrench at a contact's centre that its limb balances, over the motions that the limb's loops allow."""
        robot, dynamics, joints = self.robot, self._placed().dynamics, self._branch(index)
        loops = dynamics.loops.jacobian[:, joints]
        motions = np.zeros((robot.nv, 0))
        if len(joints):
            motions = np.eye(robot.nv)[:, joints] @ null_space(np.r_[loops, np.zeros((1, len(joints)))], RANK_TOLERANCE)
        frame, axes = FIRST_CONTACT + index, robot.force_axis[robot.force_contact == index]
        to_frame = self._shift(self._centre(index) - dynamics.frames.position[frame])[:, axes]
        jacobian = to_frame.T @ (dynamics.frames.jacobian[frame] / np.repeat([self._length, 1.0], 3)[:, None]) @ motions
        own = motions.T @ dynamics.bias / (self._weight * self._length)
        mine = np.isin(robot.layout.driven_v, joints)
        bounds = self._torques[:, mine] / (self._weight * self._length)
        torques = Lifting.box(*bounds).mapped(-motions[robot.layout.driven_v[mine]].T, own)
        return balancing(jacobian, torques, pseudo_inverse).mapped(np.eye(6)[:, axes])

    def _branch(self, index: int) -> np.ndarray:
        return self.robot.tree.branch(self.robot.description.contacts[index].link)

    def _centre(self, index: int) -> Array:
        return np.mean([point.position for point in self._points if point.contact == index], axis=0)

    def _cone(self, points: list[ContactPoint], about: Array) -> Lifting:
        return Lifting.cone(np.concatenate([self._shift(p.position - about)[:, :3] @ p.rays for p in points], axis=1))

    def _shift(self, arm: Array) -> Array:
        """Takes a scaled wrench at the end of ``arm`` to the same wrench about its start."""
        matrix = np.eye(6)
        if self.robot.layout.planar:  # the boom takes the moments of a foot's offset to the side
            arm = arm * (1.0, 0.0, 1.0)
        matrix[3:, :3] = np.cross(arm / self._length, np.eye(3)).T
        return matrix
