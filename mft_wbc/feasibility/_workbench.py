"""A robot's dynamics and contact points, kept from one stance to the next. Making them costs a hundred solves."""

import functools
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
import pinocchio as pin

from mft_wbc.feasibility._contact_points import Points, place_points, points_of
from mft_wbc.feasibility._coupled import Terms, coupled_wrenches
from mft_wbc.kernels import Array, Indices, bind, indices, kernel
from mft_wbc.model import GRAVITY, Dynamics, Frames, Robot, torque_range

_of_thread = threading.local()


class Workbench:
    """Its arrays hold the state that was placed last.

    Attributes:
        names: Of all the robot's contact points.
        torques: A row of the motors' lowest torques, and a row of their highest.
    """

    def __init__(self, robot: Robot) -> None:
        self.robot, self.level = robot, np.tile(np.eye(3), (len(robot.contact_names), 1, 1))
        self._ground = self.level.copy()
        self.dynamics = dynamics = Dynamics(robot, self._ground)
        self.names, self.points = points_of(robot)
        self.torques = np.zeros((2, len(robot.actuator_names)))
        body = dynamics.mass_matrix, dynamics.bias, dynamics.loops, robot.layout.driven_v, dynamics.centroid.position
        self._terms = Terms(*body, self.points, float(robot.mass * GRAVITY), robot.layout.planar)
        arrays = self._terms, dynamics.frames, self._ground, robot.motors, dynamics.v, self.torques
        self._measure = bind(_measure, *arrays, then=(indices([]),))
        self._placed: Array | None = None
        self.points_on = functools.cache(self._points_on)

    @functools.cached_property
    def wrenches(self) -> Callable[..., Any]:
        """``coupled_wrenches`` in this state, without its first argument."""
        return bind(coupled_wrenches, self._terms, then=(indices([]), indices([]), self.torques, self.torques, 0.0))

    def place(self, q: Array, v: Array, ground: Array, chosen: Indices) -> tuple[float, float]:
        """Returns the widest gap of a loop, and how far the chosen points are from the CoM along any axis (m)."""
        self._placed, self._ground[:] = q, ground
        self.dynamics.update(q if self.robot.nq == self.robot.nv else pin.normalize(self.robot.model, q), v)
        return self._measure(chosen)

    def holds(self, q: Array) -> bool:
        """Whether this very array was placed last."""
        return q is self._placed

    def _points_on(self, contacts: tuple[str, ...]) -> tuple[tuple[int, ...], Indices, tuple[str, ...]]:
        """The contacts' indices, and their points' indices and names."""
        touching = tuple(self.robot.contact_index(name) for name in dict.fromkeys(contacts))
        chosen = [k for contact in touching for k in np.flatnonzero(self.points.contact == contact)]
        return touching, indices(chosen), tuple(self.names[k] for k in chosen)


def workbench_of(robot: Robot) -> Workbench:
    """Each thread keeps the one that it used last."""
    workbench = getattr(_of_thread, "workbench", None)
    if workbench is None or workbench.robot is not robot:
        workbench = _of_thread.workbench = Workbench(robot)
    return workbench


@kernel
def _measure(
    terms: Terms, frames: Frames, ground: Array, motors: Array, v: Array, torques: Array, chosen: Indices
) -> tuple[float, float]:
    points: Points = terms.points
    place_points(frames, ground, points)
    for k in range(motors.shape[0]):
        torques[0, k], torques[1, k] = torque_range(motors[k], v[terms.driven[k]])
    gap = farthest = 0.0
    for row in range(terms.loops.gap.shape[0]):
        gap = max(gap, abs(terms.loops.gap[row]))
    for point in chosen:
        for axis in range(3):
            farthest = max(farthest, abs(points.position[point, axis] - terms.com[axis]))
    return gap, farthest
