"""The test protocols, judged on the simulator's truth: falls, and the moment and outcome of a push."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from mft_wbc.model import MAX_TILT, FallCriteria, Robot, lowest_height
from mft_wbc.scene import TICK, Terrain
from mft_wbc.simulation._odometer import Odometer
from mft_wbc.simulation._plant import Plant
from mft_wbc.simulation._scenario import Push

_STRIDES_BEFORE_PUSH = 3
_RECOVERY_TIME = 5.0
_RECOVERED_SPEED = 0.1
_STANDING_TIME = 0.7
_QUIET_TIME = 2.0
"""A robot that has taken no step for this long stands, and gets the protocol's push as it is (s)."""
_SHORTEST_SWING_TICKS = 50
"""A foot that is back on the ground sooner has bounced, not stepped."""
_LONGEST_HOP_TICKS = 20
"""The first foot may lift off this long before another one lands. The push then comes with that landing."""


class _Landing(NamedTuple):
    """When a foot landed, and how far the base had gone by then."""

    time: float
    forward: float
    left: float


class Referee:
    """Call ``watch`` once per tick. In a stride, each foot lands once.

    Attributes:
        fall: Why the robot has fallen, or None.
        recovered: Whether it recovered from the last push, or None until that is judged.
        odometer: The base's motion in the frame of its heading.
        steps: How many times a foot has landed after a swing.
        landed: For each foot, whether it did so on this tick.
        height: Of the base above the ankle of the foot that landed last.
        force: The push to apply over the coming tick, along the world's x (N).
        sideways_force: The same along the world's y (N).
        pushes: The start time (s) and the push, for each push so far.
    """

    def __init__(self, robot: Robot, plant: Plant, terrain: Terrain | None, pushes: Sequence[Push]) -> None:
        """With no ``terrain``, as in a user's world, the ground is as high as where the stance foot last touched it."""
        self._plant, self._terrain = plant, terrain
        self._radii, self._ground = [contact.radius for contact in robot.description.contacts], 0.0
        self._criteria = FallCriteria(robot, lowest_height(robot), MAX_TILT)
        self._planar, self._feet = robot.layout.planar, len(robot.contact_names)
        self._waiting = list(pushes)
        self._acting: list[tuple[int, float, float]] = []
        self._air_ticks = [0] * self._feet
        self._stance = 0
        self._landings: deque[_Landing] = deque(maxlen=self._feet + 1)  # a stride, from end to end
        self._judge_at: float | None = None
        self.odometer = Odometer(plant, self._planar)
        self.fall: str | None = None
        self.recovered: bool | None = None
        self.pushes: list[tuple[float, Push]] = []
        self.steps = 0
        self.landed = [False] * self._feet
        self.height = self.force = self.sideways_force = 0.0

    @property
    def stride_time(self) -> float:
        """How long the last stride took (s). Zero until there has been a whole one."""
        return self._landings[-1].time - self._landings[0].time if len(self._landings) > self._feet else 0.0

    def add_push(self, push: Push) -> None:
        self._waiting.append(push)

    def watch(self, tick: int, speed: float, sideways: float = 0.0) -> None:
        """``speed`` and ``sideways`` are the commanded speeds, to which a pushed robot must return."""
        plant, time = self._plant, tick * TICK
        x, _, z = plant.base_position.tolist()
        commanded = speed, 0.0 if self._planar else sideways
        self.odometer.update()
        touching = plant.touching()
        for foot, air_ticks in enumerate(self._air_ticks):
            self._air_ticks[foot] = 0 if foot in touching else air_ticks + 1
            self.landed[foot] = foot in touching and air_ticks >= _SHORTEST_SWING_TICKS
            if self.landed[foot]:
                self._land(foot, time, commanded)
        if touching and self._stance not in touching and self._air_ticks[self._stance] >= _SHORTEST_SWING_TICKS // 5:
            self._stance = min(touching)
        self.height = z - plant.foot_height(self._stance)
        if self._terrain is not None:
            self._ground = self._terrain.height(x)
        elif self._stance in touching:
            self._ground = z - self.height - self._radii[self._stance]
        self.fall = self._criteria.cause(z - self._ground, plant.base_rotation.item(2, 2), plant.q)
        if self._waiting or self._acting:
            self._push(tick, time)
        if self._judge_at is not None and time >= self._judge_at + _STANDING_TIME:  # it takes no more steps
            self._judge(self.odometer.velocity(), commanded)

    def _land(self, foot: int, time: float, commanded: tuple[float, float]) -> None:
        self.steps += 1
        self._stance = foot
        self._landings.append(_Landing(time, *self.odometer.travel[:2]))
        if self._judge_at is not None and time >= self._judge_at:
            first, last = self._landings[0], self._landings[-1]
            if stride := last.time - first.time:
                self._judge(((last.forward - first.forward) / stride, (last.left - first.left) / stride), commanded)
            else:  # its first step comes only now
                self.recovered, self._judge_at = False, None

    def _judge(self, velocity: tuple[float, float], commanded: tuple[float, float]) -> None:
        self.recovered, self._judge_at = math.dist(velocity, commanded) < _RECOVERED_SPEED, None

    def _is_protocol_moment(self, time: float) -> bool:
        """Whether a push that has no time of its own starts now."""
        if not self._landings:
            return time >= _QUIET_TIME
        first_foot_lifts = 0 < self._air_ticks[0] <= _LONGEST_HOP_TICKS and self._stance != 0
        has_stopped = time > self._landings[-1].time + _QUIET_TIME
        return (self.steps >= _STRIDES_BEFORE_PUSH * self._feet and first_foot_lifts) or has_stopped

    def _push(self, tick: int, time: float) -> None:
        protocol_moment = self._is_protocol_moment(time)
        due = [push for push in self._waiting if (protocol_moment if push.time is None else time >= push.time)]
        for push in due:
            self._waiting.remove(push)
            ticks = round(push.duration / TICK)
            self._acting.append((tick + ticks, push.impulse / (ticks * TICK), self.odometer.travel[2] + push.heading))
            self._judge_at, self.recovered = time + _RECOVERY_TIME, None
            self.pushes.append((time, push))
        self._acting = [acting for acting in self._acting if tick < acting[0]]
        self.force = sum(force * math.cos(direction) for _, force, direction in self._acting)
        self.sideways_force = sum(force * math.sin(direction) for _, force, direction in self._acting)
