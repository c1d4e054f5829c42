"""What a simulator is given: the robot as it really is, standing on its ground."""

import functools
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc.config import Config, SimulationSettings
from mft_wbc.kernels import Array
from mft_wbc.model import GRAVITY, Joint, Robot, RobotDescription, own_mjcf
from mft_wbc.scene._terrain import Terrain
from mft_wbc.scene._world_file import WorldFile

if TYPE_CHECKING:
    from mft_wbc.model.loading.mjcf import MjcfFile

TICK_NS = 1_000_000
TICK = TICK_NS * 1e-9
"""Every simulator advances by this much for each command (s)."""
_DEPTH, _RUN_OUT = 0.1, 1000.0
_WIDTH_ON_BOOM, _WIDTH_IN_SPACE = 2.0, 200.0


class Slab(NamedTuple):
    """A box whose top is one straight piece of the terrain."""

    centre: tuple[float, float, float]
    pitch: float
    size: tuple[float, float, float]


@dataclass(frozen=True)
class Scene:
    """``payload`` and ``com_offset`` change the base, as the ``simulation`` section of a config does."""

    robot: Robot
    terrain: Terrain = field(default_factory=Terrain)
    friction: float = 0.8
    payload: float = 0.0
    com_offset: float = 0.0
    mjcf: "MjcfFile | None" = None
    """The robot's own file, which MuJoCo runs in place of an export."""
    flaws: SimulationSettings = field(default_factory=SimulationSettings)
    """Only its flaws of the joints are read."""
    world: WorldFile | None = None
    """A user's, which takes the place of the terrain."""
    origin: pin.SE3 = field(default_factory=pin.SE3.Identity)
    """Where in that world the scene's own frame is: on the ground under the start, with x along the heading."""
    posture: Array | None = None
    """A q to start from, in place of the home posture on the ground."""
    stands_in_for: Robot | None = None
    """The run's robot, if this scene's is only a probe."""

    @property
    def gravity(self) -> Array:
        """In the scene's frame."""
        return np.array(self.world.content.gravity if self.world else (0.0, 0.0, -GRAVITY)) @ self.origin.rotation

    def is_the_robot(self, links: Iterable[str | None]) -> bool:
        """Whether a model with these links, in a user's world, is a copy of the run's robot."""
        return {link.name for link in (self.stands_in_for or self.robot).description.links} <= set(links)

    @functools.cached_property
    def description(self) -> RobotDescription:
        base, *others = self.robot.description.links
        changes = {"mass": base.mass + self.payload, "com": (base.com[0] + self.com_offset, *base.com[1:])}
        links, joints = (
            (base.model_copy(update=changes), *others),
            tuple(map(self._worn, self.robot.description.joints)),
        )
        return self.robot.description.model_copy(update={"links": links, "joints": joints})

    def _worn(self, joint: Joint) -> Joint:
        for motor in self.robot.description.actuators:
            if motor.joint == joint.name:
                friction = joint.friction + self.flaws.motor_friction * motor.max_torque
                armature = joint.armature * self.flaws.armature_factor
                return joint.model_copy(update={"friction": friction, "armature": armature})
        return joint

    def joints_in_loops(self) -> list[Joint]:
        """The hinges and sliders between the two ends of any loop."""
        carriers = {joint.child: joint for joint in self.description.joints}

        def above(link: str) -> set[str]:
            return {carriers[link].name} | above(carriers[link].parent) if link in carriers else set()

        names = {name for loop in self.description.loops for name in above(loop.link_a) ^ above(loop.link_b)}
        return [joint for joint in self.description.joints if joint.name in names and joint.kind != "ball"]

    @functools.cached_property
    def start(self) -> Array:
        """q: the home posture, on the ground at x = 0."""
        if self.posture is not None:
            return self.posture
        q = self.robot.home.copy()
        if self.robot.description.base != "fixed":
            q[self.robot.layout.height_index] += self.terrain.height(0.0)
        return q

    @functools.cached_property
    def poses(self) -> dict[str, pin.SE3]:
        """Of each link in the world, at the start."""
        data = self.robot.model.createData()
        pin.forwardKinematics(self.robot.model, data, self.start)
        return {link: data.oMi[index].copy() for link, index in self.robot.tree.link_ids.items()}

    @property
    def floor(self) -> float:
        """z of the plane that lies under all of the terrain."""
        return float(self.terrain.points[:, 1].min())

    def pieces(self) -> list[tuple[Array, Array]]:
        """The ends (x, z) of each straight piece of the terrain that rises above the floor."""
        points = self.terrain.points
        points = np.r_[[points[0] - (_RUN_OUT, 0.0)], points, [points[-1] + (_RUN_OUT, 0.0)]]
        return [
            (start, end)
            for start, end in itertools.pairwise(points)
            if end[0] - start[0] >= 1e-4 and not start[1] == end[1] == self.floor
        ]

    def slabs(self) -> list[Slab]:
        """Those pieces as boxes, which simulators collide most reliably. A level box reaches below the floor."""
        slabs, width = [], _WIDTH_ON_BOOM if self.robot.layout.planar else _WIDTH_IN_SPACE
        for start, end in self.pieces():
            (run, rise), (x, z) = (end - start).tolist(), ((start + end) / 2).tolist()
            pitch, depth = -math.atan2(rise, run), _DEPTH if rise else z - self.floor + _DEPTH
            centre = x - math.sin(pitch) * depth / 2, 0.0, z - math.cos(pitch) * depth / 2
            slabs.append(Slab(centre, pitch, (math.hypot(run, rise), width, depth)))
        return slabs


def scene_of(robot: Robot, config: Config, terrain: Terrain) -> Scene:
    settings = config.simulation
    mjcf = own_mjcf(config.robot, robot.description)
    return Scene(robot, terrain, settings.friction, settings.payload, settings.com_offset, mjcf, settings)
