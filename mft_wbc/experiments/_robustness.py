"""Walks in worlds that differ at random from the controller's model."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mft_wbc.config import Config, configured_robot, fitted
from mft_wbc.errors import InputError, unknown_name
from mft_wbc.experiments._sweep import job_config, sweep
from mft_wbc.experiments._trials import SPATIAL_PUSH_TIME
from mft_wbc.model import Robot
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, simulate

Ranges = Mapping[str, tuple[float, float]]
RANGES: Ranges = {
    "mass": (0.8, 1.2),
    "com_offset": (-0.02, 0.02),
    "friction": (0.5, 1.0),
    "delay": (1, 4),
    "noise": (0.5, 3.0),
    "push": (-15.0, 15.0),
    "push_phase": (0.0, 1.0),
    "push_heading": (0.0, 180.0),
}
FLAWS: Ranges = {
    "motor_friction": (0.0, 0.05),
    "backlash": (0.0, 0.01),
    "armature_factor": (1.0, 3.0),
    "encoder_offset": (0.0, 0.02),
    "imu_tilt": (-0.04, 0.04),
    "imu_period_ticks": (1, 4),
    "motor_gain": (0.8, 1.1),
    "echoed_effort": (0, 1),
    "lost_share": (0.0, 0.1),
    "pin_play": (0.0, 0.0005),
    "link_compliance": (0.0, 4e-6),
    "bearing_friction": (0.0, 0.002),
}
"""Keys of the ``simulation`` section. They vary only if they are asked for."""
_WHOLE_NUMBERS = ("delay", "imu_period_ticks", "echoed_effort")
LABELS = {
    "mass": "torso mass (×)",
    "com_offset": "CoM offset (m)",
    "friction": "friction",
    "delay": "delay (ms)",
    "noise": "noise (×)",
    "push": "push (N·s)",
    "push_phase": "push phase",
    "push_heading": "push heading (°)",
    **{key: key.replace("_", " ") for key in FLAWS},
}
MAX_RUNS = 100_000
_PUSH_IN_SPACE = 0.5
"""The largest change of speed that a robot in space gets by default (m/s)."""


def default_ranges(robot: Robot) -> Ranges:
    """On a boom, a push has no heading. In space, it is in proportion to the robot's mass."""
    if robot.layout.planar:
        return {name: bounds for name, bounds in RANGES.items() if name != "push_heading"}
    impulse = float(f"{_PUSH_IN_SPACE * robot.mass:.2g}")
    return {**RANGES, "push": (-impulse, impulse)}


def robustness(
    config: Config, ranges: Ranges, runs: int, speed: float, duration: float, seed: int, **options: Any
) -> list[dict[str, Any]]:
    """A row per run: what was drawn, and how it went. Run k is the same whatever the number of runs."""
    for name, (low, high) in ranges.items():
        if name not in LABELS:
            raise unknown_name("quantity", name, LABELS)
        if not (np.isfinite([low, high]).all() and low <= high) or (name in _WHOLE_NUMBERS and (low % 1 or high % 1)):
            number = "whole number" if name in _WHOLE_NUMBERS else "number"
            raise InputError(f"{name}: expected a lower and a higher {number} (got {low:g}:{high:g})")
    for name in ("push_phase", "push_heading"):
        if name in ranges and "push" not in ranges:
            raise InputError(f"{name} needs a push: vary push too")
    if "push_heading" in ranges and configured_robot(config).layout.planar:
        raise InputError("push_heading: a boom holds this robot sideways, so it is pushed forward or backward")
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"the number of runs must be from 1 to {MAX_RUNS} (got {runs})")
    for end in (0, 1):  # refuse a bad range now, not when it is drawn
        _world(config, {name: bounds[end] for name, bounds in ranges.items()}, speed, duration, seed)
    draws = [_draw(ranges, seed + index) for index in range(runs)]
    common = {"config": job_config(config), "speed": speed, "duration": duration}
    jobs = [{**common, "drawn": drawn, "seed": seed + index} for index, drawn in enumerate(draws)]
    return [{**drawn, **result} for drawn, result in zip(draws, sweep(perturbed_walk, jobs, **options), strict=True)]


def perturbed_walk(
    config: dict[str, Any], drawn: dict[str, float], speed: float, duration: float, seed: int
) -> dict[str, Any]:
    summary = simulate(*_world(Config(**config), drawn, speed, duration, seed))
    return {
        "seed": seed,
        "finished": summary.cause is None,
        "mean_speed_m_s": summary.mean_speed_m_s,
        "cause": summary.cause,
    }


def _draw(ranges: Ranges, seed: int) -> dict[str, float]:
    shares = dict(zip(LABELS, np.random.default_rng([seed, 1]).random(len(LABELS)).tolist(), strict=True))
    drawn: dict[str, float] = {}
    for name, (low, high) in ranges.items():
        is_whole = name in _WHOLE_NUMBERS
        drawn[name] = int(low + shares[name] * (high + 1 - low)) if is_whole else low + shares[name] * (high - low)
    return drawn


def _world(
    config: Config, drawn: dict[str, float], speed: float, duration: float, seed: int
) -> tuple[Scenario, Config]:
    robot, world = configured_robot(config), config.simulation.model_dump()
    world |= {key: value * drawn.get("noise", 1.0) for key, value in world.items() if key.endswith(("_noise", "_bias"))}
    world["payload"] += (drawn.get("mass", 1.0) - 1) * robot.description.links[0].mass
    keys = {"com_offset": "com_offset", "friction": "friction", "delay": "delay_ticks"} | {key: key for key in FLAWS}
    world |= {key: drawn[name] for name, key in keys.items() if name in drawn}
    time = duration / 2 + 2 * fitted(config, robot).planner.step_time * drawn.get("push_phase", 0.0)
    heading = math.radians(drawn.get("push_heading", 0.0))
    push_time = Push.duration if robot.layout.planar else SPATIAL_PUSH_TIME
    pushes = [Push(drawn["push"], time, heading, push_time)] if "push" in drawn else []
    return Scenario(duration, Command(speed), pushes, seed=seed), config.override({"simulation": world})
