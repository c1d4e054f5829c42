"""The truth of a simulator in another process, worked out from its links' poses and velocities alone."""

import itertools
import math
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pinocchio as pin

from mft_wbc.export import plain_foot
from mft_wbc.kernels import Array, indices
from mft_wbc.model import Contact
from mft_wbc.scene import TICK, Scene
from mft_wbc.simulation._plant import Plant
from mft_wbc.simulation.external._link import Link, Program

_TOUCHING = 2e-4
"""A foot this near the ground touches it (m)."""


class LinkedPlant(Plant):
    """Joint angles come from the links too, so no simulator's zero or sign of a joint matters to them."""

    def __init__(self, name: str, scene: Scene, programs: Callable[[Path], Sequence[Program]], patience: float) -> None:
        robot, description = scene.robot, scene.description
        self._robot, self._terrain, self._up = robot, scene.terrain, -scene.gravity
        self._origin = scene.origin if scene.world else None
        names = [link.name for link in description.links]
        self._link = Link(name, programs, names, robot.actuator_names, patience)
        state = self._link.links
        self._position, self._linear, self._angular = state[:, :3], state[:, 12:15], state[:, 15:18]
        self._touches, self._rotation = state[:, 18], state[:, 3:12].reshape(-1, 3, 3)
        self.base_position, self.base_rotation, self.base_velocity = state[0, :3], self._rotation[0], self._linear[0]

        joints = description.joints
        self._parents = indices([names.index(joint.parent) for joint in joints])
        self._children = indices([names.index(joint.child) for joint in joints])
        self._mount_rotation = np.reshape([joint.placement.rotation for joint in joints], (-1, 3, 3))
        self._mount_position = np.reshape([joint.placement.position for joint in joints], (-1, 3))
        self._axes = np.reshape([np.divide(joint.axis, np.linalg.norm(joint.axis)) for joint in joints], (-1, 3))
        self._slides = np.array([joint.kind == "prismatic" for joint in joints])
        self._in_q = robot.layout.position_indices([joint.name for joint in joints])
        self._in_v = indices([robot.layout.velocity_indices([joint.name])[0] for joint in joints])
        self._balls = [k for k, joint in enumerate(joints) if joint.kind == "ball"]

        mounts = [(contact.link, contact.placement) for contact in description.contacts]
        for loop in description.loops:
            mounts += [(loop.link_a, loop.placement_a), (loop.link_b, loop.placement_b)]
        self._carriers = indices([names.index(link) for link, _ in mounts])
        self._offsets = np.array([placement.position for _, placement in mounts])
        self._tips = [_tips(contact) for contact in description.contacts]
        self._imu_rotation, self._imu_position = description.imu.rotation, np.array(description.imu.position)
        self.q, self.v, self.imu = scene.start.copy(), np.zeros(robot.nv), np.zeros(10)
        self._imu_velocity = np.zeros(3)
        self._observe()
        self.hold()

    def step(self, torques: Array, push: float, sideways: float = 0.0, upward: float = 0.0) -> None:
        force = push, sideways, upward
        self._link.step(torques, *(force if self._origin is None else self._origin.rotation @ force))
        self._observe()

    def hold(self) -> None:
        """The simulator waits for its next step, so only the readings change."""
        self.v[:] = self.base_velocity[:] = self.imu[4:7] = 0.0
        self.imu[7:] = self._up @ self.base_rotation @ self._imu_rotation

    def idle(self) -> None:
        self._link.wait()

    def close(self) -> None:
        self._link.close()

    def foot_position(self, contact: int) -> list[float]:
        return self._points[contact]

    def loop_gap(self) -> float:
        ends = self._points[len(self._robot.contact_names) :]
        return max(map(math.dist, ends[::2], ends[1::2]), default=0.0)

    def touching(self) -> set[int]:
        """The simulator says which links touch a user's world. A terrain gives a steadier answer, for each foot."""
        if self._origin is not None:
            return {index for index in range(len(self._tips)) if self._touches[self._carriers[index]]}
        touching = set()
        for index, (tips, radius) in enumerate(self._tips):
            link = self._carriers[index]
            points = (self._position[link] + tips @ self._rotation[link].T).tolist()
            if any(self._terrain.clearance(x, z) < radius + _TOUCHING for x, _, z in points):
                touching.add(index)
        return touching

    def _observe(self) -> None:
        if self._origin is not None:
            self._measure_from(self._origin)
        self._observe_joints()
        rotation, spin = self.base_rotation, self._angular[0]
        if self._robot.layout.planar:
            self.q[:3] = *self.base_position[::2], self.pitch_and_speed()[0]
            self.v[:3] = *self.base_velocity[::2], spin[1]
        else:
            self.q[:3], self.q[3:7] = self.base_position, _quaternion(rotation)
            self.v[:3], self.v[3:6] = self.base_velocity @ rotation, spin @ rotation
        imu = rotation @ self._imu_rotation
        velocity = self.base_velocity + pin.skew(spin) @ rotation @ self._imu_position
        self.imu[:4], self.imu[4:7] = _quaternion(imu), spin @ imu
        self.imu[7:], self._imu_velocity = ((velocity - self._imu_velocity) / TICK + self._up) @ imu, velocity
        points = self._position[self._carriers] + _turned(self._rotation[self._carriers], self._offsets)
        self._points: list[list[float]] = points.tolist()

    def _measure_from(self, origin: pin.SE3) -> None:
        """Take the links' new state from the world's frame into the scene's."""
        self._position -= origin.translation
        for vectors in (self._position, self._linear, self._angular):
            vectors[:] = vectors @ origin.rotation
        self._rotation[:] = origin.rotation.T @ self._rotation

    def _observe_joints(self) -> None:
        parents, children = self._parents, self._children
        mount = self._rotation[parents] @ self._mount_rotation
        turn, axes = mount.transpose(0, 2, 1) @ self._rotation[children], _turned(mount, self._axes)
        skew = turn[:, (2, 0, 1), (1, 2, 0)] - turn[:, (1, 2, 0), (2, 0, 1)]
        angles, before = np.arctan2((skew * self._axes).sum(1), turn.trace(axis1=1, axis2=2) - 1), self.q[self._in_q]
        positions = before + (angles - before + math.pi) % math.tau - math.pi
        spins = self._angular[children] - self._angular[parents]
        speeds = (spins * axes).sum(1)
        if self._slides.any():
            arms = self._position[children] - self._position[parents]
            shifts = arms - _turned(self._rotation[parents], self._mount_position)
            slips = self._linear[children] - self._linear[parents] - np.cross(self._angular[parents], arms)
            positions, speeds = np.where(self._slides, (np.array([shifts, slips]) * axes).sum(2), (positions, speeds))
        self.q[self._in_q], self.v[self._in_v] = positions, speeds
        for k in self._balls:
            self.q[self._in_q[k] :][:4] = _quaternion(turn[k])
            self.v[self._in_v[k] :][:3] = spins[k] @ self._rotation[children[k]]


def _tips(contact: Contact) -> tuple[Array, float]:
    """The points with which the exported foot can touch, in its link's frame, and the radius around them."""
    solids = plain_foot(contact)
    kind, pose, size = solids[0]
    if kind == "sphere":
        return np.array([solid.pose.translation for solid in solids]), size[0]
    corners = itertools.product((-0.5, 0.5), (-0.5, 0.5), [-0.5])
    return np.array([pose.act(np.multiply(size, corner)) for corner in corners]), 0.0


def _turned(rotations: Array, vectors: Array) -> Array:
    return (rotations @ vectors[:, :, None])[:, :, 0]


def _quaternion(rotation: Array) -> Array:
    return pin.Quaternion(np.ascontiguousarray(rotation)).normalized().coeffs().copy()
