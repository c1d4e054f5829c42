"""The test protocols, judged on the simulator's truth: falls, and the moment and outcome of a push."""

import math
from collections import deque
from collections.abc import Sequence

from mft_wbc.model import MAX_TILT, FallCriteria, Robot, lowest_height, walks
from mft_wbc.scene import TICK, Terrain
from mft_wbc.simulation._plant import Plant
from mft_wbc.simulation._scenario import Push

_PUSH_TICKS = 10
_STEPS_BEFORE_PUSH = 6
_RECOVERY_TIME = 5.0
_RECOVERED_SPEED = 0.1
_STANDING_TIME = 0.7
_QUIET_TIME = 2.0
"""A robot that has taken no step for this long stands, and gets the protocol's push as it is (s)."""
_SHORTEST_SWING_TICKS = 50
"""A foot that is back on the ground sooner has bounced, not stepped."""
_LONGEST_HOP_TICKS = 20
"""The left foot may lift off this long before the right one lands. The push then comes with that landing."""


class Referee:
    """Call ``watch`` once per tick.

    Attributes:
        fall: Why the robot has fallen, or None.
        height: Of the base above the ankle of the foot that landed last.
        force: The forward push to apply over the coming tick (N).
        sideways_force: The same toward the left (N).
        pushes: The start time (s) and the push, for each push so far.
    """

    def __init__(self, robot: Robot, plant: Plant, terrain: Terrain, pushes: Sequence[Push]) -> None:
        self._plant, self._terrain = plant, terrain
        self._criteria = FallCriteria(robot, lowest_height(robot), MAX_TILT)
        self._walks, self._planar = walks(robot), robot.layout.planar
        self._waiting = list(pushes)
        self._acting: list[tuple[int, float, float]] = []
        self._air_ticks = [0] * len(robot.contact_names)
        self._stance = 0
        self._landings: deque[tuple[float, float]] = deque(maxlen=3)
        self._judge_at: float | None = None
        self.fall: str | None = None
        self.recovered: bool | None = None
        self.pushes: list[tuple[float, Push]] = []
        self.steps = 0
        self.height = self.force = self.sideways_force = 0.0

    def add_push(self, push: Push) -> None:
        self._waiting.append(push)

    def watch(self, tick: int, commanded_speed: float) -> None:
        plant, time = self._plant, tick * TICK
        x, _, z = plant.base_position.tolist()
        touching = plant.touching()
        for foot, air_ticks in enumerate(self._air_ticks):
            self._air_ticks[foot] = 0 if foot in touching else air_ticks + 1
            if self._walks and foot in touching and air_ticks >= _SHORTEST_SWING_TICKS:
                self._land(foot, time, x, commanded_speed)
        if touching and self._stance not in touching and self._air_ticks[self._stance] >= _SHORTEST_SWING_TICKS // 5:
            self._stance = min(touching)
        self.height = z - plant.foot_height(self._stance)
        self.fall = self._criteria.cause(z - self._terrain.height(x), plant.base_rotation.item(2, 2), plant.q)
        if self._waiting or self._acting:
            self._push(tick, time)
        if self._judge_at is not None and time >= self._judge_at + _STANDING_TIME:  # it takes no more steps
            forward, sideways = plant.pitch_and_speed()[1], 0.0 if self._planar else plant.base_velocity.item(1)
            self.recovered, self._judge_at = math.hypot(forward - commanded_speed, sideways) < _RECOVERED_SPEED, None

    def _land(self, foot: int, time: float, x: float, commanded_speed: float) -> None:
        self.steps += 1
        self._stance = foot
        self._landings.append((time, x))
        if self._judge_at is not None and time >= self._judge_at:
            then, there = self._landings[0]
            self.recovered = time > then and abs((x - there) / (time - then) - commanded_speed) < _RECOVERED_SPEED
            self._judge_at = None

    def _is_protocol_moment(self, time: float) -> bool:
        """Whether a push that has no time of its own starts now."""
        if not self._walks:
            return time >= _QUIET_TIME
        first_foot_lifts = 0 < self._air_ticks[0] <= _LONGEST_HOP_TICKS and self._stance != 0
        has_stopped = bool(self._landings) and time > self._landings[-1][0] + _QUIET_TIME
        return (self.steps >= _STEPS_BEFORE_PUSH and first_foot_lifts) or has_stopped

    def _push(self, tick: int, time: float) -> None:
        protocol_moment = self._is_protocol_moment(time)
        due = [push for push in self._waiting if (protocol_moment if push.time is None else time >= push.time)]
        for push in due:
            self._waiting.remove(push)
            self._acting.append((tick + _PUSH_TICKS, push.impulse / (_PUSH_TICKS * TICK), push.heading))
            self._judge_at, self.recovered = time + _RECOVERY_TIME, None
            self.pushes.append((time, push))
        self._acting = [acting for acting in self._acting if tick < acting[0]]
        self.force = sum(force * math.cos(heading) for _, force, heading in self._acting)
        self.sideways_force = sum(force * math.sin(heading) for _, force, heading in self._acting)
