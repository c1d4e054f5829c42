"""The wrench sets of a robot in one state, by three methods."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike
from scipy.linalg import block_diag, null_space

from mft_wbc.errors import InputError, unknown_name
from mft_wbc.feasibility._contact_points import ContactPoint, contact_points
from mft_wbc.feasibility._convex_set import ConvexSet, checked_vector
from mft_wbc.feasibility._coupled import RANK_TOLERANCE, respond
from mft_wbc.feasibility._lifting import Lifting
from mft_wbc.feasibility._limb_forces import balancing
from mft_wbc.feasibility._stance import MAX_SIDES
from mft_wbc.feasibility._wrench_set import PLANAR, SPATIAL, WrenchSet
from mft_wbc.kernels import Array
from mft_wbc.model import FIRST_CONTACT, GRAVITY, Dynamics, Robot, torque_range

Method = Literal["orsolino", "vallinas", "exact"]
MAX_OPENING_POINTS = 10


@dataclass(frozen=True)
class WrenchUnion:
    """The wrenches of every way in which some points open and the rest stick. It need not be convex.

    Attributes:
        sets: From the names of the opening points to their set, if it is not empty. ``()`` is all sticking.
    """

    sets: dict[tuple[str, ...], WrenchSet]

    def contains(self, wrench: ArrayLike) -> bool:
        return any(part.contains(wrench) for part in self.sets.values())

    def margin(self, wrench: ArrayLike) -> float:
        """The best margin in any one set."""
        return max((part.margin(wrench) for part in self.sets.values()), default=-np.inf)


class RobotStance:
    """A robot in one state, with some of its contacts established.

    The methods are:

    - ``orsolino``: each limb alone, with q̈ = 0. The AWP is the Minkowski sum of their polytopes, and
      the FWP its intersection with the contact wrench cone.
    - ``vallinas``: the AWP from the coupled dynamics, intersected with that cone.
    - ``exact``: the coupled dynamics, with torque and friction imposed on the same forces. An
      intersection in wrench space may meet each with a different distribution of force.

    Args:
        q, v: The state. The defaults are the home posture, at rest.
        contacts: The names of those that touch; by default all.
        sides: Of each inner friction pyramid. A planar robot's cones are exact.
        torque_limits: Replace those of some motors; zero makes a joint passive.
        ground_rotation: As for ``Dynamics``.

    Attributes:
        points: The names of the contact points: a rectangle has one per corner.
        com: In the world.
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
        self.robot = robot
        ground = np.array([np.eye(3)] * len(robot.contact_names) if ground_rotation is None else ground_rotation, float)
        self._dynamics = dynamics = Dynamics(robot, ground)
        q = robot.home if q is None else checked_vector("q", q, robot.nq)
        dynamics.update(
            pin.normalize(robot.model, q), np.zeros(robot.nv) if v is None else checked_vector("v", v, robot.nv)
        )
        if (gap := np.abs(dynamics.loops.gap).max(initial=0.0)) > 1e-3:
            raise InputError(f"q leaves a loop open by {gap:.3g}")
        self._touching = [
            robot.contact_index(name) for name in dict.fromkeys(robot.contact_names if contacts is None else contacts)
        ]
        if not self._touching:
            raise InputError("a stance needs at least one contact")
        self._points = [p for k in self._touching for p in contact_points(dynamics, k, ground[k], friction, sides)]
        self.points = tuple(point.name for point in self._points)
        self.com: Array = dynamics.data.com[0].copy()
        self._weight = robot.mass * GRAVITY
        self._length = max(max(float(np.abs(point.position - self.com).max()) for point in self._points), 1e-3)
        bounds = np.array(
            [torque_range(*pair) for pair in zip(robot.motors, dynamics.v[robot.layout.driven_v], strict=True)]
        )
        for name, limit in (torque_limits or {}).items():
            if name not in robot.actuator_names:
                raise unknown_name("driven joint", name, robot.actuator_names)
            if not 0 <= limit < np.inf:
                raise InputError(f"the torque limit of '{name}' must be finite and not negative (got {limit})")
            bounds[robot.actuator_names.index(name)] = -limit, limit
        self._torque_bounds = bounds.T / (self._weight * self._length)

    def limb_forces(self, contact: str, *, friction: bool = False, pseudo_inverse: bool = False) -> ConvexSet:
        """The force polytope of the limb that ends in ``contact``, within the friction pyramid if asked.

        Its components are the world's forces, then for a rectangle the moments about its centre.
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
        """The AWP: what the torques can give if the ground may also pull. Its ``flat_directions`` are not actuated."""
        return self._set(self._wrenches(method, opening, friction=False))

    def feasible_wrenches(self, method: Method = "exact", opening: Collection[str] = ()) -> WrenchSet:
        """The FWP, while the ``opening`` points or contacts lift off and the others stick."""
        return self._set(self._wrenches(method, opening, friction=True))

    def all_feasible_wrenches(self, method: Method = "exact") -> WrenchUnion:
        """The FWPs of all 2ⁿ − 1 choices of sticking points. n is limited to 10."""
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
        names = self.robot.contact_names
        opening = [opening] if isinstance(opening, str) else opening
        for name in opening:
            if name not in (valid := dict.fromkeys([*self.points, *(names[k] for k in self._touching)])):
                raise unknown_name("contact point", name, valid)
        lifted = [point for point in self._points if point.name in opening or names[point.contact] in opening]
        sticking = [point for point in self._points if not any(point is other for other in lifted)]
        if not sticking:
            raise InputError("at least one point must stick: in flight the only contact wrench is zero")
        if method != "orsolino":
            wrenches = self._coupled(sticking, lifted, same_forces=friction and method == "exact")
        elif lifted:
            raise InputError("the method 'orsolino' has no accelerations, so it cannot open a contact")
        else:
            wrenches = self._limb_sum()
        return (
            wrenches.within(np.eye(6), self._cone(sticking, self.com)) if friction and method != "exact" else wrenches
        )

    def _coupled(self, sticking: list[ContactPoint], lifted: list[ContactPoint], same_forces: bool) -> Lifting:
        response, torques = respond(self._dynamics, sticking, lifted), Lifting.box(*self._torque_bounds)
        to_newtons = np.r_[np.full(len(torques.offset), self._weight * self._length), 1.0]
        if lifted:
            lift = response.lift * to_newtons / GRAVITY
            lift /= np.maximum(np.abs(lift).max(axis=1, keepdims=True), 1.0)
            torques = torques.within(lift[:, :-1], Lifting.box(-lift[:, -1], np.full(len(lift), np.inf)))
        forces = response.forces * to_newtons / self._weight
        felt = torques.mapped(forces[:, :-1], forces[:, -1])
        grasp = np.concatenate([self._shift(point.position - self.com)[:, :3] for point in sticking], axis=1)
        if same_forces:
            return (
                Lifting.cone(block_diag(*(point.rays for point in sticking))).within(response.felt, felt).mapped(grasp)
            )
        return felt.mapped(grasp @ response.felt.T)

    def _limb_sum(self) -> Lifting:
        branches = [frozenset(self._branch(index).tolist()) for index in self._touching]
        if len(set(branches)) < len(branches):
            raise InputError("the method 'orsolino' needs each contact on a limb of its own")
        limbs = Lifting.product(*(self._limb(index, pseudo_inverse=False) for index in self._touching))
        return limbs.mapped(np.concatenate([self._shift(self._centre(k) - self.com) for k in self._touching], axis=1))

    def _limb(self, index: int, pseudo_inverse: bool) -> Lifting:
        """The wrench at a contact's centre that its limb balances, over the motions that the limb's loops allow."""
        robot, dynamics, joints = self.robot, self._dynamics, self._branch(index)
        loops = dynamics.loops.jacobian[:, joints]
        motions = np.zeros((robot.nv, 0))
        if len(joints):
            motions = np.eye(robot.nv)[:, joints] @ null_space(np.r_[loops, np.zeros((1, len(joints)))], RANK_TOLERANCE)
        frame, axes = FIRST_CONTACT + index, robot.force_axis[robot.force_contact == index]
        to_frame = self._shift(self._centre(index) - dynamics.frames.position[frame])[:, axes]
        jacobian = to_frame.T @ (dynamics.frames.jacobian[frame] / np.repeat([self._length, 1.0], 3)[:, None]) @ motions
        own = motions.T @ dynamics.bias / (self._weight * self._length)
        mine = np.isin(robot.layout.driven_v, joints)
        torques = Lifting.box(*self._torque_bounds[:, mine]).mapped(-motions[robot.layout.driven_v[mine]].T, own)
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
