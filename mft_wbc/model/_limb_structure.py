"""What a limb is made of, found from its driven joints and checked."""

import copy
import functools
from collections.abc import Callable
from typing import Self

import numpy as np
from scipy.linalg import null_space, qr

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Indices, bind
from mft_wbc.model._chains import TOLERANCE, Chain, ChainFinder, undefined_index
from mft_wbc.model._closure import Closure
from mft_wbc.model._description import Limb, RobotDescription
from mft_wbc.model._kinematics import FIRST_CONTACT, Kinematics
from mft_wbc.model._loop_system import loop_system
from mft_wbc.model._mechanism import Mechanism, joints_above, mechanisms
from mft_wbc.model._rigid_bodies import ORIGIN
from mft_wbc.model._robot import RANK_TOLERANCE, Robot, idle_coordinates
from mft_wbc.model._screws import Transmission, transmit
from mft_wbc.model._tree import Tree

_PROBE = 0.08
"""How far from home the structure is looked at, in rad or as a share of the size. Home is often a special posture."""
_WORST_CONDITION = {2: 30.0, 3: 8.0}
"""Of a foot's Jacobian, for its position to serve as coordinates unasked. A knee and ankle sweep a thin shell."""


def limb_structure(robot: Robot, limb: Limb) -> "LimbStructure":
    """A structure for the caller alone. The search for its chains is slow, so it is made once for a description."""
    return _found(robot.description, limb).working_copy()


@functools.lru_cache(maxsize=32)
def _found(description: RobotDescription, limb: Limb) -> "LimbStructure":
    return LimbStructure(Robot(description), limb)


