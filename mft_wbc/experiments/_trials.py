"""Single runs by the test protocols."""

import math

from mft_wbc.config import Config
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, Simulation, Summary

DIRECTIONS = {"forward": 1, "backward": -1, "left": 2, "right": -2}
PHASES = (0.0, 0.25, 0.5, 0.75)
"""The shares of a stride at which a robot in space meets a push or a step."""
SPATIAL_PUSH_TIME = 0.1
"""How long a push on a robot in space lasts (s)."""
_LONGEST_TRIAL = 30.0


def directed_push(direction: int, impulse: float, time: float | None = None, duration: float = Push.duration) -> Push:
    """``direction`` is one of ``DIRECTIONS``."""
    sideways = direction in (DIRECTIONS["left"], DIRECTIONS["right"])
    return Push(impulse if direction > 0 else -impulse, time, math.pi / 2 if sideways else 0.0, duration)


def pushed(config: Config, command: Command, push: Push, seed: int, simulator: str = "mujoco") -> Summary:
    """A run with one push. It ends as soon as that has been judged."""
    simulation = Simulation(Scenario(_LONGEST_TRIAL, command, [push], seed=seed, simulator=simulator), config)
    return simulation.run(until=lambda: simulation.referee.recovered is not None)


def phase_times(config: Config, command: Command, seed: int, simulator: str = "mujoco") -> list[float]:
    """The protocol's moment for a push, and the other phases of the stride that begins then (s).

    They hold for every run with these arguments, since runs repeat exactly. There are none if the robot falls first.
    """
    simulation = Simulation(Scenario(_LONGEST_TRIAL, command, [Push(0.0)], seed=seed, simulator=simulator), config)
    referee = simulation.referee
    simulation.run(until=lambda: bool(referee.pushes))
    return [start + phase * referee.stride_time for start, _ in referee.pushes for phase in PHASES]
