"""The largest impulse that the robot recovers from. On the reference biped, that is the paper's Table II."""

import dataclasses
import enum
import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mft_wbc.config import Config, configured_robot
from mft_wbc.experiments._sweep import job_config, sweep
from mft_wbc.experiments._trials import SPATIAL_PUSH_TIME, directed_push, phase_times, pushed
from mft_wbc.model import Robot, limbs_place_feet
from mft_wbc.planning import Command, gait_of
from mft_wbc.simulation import MAX_IMPULSE, Push, Scenario, Summary

HEIGHTS = (0.38, 0.40, 0.42, 0.44, 0.46)
PAPER = {True: (10.7, 10.6, 10.6, 9.5, 6.6), False: (10.4, 9.7, 9.1, 7.0, 4.5)}
"""Wang et al.'s Table II at those heights, with and without MFT (N·s)."""
STRAIN = {
    "min_lti": min,
    "time_outside_space_s": max,
    "peak_joint_speed_rad_s": max,
    "time_at_torque_limit_s": max,
    "peak_bearing_load_n": max,
    "foot_placement_error_m": max,
    "energy_j": max,
}
"""Fields of a summary, and how to find the worst of each."""
_FIRST_TENTHS, _FIRST_TENTHS_STANDING = 30, 10
_PUSH_INTERVAL = 4.0
_STILL_MOVING, _NOT_JUDGED = "it was still moving after 5 s", "the moment for the push never came"


class PushProtocol(enum.StrEnum):
    PLANAR = "planar"
    """Stepping in place on a boom. One push of 10 ms, as the first foot lifts off."""
    SPATIAL = "spatial"
    """Stepping in place in space. A push of 0.1 s, at each of four phases of a stride."""
    STANDING = "standing"
    """Standing, with no step allowed. One push of 10 ms."""


def push_protocol(robot: Robot, config: Config) -> PushProtocol:
    if not (config.planner.stepping and gait_of(robot).can_step):
        return PushProtocol.STANDING
    return PushProtocol.PLANAR if robot.layout.planar else PushProtocol.SPATIAL


def is_like_the_papers(robot: Robot, config: Config) -> bool:
    """Whether the paper's heights and figures mean anything for this robot."""
    return push_protocol(robot, config) is PushProtocol.PLANAR and limbs_place_feet(robot)


def trial(
    config: Config, height: float, impulse: float, seed: int, simulator: str = "mujoco", direction: int = 1
) -> Summary:
    """One push of 10 ms, at the protocol's moment."""
    return pushed(config, Command(0.0, height), directed_push(direction, impulse), seed, simulator)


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


def scan_in_space(recovers: Callable[[float], bool], mass: float, first: float = 0.1) -> float:
    """Up by 0.1 m/s times the mass until the first failure, from ``first`` (m/s). Zero if the first fails."""
    best = 0.0
    for tenths in itertools.count(round(10 * first)):
        impulse = round(mass * tenths / 10, 6)
        if impulse > MAX_IMPULSE or not recovers(impulse):
            break
        best = impulse
    return best


def largest_impulse(
    config: dict[str, Any], height: float, direction: int, seed: int, simulator: str = "mujoco", first: float = 0.1
) -> dict[str, Any]:
    """By the robot's protocol. With the strain at that impulse, and the cause of the failure just above it.

    ``first`` is where the scan starts in space (m/s). The protocol's is 0.1; a higher one takes the rest on trust.
    """
    settings = Config(**config)
    robot = configured_robot(settings)
    protocol, mass = push_protocol(robot, settings), robot.mass + settings.simulation.payload
    command, runs = Command(0.0, height), dict[float, list[Summary]]()
    in_space = protocol is PushProtocol.SPATIAL
    times: Sequence[float | None] = phase_times(settings, command, seed, simulator) if in_space else []

    def recovers(impulse: float) -> bool:
        runs[impulse] = []
        for time in times or [None]:
            push = directed_push(direction, impulse, time, SPATIAL_PUSH_TIME if in_space else Push.duration)
            runs[impulse].append(run := pushed(settings, command, push, seed, simulator))
            if not run.recovered:
                return False
        return True

    if in_space:
        best = scan_in_space(recovers, mass, first)
    else:
        best = scan(recovers, _FIRST_TENTHS if protocol is PushProtocol.PLANAR else _FIRST_TENTHS_STANDING)
    failed = min((impulse for impulse in runs if impulse > best), default=None)
    return {
        "direction": direction,
        "seed": seed,
        "max_impulse_n_s": best,
        "max_push_m_s": round(best / mass, 4),
        **_strain(runs.get(best, [])),
        "failure": None if failed is None else _why_it_failed(runs[failed][-1]),
    }


def _strain(runs: Sequence[Summary]) -> dict[str, float | None]:
    values = {key: [value for run in runs if (value := getattr(run, key)) is not None] for key in STRAIN}
    return {key: worst(values[key], default=None) for key, worst in STRAIN.items()}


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
            "config": job_config(config),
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
                "protocol": push_protocol(configured_robot(config), config).value,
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
