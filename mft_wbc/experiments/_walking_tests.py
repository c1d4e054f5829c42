"""The speeds that a robot holds, and the step that it climbs blind. ``sweep`` can run the two that take a dict."""

from typing import Any

from mft_wbc.config import Config
from mft_wbc.experiments._trials import PHASES
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, Simulation, Terrain

_SETTLING_TIME = 3.0
_CLIMBING_SPEED = 0.5
_PAST_THE_EDGE = 1.0
"""A robot has climbed a step once its base is this far beyond the edge (m)."""
_LONGEST_CLIMB = 15.0
_HIGHEST_STEP_CM = 100


def held_speeds(
    config: dict[str, Any],
    speed: float = 0.0,
    sideways: float = 0.0,
    turn: float = 0.0,
    seed: int = 0,
    duration: float = 8.0,
    simulator: str = "mujoco",
) -> dict[str, Any]:
    """The fields of ``Motion`` over ``duration``, after 3 s of settling. They hold only if ``cause`` is None."""
    command = Command(speed, sideways=sideways, turn=turn)
    scenario = Scenario(_SETTLING_TIME + duration, command, seed=seed, simulator=simulator)
    simulation = Simulation(scenario, Config(**config))
    cause = simulation.run().cause
    return {**simulation.tally.motion(since=_SETTLING_TIME)._asdict(), "cause": cause}


def step_edges(config: Config, seed: int, simulator: str = "mujoco") -> list[float]:
    """Four places along x, evenly spaced over a stride, that a robot at 0.5 m/s reaches after it has settled (m)."""
    simulation = Simulation(Scenario(_SETTLING_TIME, Command(_CLIMBING_SPEED), seed=seed, simulator=simulator), config)
    simulation.run()
    first = simulation.tally.distance + simulation.loop.robot.home_height  # clear of the feet in front
    return [first + phase * _CLIMBING_SPEED * simulation.referee.stride_time for phase in PHASES]


def climb(config: Config, rise: float, edge: float, seed: int, simulator: str = "mujoco") -> str | None:
    """Walk at 0.5 m/s into a step of ``rise`` at x = ``edge`` (m). Returns why that failed, or None."""
    terrain = Terrain([(edge, 0.0), (edge, rise)])
    scenario = Scenario(_LONGEST_CLIMB, Command(_CLIMBING_SPEED), terrain=terrain, seed=seed, simulator=simulator)
    simulation = Simulation(scenario, config)

    def is_up() -> bool:
        return simulation.plant.base_position.item(0) > edge + _PAST_THE_EDGE

    cause = simulation.run(until=is_up).cause
    return cause or (None if is_up() else "it did not get past the edge")


def highest_step(
    config: dict[str, Any], seed: int = 0, simulator: str = "mujoco", first: float = 0.01
) -> dict[str, Any]:
    """Raise the step by 1 cm, from ``first`` (m), until it fails at any of the four edges. Zero if the first fails."""
    settings = Config(**config)
    edges, best, failure = step_edges(settings, seed, simulator), 0.0, None
    for centimetres in range(round(100 * first), _HIGHEST_STEP_CM + 1):
        failures = (climb(settings, centimetres / 100, edge, seed, simulator) for edge in edges)
        if failure := next(filter(None, failures), None):
            break
        best = centimetres / 100
    return {"seed": seed, "max_step_m": best, "failure": failure}
