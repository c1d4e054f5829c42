"""The spanning tree of a description, as a Pinocchio model."""

import numpy as np
import pinocchio as pin

from mft_wbc.kernels import Array, Flags, Indices, indices
from mft_wbc.model._description import Joint, Placement, RobotDescription
from mft_wbc.model._rigid_bodies import bodies_of

GRAVITY = 9.81
"""The acceleration of gravity, which acts along the world's −z (m/s²)."""


class Tree:
    """Pinocchio's model, and where each link and joint is in it.

    Attributes:
        locked: Entries of v that are held at zero, each by one more row after those of the loops.
    """

    def __init__(self, description: RobotDescription) -> None:
        self.description, self.locked = description, indices([])
        self.model = model = pin.Model()
        model.name = description.name
        model.gravity.linear = np.array([0.0, 0.0, -GRAVITY])
        base = 0
        planar = {"base_x": pin.JointModelPX, "base_z": pin.JointModelPZ, "base_pitch": pin.JointModelRY}
        bases = {"planar": planar, "free": {"base": pin.JointModelFreeFlyer}, "fixed": {}}
        for name, kind in bases[description.base].items():
            base = model.addJoint(base, kind(), pin.SE3.Identity(), name)
        self.base_nq: int = model.nq
        self.base_nv: int = model.nv
        self.link_ids: dict[str, int] = {description.links[0].name: base}
        self.joint_ids: dict[str, int] = {}
        self._add_children(description.links[0].name)
        for link in description.links:
            inertia = pin.Inertia(link.mass, np.array(link.com), link.inertia_matrix)
            model.appendBodyToJoint(self.link_ids[link.name], inertia, pin.SE3.Identity())
        model.armature = self.per_velocity("armature")
        self.bodies = bodies_of(model)

    def _add_children(self, link: str) -> None:
        """Pinocchio's algorithms need the joints in depth-first order."""
        for joint in self.description.joints:
            if joint.parent == link:
                index = self.model.addJoint(self.link_ids[link], _joint_model(joint), se3(joint.placement), joint.name)
                self.link_ids[joint.child] = self.joint_ids[joint.name] = index
                self._add_children(joint.child)

    def position_indices(self, joints: list[str]) -> Indices:
        """Where the joints' first coordinates are in q."""
        return indices([self.model.joints[self.joint_ids[name]].idx_q for name in joints])

    def velocity_indices(self, joints: list[str]) -> Indices:
        """Where all of the joints' coordinates are in v."""
        models = [self.model.joints[self.joint_ids[name]] for name in joints]
        return indices([joint.idx_v + k for joint in models for k in range(joint.nv)])

    def per_velocity(self, attribute: str) -> Array:
        """An attribute of the joints as a vector like v, zero at the base."""
        values = np.zeros(self.model.nv)
        for joint in self.description.joints:
            values[self.velocity_indices([joint.name])] = getattr(joint, attribute)
        return values

    def moves(self, link: str) -> Flags:
        """Which entries of v move the link."""
        mask = np.zeros(self.model.nv, dtype=bool)
        for index in list(self.model.supports[self.link_ids[link]])[1:]:
            joint = self.model.joints[index]
            mask[joint.idx_v : joint.idx_v + joint.nv] = True
        return mask

    def spans(self) -> Flags:
        """A row for each loop and then each coupling: which entries of v it ties together."""
        description, entries = self.description, np.arange(self.model.nv)
        spans = [self.moves(loop.link_a) ^ self.moves(loop.link_b) for loop in description.loops]
        spans += [np.isin(entries, self.velocity_indices([*coupling.joints])) for coupling in description.couplings]
        return np.array(spans, dtype=bool).reshape(len(spans), self.model.nv)

    def branch(self, link: str) -> Indices:
        """The entries of v in the limb that holds the link: all that joints and loops tie to it, short of the base."""
        description, base = self.description, self.description.links[0].name
        ties = [{joint.parent, joint.child} for joint in description.joints]
        ties += [{loop.link_a, loop.link_b} for loop in description.loops]
        child_of = {joint.name: joint.child for joint in description.joints}
        ties += [{child_of[name] for name in coupling.joints} for coupling in description.couplings]
        limb, waiting = {link}, [link]
        while waiting:
            member = waiting.pop()
            for tie in ties:
                if member in tie and member != base:
                    waiting += tie - limb
                    limb |= tie
        return self.velocity_indices([joint.name for joint in description.joints if joint.child in limb])


def se3(placement: Placement) -> pin.SE3:
    return pin.SE3(placement.rotation, np.array(placement.position))


def _joint_model(joint: Joint) -> pin.JointModel:
    axis = np.array(joint.axis) / np.linalg.norm(joint.axis)
    if joint.kind == "ball":
        return pin.JointModelSpherical()
    if joint.kind == "prismatic":
        return pin.JointModelPrismaticUnaligned(axis)
    return pin.JointModelRevoluteUnaligned(axis)