class LimbStructure:
    """A limb's joints, chains and end effector. Series springs and idle spins are held still, as in a rigid robot.

    Attributes:
        kinematics: Of the robot with its base at the origin.
        joints: Those that the limb's motors move.
        passive_v: The entries of v that follow the motors.
        above: The joints between the base and the limb.
        size: The greatest distance between two of its joints (m).
        chains: One per motor that is in a loop. Empty if the limb has no LTI.
        without_lti: Why it has none, or empty.
        contact: The end effector's index, if there is one.
        frame: Among the frames, the point that the limb places: the end effector, or the ankle that carries it.
        axes: Those of the base that give that point's position. Empty where that does not fix the posture.
        probe_motion: v per unit of each motor's speed at the posture in which ``kinematics`` is first left.
    """

    def __init__(self, robot: Robot, limb: Limb) -> None:
        description = robot.description
        self._robot, self._limb = robot, limb
        self.tree = tree = Tree(description)
        self.kinematics = kinematics = Kinematics(tree)
        self.go_home()
        idle = idle_coordinates(robot, kinematics)
        self._held = {joint.name for joint in robot.springs if tree.velocity_indices([joint.name])[0] in idle}
        own = [m for m in mechanisms(description, self._held) if any(joint.name in limb.joints for joint in m.joints)]
        if not own:
            raise undefined_index(limb, "it is serial, and only a linkage needs a limb; leave it out of robot.limbs")
        names = {joint.name for mechanism in own for joint in mechanism.joints} - self._held | set(limb.joints)
        self.joints = [joint for joint in description.joints if joint.name in names]
        if missing := [name for name in robot.actuator_names if name in names and name not in limb.joints]:
            raise InputError(f"limb '{limb.name}' must also list '{missing[0]}', which drives the same loops")
        lines = [joints_above(description, joint.parent) for joint in self.joints]
        self.above = [joint for joint in lines[0] if all(joint in line for line in lines)]
        self.driven_q, self.driven_v = tree.position_indices([*limb.joints]), tree.velocity_indices([*limb.joints])
        kinds = {joint.name: joint.kind for joint in self.joints}
        self.sliding = np.array([kinds[name] == "prismatic" for name in limb.joints])
        origins = kinematics.joints.placements[[tree.joint_ids[name] for name in names], ORIGIN]
        closing = [pair.loop for mechanism in own for pair in mechanism.pairs if pair.loop is not None]
        origins = np.r_[origins, kinematics.frames.position[FIRST_CONTACT + len(description.contacts) :: 2][closing]]
        self.size = max(float(np.linalg.norm(origins - origins[:, None], axis=2).max()), 1e-3)

        self._all_passive = tree.velocity_indices([j.name for j in self.joints if j.name not in limb.joints])
        self.passive_v = self._followers()
        self.forward = self._forward_closure(kinematics)
        self.contact = self._end_effector()
        self.frame, self._beyond = self._placed_point(closing)
        other_motion = self._probe(1)
        other_foot = self._foot_jacobian() @ other_motion.T
        motion = self._probe(0)
        self.axes = self._foot_axes(self._foot_jacobian() @ motion.T, other_foot)

        rates = np.abs(np.r_[motion, other_motion]).max(axis=0)
        still = [name for name in names if rates[tree.velocity_indices([name])].max() < TOLERANCE]
        finder = ChainFinder(limb, tree, kinematics, still, self.size)
        try:
            self.chains, self.without_lti = self._checked_chains(finder, own), ""
        except InputError as error:
            self.chains, self.without_lti = [], str(error).partition(": ")[2]
        self.table = finder.table(self.chains)
        for chain, moves in zip(self.chains, self.table.moves_output, strict=True):
            linear, spin = np.hsplit(kinematics.joints.twists * moves[:, None], 2)
            self._require_fixed((linear + np.cross(spin, finder.outlet(chain))).T)
        self.probe_motion = motion

    def _checked_chains(self, finder: ChainFinder, own: list[Mechanism]) -> list[Chain]:
        chains = [finder.find(m, joint.name) for m in own for joint in m.joints if joint.name in self._limb.joints]
        for chain in chains:
            self._require_one_stage(chain, chains)
        return chains

    def working_copy(self) -> Self:
        """The same structure at the same posture, with arrays of its own to compute in."""
        other = copy.copy(self)
        other.kinematics = kinematics = Kinematics(self.tree)
        kinematics.q[:] = self.kinematics.q
        kinematics.place()
        other.forward = self._forward_closure(kinematics)
        return other

    def transmitter(self) -> tuple[Transmission, Callable[[], None]]:
        """Room for the indices, and a function that refreshes it from ``kinematics``."""
        kinematics, chains, twists = self.kinematics, len(self.chains), self.table.passive.shape[1]
        system = loop_system(kinematics, self.passive_v, len(self.passive_v), self.driven_v.tolist())
        room = Transmission(
            motion=system.motions,
            ratios=np.zeros((2, chains)),
            senses=np.zeros(chains, dtype=bool),
            system=system,
            twists=np.zeros((twists + 2, 6)),
            basis=np.zeros((twists + 1, 6)),
        )
        views = kinematics.joints.placements, kinematics.joints.twists, kinematics.frames
        return room, bind(transmit, *views, kinematics.loops.jacobian, self.driven_v, self.table, room)

    def go_home(self) -> None:
        self.kinematics.q[self.tree.base_nq :] = self._robot.home[self.tree.base_nq :]
        self.kinematics.place()

    def _free_motions(self) -> Array:
        """Of the passive joints with the motors locked, a column each."""
        return null_space(self.kinematics.loops.jacobian[:, self._all_passive], RANK_TOLERANCE)

    def _followers(self) -> Indices:
        """The passive coordinates, less one for each idle motion."""
        if not len(self._all_passive):
            raise undefined_index(self._limb, "its loops have no passive joint")
        idle = self._free_motions()
        if not idle.size:
            return self._all_passive
        _, _, most_involved = qr(idle.T, pivoting=True)
        return np.delete(self._all_passive, most_involved[: idle.shape[1]])

    def _require_fixed(self, jacobian: Array) -> None:
        if np.abs(jacobian[:, self._all_passive] @ self._free_motions()).max(initial=0.0) > TOLERANCE * self.size:
            raise undefined_index(self._limb, "it can move with its motors locked")

    def _require_one_stage(self, chain: Chain, chains: list[Chain]) -> None:
        """A load that hangs on a further linkage, as in a Watt six-bar, is not reached by any transmission wrench."""
        description, mechanism = self._robot.description, chain.mechanism
        if self.contact is None or chain.path.bodies[-1] not in mechanism.platforms():
            return
        line = joints_above(description, description.contacts[self.contact].link)
        reached = {body for other in chains for body in other.path.bodies}
        carriers = [joint.child for joint in line if joint in mechanism.joints]
        if carriers and mechanism.body_of[carriers[-1]] not in reached:
            raise undefined_index(self._limb, f"its chains reach '{carriers[-1]}' only through a further linkage")

    def _forward_closure(self, kinematics: Kinematics) -> Closure:
        passive = self.passive_v
        return Closure(self._robot, kinematics, passive, rank=len(passive), inputs=self.driven_v.tolist())

    def _probe(self, seed: int) -> Array:
        """Go to a posture of no special kind, and return each motor's motion there."""
        random = np.random.default_rng(seed)
        for shrink in 0.8 ** np.arange(20):
            self.go_home()
            step = random.uniform(0.5, 1, len(self.sliding)) * random.choice([-1, 1], len(self.sliding))
            self.kinematics.q[self.driven_q] += _PROBE * shrink * step * np.where(self.sliding, self.size / 2, 1.0)
            if self.forward.solve(0.0):
                return self.forward.motions.copy()
        raise undefined_index(self._limb, "its loops do not stay closed when its motors leave the home posture")

    def _end_effector(self) -> int | None:
        contacts, named = self._robot.description.contacts, self._limb.contact
        own = np.r_[self.driven_v, self._all_passive]
        moved = [index for index, contact in enumerate(contacts) if self.tree.moves(contact.link)[own].any()]
        for index in moved:
            self._require_fixed(self.kinematics.frames.jacobian[FIRST_CONTACT + index, :3])
        if named is not None and self._robot.contact_index(named) not in moved:
            raise InputError(f"limb '{self._limb.name}' does not move contact '{named}'")
        if named is not None:
            return self._robot.contact_index(named)
        return moved[0] if len(moved) == 1 else None

    def _placed_point(self, loops: list[int]) -> tuple[int, list[str]]:
        """Its frame, and the joints of others that also move it.

        A foot may hang on a joint of its own. If the limb has axes and one of its ``loops`` closes at that joint, the
        limb places that ankle.
        """
        description = self._robot.description
        if self.contact is None:
            return FIRST_CONTACT, []
        line = joints_above(description, description.contacts[self.contact].link)
        beyond = [j for j in line if j not in self.above and j not in self.joints and j.name not in self._held]
        if beyond and self._limb.axes is not None:
            for index in loops:
                loop = description.loops[index]
                for end, (link, at) in enumerate([(loop.link_a, loop.placement_a), (loop.link_b, loop.placement_b)]):
                    if link == beyond[0].parent and np.allclose(at.position, beyond[0].placement.position):
                        return FIRST_CONTACT + len(description.contacts) + 2 * index + end, []
        return FIRST_CONTACT + self.contact, [joint.name for joint in beyond]

    def _foot_jacobian(self) -> Array:
        if self.contact is None:
            return np.zeros((3, self._robot.nv))
        return self.kinematics.frames.jacobian[self.frame, :3]

    def _foot_axes(self, jacobian: Array, elsewhere: Array) -> tuple[int, ...]:
        """The foot's position must follow from the limb's motors alone, and fix them: in space, or in one plane."""
        limb, strangers, count = self._limb, self._beyond, len(self.driven_v)
        if limb.axes is not None:
            axes = ["xyz".index(axis) for axis in limb.axes]
            if self.contact is None:
                raise InputError(f"limb '{limb.name}' has axes, so it must name the contact that moves along them")
            if strangers:
                raise InputError(f"limb '{limb.name}' can have no axes: '{strangers[0]}' also moves its foot")
            if np.linalg.matrix_rank(jacobian[axes], 1e-7) < count:
                raise InputError(f"limb '{limb.name}' cannot move along {limb.axes} in its home posture")
            return tuple(axes)
        directions, gains, _ = np.linalg.svd(jacobian * np.where(self.sliding, self.size, 1.0))
        if strangers or count not in (2, 3) or not gains[-1] > gains[0] / _WORST_CONDITION[count]:
            return ()
        if count == 3:
            return 0, 1, 2
        normal = directions[:, 2]
        flat = np.abs(normal @ elsewhere).max() < TOLERANCE * np.abs(elsewhere).max()
        return tuple(axis for axis in range(3) if axis != np.abs(normal).argmax()) if flat else ()
