"""What the page shows of one moment, in the simulator's world."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc.kernels import Array
from mft_wbc.mft import lti
from mft_wbc.scene import TICK
from mft_wbc.simulation import Block, Simulation

_MOST_FOOTPRINTS = 100
_PUSH_SHOWN = 0.6
_MEAN_TICKS = 1000
_STRIP_WIDTH = 0.5
"""On a boom the area is a span along x. It is drawn this wide, as a share of the robot's height."""


class Frame(NamedTuple):
    time: float
    q: Array
    base: Array
    soles: Array
    """A row for each foot: its lowest point."""
    forces: Array
    """A row for each foot: the controller's estimate of the ground's force, or zero in the air (N)."""
    targets: Array
    """The footholds that the feet in the air aim for."""
    footprints: Array
    """Where the feet landed last."""
    area: Array
    """The corners (x, y) of the planner's support area. It may have none."""
    push: Array | None
    """The direction of a push that has just come."""
    speeds: tuple[float, float, float]
    """Forward, sideways and turning, as means over about a second."""
    height: float
    lti: list[float]


class Observer:
    """Makes a frame of each block of one run."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation, self._robot = simulation, simulation.loop.robot
        self._radii = np.array([(0.0, 0.0, foot.radius) for foot in self._robot.description.contacts])
        self._footprints: deque[Array] = deque(maxlen=_MOST_FOOTPRINTS)
        self._travels = deque([(0, np.zeros(3))])
        self._pushes, self._push_direction = 0, np.zeros(3)

    def frame(self, block: Block) -> Frame:
        simulation, last = self.simulation, block[-1]
        feet = np.array([simulation.plant.foot_position(foot) for foot in range(len(self._radii))])
        soles, touching = feet - self._radii, np.isin(np.arange(len(feet)), list(simulation.plant.touching()))
        self._footprints.extend(soles[block["landed"].any(axis=0)])
        to_world = self._estimate_to_world(feet)
        forces = np.nan_to_num(block["estimated_force"]).mean(axis=0) @ to_world.rotation.T
        targets = simulation.loop.planner.footholds @ to_world.rotation.T + to_world.translation
        return Frame(
            time=simulation.ticks * TICK,
            q=simulation.plant.q.copy(),
            base=simulation.plant.base_position.copy(),
            soles=soles,
            forces=forces * touching[:, None],
            targets=targets[~touching & (not simulation.loop.planner.standing)],
            footprints=np.reshape(self._footprints, (-1, 3)),
            area=self._area() @ to_world.rotation[:2, :2].T + to_world.translation[:2],
            push=self._push(last["travel"][2]),
            speeds=self._speeds(last["travel"].copy()),
            height=float(last["height"]),
            lti=[float(lti(*limb.transmission(block["q"][-1:]))[0]) for limb in simulation.tally.limbs],
        )

    def _estimate_to_world(self, feet: Array) -> pin.SE3:
        """The controller's world drifts from the true one. This lays its heading and its feet on the true ones."""
        state = self.simulation.estimate
        if state is None:
            return pin.SE3.Identity()
        error = self.simulation.plant.base_rotation @ state.base_rotation.T
        turn = pin.rpy.rpyToMatrix(0.0, 0.0, math.atan2(error[1, 0], error[0, 0]))
        return pin.SE3(turn, feet.mean(axis=0) - turn @ state.foot_position.mean(axis=0))

    def _area(self) -> Array:
        planner = self.simulation.loop.planner
        if planner.support_span is None:
            return np.zeros((0, 2))
        if not self._robot.layout.planar:
            return np.reshape(planner.support_area, (-1, 2))
        (rear, front), side = planner.support_span, _STRIP_WIDTH * self._robot.home_height / 2
        return np.array([(rear, -side), (front, -side), (front, side), (rear, side)])

    def _push(self, heading: float) -> Array | None:
        pushes = self.simulation.referee.pushes
        if len(pushes) > self._pushes:
            self._pushes, angle = len(pushes), heading + pushes[-1][1].heading
            self._push_direction = np.array([math.cos(angle), math.sin(angle), 0.0])
        is_recent = pushes and self.simulation.ticks * TICK < pushes[-1][0] + _PUSH_SHOWN
        return self._push_direction if is_recent else None

    def _speeds(self, travel: Array) -> tuple[float, float, float]:
        """The mean is over whole strides if there is one, since the base sways within a stride."""
        ticks, stride = self.simulation.ticks, self.simulation.referee.stride_time / TICK
        span = stride * max(round(_MEAN_TICKS / stride), 1) if 0 < stride < 2 * _MEAN_TICKS else _MEAN_TICKS
        self._travels.append((ticks, travel))
        while self._travels[0][0] < ticks - 3 * _MEAN_TICKS:
            self._travels.popleft()
        times, travels = zip(*self._travels, strict=True)
        before = [np.interp(ticks - span, times, column) for column in np.transpose(travels)]
        forward, sideways, turn = ((travel - before) / (span * TICK)).tolist()
        return forward, sideways, turn
