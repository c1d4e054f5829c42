"""The run behind the page, and what its user can do to it."""

import dataclasses
import math

from mft_wbc.config import Config
from mft_wbc.errors import MftWbcError
from mft_wbc.planning import Command
from mft_wbc.scene import Terrain
from mft_wbc.simulation import MAX_DURATION, Block, Pace, Push, Scenario, Simulation

FRAME_TICKS = 32
PUSH_TIME = 0.1
"""How long a push lasts (s)."""


class Session:
    """A ``Simulation`` whose command can change, and which can start again. Use it from one thread.

    Attributes:
        command: What the robot is told from the next tick on.
        ending: Why the run has ended, or None while it goes on.
    """

    def __init__(self, config: Config, terrain: Terrain, seed: int = 0) -> None:
        self.command = Command()
        self._scenario = Scenario(MAX_DURATION, lambda _: self.command, terrain=terrain, seed=seed)
        self._config = config
        self._start()

    def _start(self) -> None:
        self.simulation = Simulation(self._scenario, self._config)
        self._blocks, self._pace = self.simulation.blocks(FRAME_TICKS), Pace()
        self.ending: str | None = None

    def advance(self) -> Block | None:
        """Simulate one frame, no faster than real time. None once the run has ended."""
        if self.ending:
            return None
        self._pace.wait(self.simulation.ticks)
        try:
            block = next(self._blocks)
        except MftWbcError as error:  # the simulation diverged
            self.ending = str(error)
            return None
        if self.simulation.finished:
            self.ending = self.simulation.summary().cause or "the limit of one day"
        return block

    def push(self, impulse: float, heading_degrees: float) -> None:
        self.simulation.referee.add_push(Push(impulse, 0.0, math.radians(heading_degrees), PUSH_TIME))

    def switch_mft(self) -> None:
        """In mid-run. It raises ``InputError``, and changes nothing, if the robot has no polyhedron to switch on."""
        enabled = not self._config.mft.enabled
        self.simulation.loop.use_mft(enabled)
        self._config = self._config.override({"mft": {"enabled": enabled}})

    def switch_standing(self) -> None:
        self.command = dataclasses.replace(self.command, stand=not self.command.stand)

    def reset(self) -> None:
        """Put the robot back at the start, with a new controller."""
        if self.simulation.ticks or self.ending:  # a key that is held down asks many times between two frames
            self.simulation.plant.close()
            self._start()
