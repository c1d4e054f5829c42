"""A robot's torque limits in a support area, for when only the places of its base and its feet are known."""

import math
import threading
from typing import Any, NamedTuple

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from mft_wbc.errors import unknown_name
from mft_wbc.feasibility._area import SupportArea
from mft_wbc.feasibility._caron import stance_wrenches
from mft_wbc.feasibility._convex_set import checked_vector
from mft_wbc.feasibility._stance import Stance, generators
from mft_wbc.feasibility._wrench_set import Kind, check_plane
from mft_wbc.kernels import (
    Array,
    Flags,
    Indices,
    accumulate,
    add,
    add_square,
    bind,
    cholesky,
    clear,
    column,
    copy,
    cross,
    dot,
    inner,
    kernel,
    rotation_between,
    solve_lower,
    solve_lower_transposed,
    vector,
)
from mft_wbc.model import (
    ANGULAR,
    FIRST_CONTACT,
    GRAVITY,
    Closure,
    Dynamics,
    Frames,
    KinematicArrays,
    Kinematics,
    Robot,
    move_joints,
)

_MOST_STEPS, _SETTLED = 30, 1e-4
"""The search for a posture ends after so many steps, or after one shorter than this (rad)."""
_LOOP_WEIGHT, _TURN_WEIGHT, _LEAST_DAMPING = 1e4, 0.1, 1e-5
"""Against a foot's error of position. Lengths are shares of the home height."""


class _Search(NamedTuple):
    base_nv: int
    length: float
    force_contact: Indices
    force_axis: Indices
    stands: Flags
    positions: Array
    rotations: Array
    """Where each foot's frame should be."""
    system: Array
    step: Array
    row: Array
    places: Indices


class LegLimits:
    """Support areas in which no motor is past its largest torque.

    The robot is at rest under a level base, which faces the mean of the contacts' yaws. Its legs move as little from
    home as brings the feet to their places. A foot that is out of reach takes the limits of the nearest posture.
    A foot with several contacts is put at their mean.
    """

    def __init__(self, robot: Robot) -> None:
        layout, feet, nv = robot.layout, len(robot.contact_names), robot.nv
        self._robot, self._kinematics, self._dynamics = robot, Kinematics(robot.tree), Dynamics(robot)
        self._closure = Closure(robot, self._kinematics, layout.passive_v, inputs=layout.driven_v.tolist())
        self._search = _Search(
            base_nv=layout.base_nv,
            length=max(robot.home_height, 1e-3),
            force_contact=robot.force_contact,
            force_axis=robot.force_axis,
            stands=np.zeros(feet, dtype=bool),
            positions=np.zeros((feet, 3)),
            rotations=np.zeros((feet, 3, 3)),
            system=np.zeros((nv, nv)),
            step=np.zeros(nv),
            row=np.zeros(nv),
            places=np.zeros(nv, dtype=np.int64),
        )
        self._step = bind(_step, self._kinematics.arrays, self._search)
        terms = self._dynamics.frames, self._closure.motions, np.zeros((len(layout.driven_v), 6))
        self._relieve = bind(_relieve, *terms, then=(0, np.zeros(3), np.zeros((1, 6)), np.zeros((1, 1))))
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return LegLimits, (self._robot,)

    def support_area(
        self, stance: Stance, base_position: ArrayLike, kind: Kind = "pendular", plane_height: float = 0.0
    ) -> SupportArea:
        """As ``support_area`` gives it, within the torque limits. Each contact's name says whose foot it is."""
        check_plane(kind, plane_height)
        with self._lock:
            rows, bounds = self._torque_rows(stance, checked_vector("base_position", base_position, 3), kind)
        return stance_wrenches(stance, rows, bounds).support_area(kind, plane_height)

    def _torque_rows(self, stance: Stance, base: Array, kind: Kind) -> tuple[Array, Array]:
        """The limits as rows · x ≤ bounds, where x has the force along each of the stance's rays."""
        robot, search, feet = self._robot, self._search, self._pose(stance, base)
        wrenches, _, owners = generators(stance, stance.com)
        rays, reliefs = np.ascontiguousarray(wrenches.T), np.zeros((len(owners), len(robot.motors)))
        ends = np.searchsorted(owners, range(len(feet) + 1)).tolist()
        for foot, start, end in zip(feet, ends, ends[1:], strict=False):
            self._relieve(foot, stance.com - search.positions[foot], rays[start:end], reliefs[start:end])

        # |gravity − reliefs · x| ≤ torque
        gravity, torques = self._closure.motions @ self._dynamics.bias, robot.motors[:, 0]
        rows, bounds = np.concatenate([reliefs.T, -reliefs.T]), np.concatenate([torques + gravity, torques - gravity])
        matters = np.abs(rows).max(axis=1, initial=0.0) > 1e-9
        if kind != "full" and (wrenches[2] > 0.0).all():  # the rays carry just the weight, so most rows cannot bind
            matters &= stance.mass * GRAVITY * (rows / wrenches[2]).max(axis=1, initial=0.0) > bounds
        return rows[matters], bounds[matters]

    def _pose(self, stance: Stance, base: Array) -> list[int]:
        """Find the posture, and compute its dynamics. Returns each contact's foot."""
        robot, search, q, feet = self._robot, self._search, self._kinematics.q, []
        search.stands[:], search.positions[:], search.rotations[:] = False, 0.0, 0.0
        for contact in stance.contacts:
            if contact.name not in robot.contact_names:
                raise unknown_name("foot", contact.name, robot.contact_names)
            feet.append(robot.contact_names.index(contact.name))
        for foot, contact in zip(feet, stance.contacts, strict=True):
            rotation, count = pin.rpy.rpyToMatrix(*contact.rpy), feet.count(foot)
            centre = contact.position + robot.description.contacts[foot].radius * rotation[:, 2]
            search.stands[foot] = True
            search.positions[foot] += centre / count
            search.rotations[foot] += rotation / count
        q[:] = robot.home
        if robot.layout.planar:
            q[:2] = base[0], base[2]
        elif robot.layout.base_nv:
            yaws = [contact.rpy[2] for contact in stance.contacts]
            half = math.atan2(sum(map(math.sin, yaws)), sum(map(math.cos, yaws))) / 2
            q[:7] = *base, 0.0, 0.0, math.sin(half), math.cos(half)
        for _ in range(_MOST_STEPS):
            self._kinematics.place()
            if not self._step() > _SETTLED:
                break
        self._closure.solve(math.inf)
        self._dynamics.update(q, 0.0)
        return feet


