"""The largest impulse that the robot recovers from: the paper's Table II."""

import contextlib
import dataclasses
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mft_wbc.config import Config, configured_robot
from mft_wbc.experiments._sweep import sweep
from mft_wbc.model import walks
from mft_wbc.planning import Command
from mft_wbc.simulation import MAX_IMPULSE, Push, Scenario, Simulation, Summary

HEIGHTS = (0.38, 0.40, 0.42, 0.44, 0.46)
PAPER = {True: (10.7, 10.6, 10.6, 9.5, 6.6), False: (10.4, 9.7, 9.1, 7.0, 4.5)}
"""Wang et al.'s Table II at those heights, with and without MFT (N·s)."""
STRAIN = ("min_lti", "time_outside_space_s", "peak_joint_speed_rad_s", "time_at_torque_limit_s")
DIRECTIONS = {"forward": 1, "backward": -1, "left": 2, "right": -2}
_FIRST_TENTHS, _FIRST_TENTHS_STANDING = 30, 10
_LONGEST_TRIAL = 30.0
_PUSH_INTERVAL = 4.0
_STILL_MOVING, _NOT_JUDGED = "it was still moving after 5 s", "the moment for the push never came"


def directed_push(direction: int, impulse: float) -> Push:
    """``direction`` is one of ``DIRECTIONS``."""
    sideways = direction in (DIRECTIONS["left"], DIRECTIONS["right"])
    return Push(impulse if direction > 0 else -impulse, heading=math.pi / 2 if sideways else 0.0)


def trial(
    config: Config, height: float, impulse: float, seed: int, simulator: str = "mujoco", direction: int = 1
) -> Summary:
    """One push by the protocol. The run ends when it has been judged."""
    scenario = Scenario(
        _LONGEST_TRIAL, Command(0.0, height), [directed_push(direction, impulse)], seed=seed, simulator=simulator
    )
    simulation = Simulation(scenario, config)
    with contextlib.closing(simulation.plant):
        for _ in simulation.blocks(100):
            if simulation.referee.recovered is not None:
                break
    return simulation.summary()


def scan(recovers: Callable[[float], bool], first_tenths: int = _FIRST_TENTHS) -> float:
    """From 3 N·s up by 1 until the first failure, then by 0.1 from the last success. Zero if the first fails.

    Recovery is not monotonic in the impulse, so bisection would overstate it.
    """
    best, failed = 0, round(10 * MAX_IMPULSE)
    for step in (10, 1):
        for tenths in range(best + step if best else first_tenths, failed, step):
            if not recovers(tenths / 10):
                failed = tenths
                break
            best = tenths
    return best / 10


def largest_impulse(
    config: dict[str, Any], height: float, direction: int, seed: int, simulator: str = "mujoco"
) -> dict[str, Any]:
    """With the strain of the run at that impulse, and the cause of the failure just above it."""
    settings, runs = Config(**config), {}

    def recovers(impulse: float) -> bool:
        runs[impulse] = trial(settings, height, impulse, seed, simulator, direction)
        return bool(runs[impulse].recovered)

    best = scan(recovers, _FIRST_TENTHS if walks(configured_robot(settings)) else _FIRST_TENTHS_STANDING)
    failure = runs.get(min((impulse for impulse in runs if impulse > best), default=best))
    strain = {key: getattr(runs[best], key) if best else None for key in STRAIN}
    cause = _why_it_failed(failure) if failure else None
    return {"direction": direction, "seed": seed, "max_impulse_n_s": best, **strain, "failure": cause}


def _why_it_failed(run: Summary) -> str:
    if run.cause:
        return run.cause
    return _NOT_JUDGED if run.recovered is None else _STILL_MOVING


def push_table(
    configs: Sequence[Config],
    heights: Sequence[float],
    seeds: Sequence[int],
    directions: Sequence[int],
    simulator: str = "mujoco",
    **options: Any,
) -> list[dict[str, Any]]:
    """A row per config and height, with the figures of its worst direction and seed. ``options`` are ``sweep``'s."""
    cells, cases = list(itertools.product(configs, heights)), list(itertools.product(directions, seeds))
    jobs = [
        {
            "config": config.model_dump(mode="json"),
            "height": height,
            "direction": direction,
            "seed": seed,
            "simulator": simulator,
        }
        for config, height in cells
        for direction, seed in cases
    ]
    results, rows = iter(sweep(largest_impulse, jobs, **options)), []
    for config, height in cells:
        trials = [next(results) for _ in cases]
        worst = min(trials, key=lambda result: result["max_impulse_n_s"])
        rows.append(
            {
                "height_m": height,
                "mft": config.mft.enabled,
                "fixed_timing": config.planner.fixed_timing,
                **worst,
                "trials": trials,
            }
        )
    return rows


def repeated_pushes(impulse: float, seed: int, count: int = 12) -> Scenario:
    """About 4 s apart, each at a random phase of the gait and in a random direction."""
    random = np.random.default_rng(seed)
    times = 3.0 + _PUSH_INTERVAL * np.arange(count) + random.uniform(-0.35, 0.35, count)
    pushes = [Push(impulse * float(random.choice([-1, 1])), float(time)) for time in times]
    return dataclasses.replace(Scenario(), duration=float(times[-1]) + 6.0, pushes=pushes, seed=seed)
