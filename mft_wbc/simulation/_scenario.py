"""What happens in a run."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from mft_wbc.errors import InputError, unknown_name
from mft_wbc.planning import Command
from mft_wbc.scene import TICK, Terrain, WorldFile
from mft_wbc.simulation._plant import SIMULATORS

MAX_DURATION = 86_400.0
MAX_IMPULSE = 1000.0
_LONGEST_PUSH = 2.0


@dataclass(frozen=True)
class Push:
    """A horizontal impulse on the base's CoM, as a constant force.

    Raises:
        InputError: A number is not finite, the impulse is over 1000 N·s, the time is negative, or the duration is not
            from 1 ms to 2 s.
    """

    impulse: float
    """Its size. A positive one acts along ``heading``, which by default is forward (N·s)."""
    time: float | None = None
    """When it starts (s). None follows the test protocol: it starts when the first foot lifts off after three strides,
    which are six steps of a biped, or when the robot has stood for 2 s.
    """
    heading: float = 0.0
    """Its direction, from where the robot faces as it starts toward the robot's left (rad). A planar robot feels only
    the forward part.
    """
    duration: float = 0.01
    """How long it lasts, rounded to 1 ms (s)."""

    def __post_init__(self) -> None:
        if not abs(self.impulse) <= MAX_IMPULSE:
            raise InputError(f"a push must be finite and at most {MAX_IMPULSE:g} N·s (got {self.impulse})")
        if not math.isfinite(self.heading):
            raise InputError(f"a push's heading must be finite (got {self.heading})")
        if self.time is not None and not 0 <= self.time < math.inf:
            raise InputError(f"a push's time must be finite and not negative (got {self.time})")
        if not TICK <= self.duration <= _LONGEST_PUSH:
            raise InputError(f"a push's duration must be from {TICK:g} to {_LONGEST_PUSH:g} s (got {self.duration})")


@dataclass(frozen=True)
class Scenario:
    """What happens in a run. The same scenario and config always give the same run.

    Raises:
        InputError: The duration is not from 2 ms to a day, the seed is negative, or the simulator is unknown. Or
            the world cannot be read, is not in the simulator's format, or comes with a terrain.
    """

    duration: float = 10.0
    """The simulated time (s). A fall or a fault ends the run sooner."""
    command: Command | Callable[[float], Command] = field(default_factory=Command)
    """One command, or a function from the time (s) to a command."""
    pushes: Sequence[Push] = ()
    """The pushes on the robot, in any order."""
    terrain: Terrain = field(default_factory=Terrain)
    """The ground. The controller is not told of it."""
    seed: int = 0
    """Chooses the sensors' noise."""
    simulator: str = "mujoco"
    """``mujoco``, ``dart``, ``gazebo-classic``, ``gazebo`` or ``webots``."""
    world: WorldFile | None = None
    """A world of your own, in place of the terrain. It must be in the simulator's format."""

    def __post_init__(self) -> None:
        if not 2 * TICK <= self.duration <= MAX_DURATION:
            raise InputError(f"the duration must be from {2 * TICK:g} to {MAX_DURATION:g} s (got {self.duration})")
        if self.seed < 0:
            raise InputError(f"the seed must not be negative (got {self.seed})")
        if self.simulator not in SIMULATORS:
            raise unknown_name("simulator", self.simulator, SIMULATORS)
        if self.world is None:
            return
        if not self.terrain.is_level or self.terrain.height(0.0):
            raise InputError(f"{self.world.path}: a world has its own ground; leave out the terrain")
        if self.simulator not in (content := self.world.content).simulators:
            others = " or ".join(content.simulators)
            raise InputError(f"{self.world.path}: {content.format} worlds run in {others}, not in {self.simulator}")