@kernel
def _step(arrays: KinematicArrays, search: _Search) -> float:
    """Take a damped step toward the feet's places, and return its length.

    The damping grows with the error (Sugihara), so a leg that cannot reach comes to rest stretched.
    """
    frames, loops, system, step, scale = arrays.frames, arrays.loops, search.system, search.step, 1 / search.length
    clear(step)
    for j in range(step.shape[0]):
        clear(system[j])
    damping = _LEAST_DAMPING
    for k in range(loops.gap.shape[0]):
        copy(search.row, loops.jacobian[k])
        _pull(search, -loops.gap[k], _LOOP_WEIGHT * scale**2)
    for k in range(search.force_axis.shape[0]):
        foot, axis = search.force_contact[k], search.force_axis[k]
        frame = FIRST_CONTACT + foot
        if search.stands[foot] and axis < ANGULAR:
            copy(search.row, frames.jacobian[frame, axis])
            damping += _pull(search, search.positions[foot, axis] - frames.position[frame, axis], scale**2)
        elif search.stands[foot]:
            about = column(frames.rotation[frame], axis - ANGULAR)
            for j in range(step.shape[0]):
                search.row[j] = dot(about, column(frames.jacobian[frame], j, ANGULAR))
            error = dot(about, rotation_between(frames.rotation[frame], search.rotations[foot]))
            damping += _pull(search, error, _TURN_WEIGHT)
    for j in range(step.shape[0]):
        system[j, j] += damping
    if not cholesky(system, step.shape[0]):
        return 0.0
    solve_lower(system, step)
    solve_lower_transposed(system, step)
    move_joints(arrays.bodies, arrays.q, step)
    return math.sqrt(inner(step, step))


@kernel
def _pull(search: _Search, error: float, weight: float) -> float:
    """Ask that ``search.row`` times the step be the error, with the base held still. Returns the error's cost."""
    clear(search.row[: search.base_nv])
    add_square(search.system, search.row, weight, search.places)
    accumulate(search.step, search.row, weight * error)
    return weight * error * error


@kernel
def _relieve(
    frames: Frames, motions: Array, twists: Array, foot: int, to_com: Array, rays: Array, reliefs: Array
) -> None:
    """For each ray, which is a wrench about the CoM: the torque that it takes off each motor."""
    for motor in range(motions.shape[0]):
        for axis in range(6):
            twists[motor, axis] = inner(motions[motor], frames.jacobian[FIRST_CONTACT + foot, axis])
    for ray in range(rays.shape[0]):
        force = vector(rays[ray])
        moment = add(vector(rays[ray], ANGULAR), cross(vector(to_com), force))
        for motor in range(motions.shape[0]):
            reliefs[ray, motor] = dot(force, vector(twists[motor])) + dot(moment, vector(twists[motor], ANGULAR))
