"""When MFT helps: pushes on the ideal and the worn robot, with it and without. Some parts need MFT_WBC_ROBOTS.

table: the paper's Table II, for both gaits.
flaws: the same at 0.46 m, with each flaw alone.
spatial: the same for the spatial biped and Minitaur.
phases: 25 N·s on the worn biped at every phase, watched for 8 s.
walks: the worn biped on the rough course, the ideal one at 1.5 m/s, and worn Cassie for 60 s.

The scans are quicker than that of `mft-wbc push-test`. They start near the result, and leave a trial once the robot is
calm again. The push that they report is then run for the protocol's whole time.
"""

import argparse
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from copies import at_phase, in_a_copy, pushed, until_the_protocols_moment
from experiments import crosses
from joblib import Parallel, delayed
from space import config_of

from mft_wbc.config import Config
from mft_wbc.config._simulation import WORN
from mft_wbc.experiments import HEIGHTS
from mft_wbc.experiments._trials import PHASES, SPATIAL_PUSH_TIME
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, Summary, Terrain, simulate

MORE_FLAWS = {"pin_play": 2e-4, "link_compliance": 2e-6, "bearing_friction": 1e-3}
CALM_SPEED, CALM_TIME = 0.25, 0.8


def on_all_cores(function: Callable[..., Any], cases: Iterable[tuple[Any, ...]]) -> Iterator[Any]:
    return iter(Parallel(-1, return_as="generator")(delayed(function)(*case) for case in cases))


def largest(config: Config, height: float | None, sign: int, seed: int, first: float) -> tuple[float, Summary | None]:
    """On a boom in steps of 1 N·s, and in space of 0.1 m/s. With the run at that push, or None if there is none."""
    simulation = until_the_protocols_moment(config, seed, height)
    if simulation.finished:
        return 0.0, None
    robot, referee = simulation.loop.robot, simulation.referee
    step, scale, phases, duration = (1.0, 1.0, [0.0], 0.01)
    if not robot.layout.planar:
        step, scale, phases, duration = 0.1, robot.mass, list(PHASES), SPATIAL_PUSH_TIME

    def is_calm() -> bool:
        is_late = len(referee.pushes) > 1 and simulation.ticks / 1000 > referee.pushes[-1][0] + CALM_TIME
        return is_late and math.hypot(*referee.odometer.velocity()) < CALM_SPEED

    def trial(level: float, stop_early: Callable[[], bool]) -> Summary | None:
        for phase in phases:
            run = pushed(simulation, Push(sign * level * scale, at_phase(simulation, phase), 0, duration), stop_early)
            if run.recovered is False:
                return None
        return run

    level = first
    while trial(level, is_calm):
        level += step
    while (level := level - step) > step / 2:
        if run := trial(level, bool):
            return level, run
    return 0.0, None


def compare(rows: dict[str, tuple[Config, float]], heights: Iterable[float | None], seeds: int) -> None:
    """Each row has a config and where its scans start. The strain is the range over the heights."""
    heights, trials = list(heights), list(itertools.product((1, -1), range(seeds)))
    cases = itertools.product(rows.values(), heights, trials)
    results = on_all_cores(largest, ((config, height, *trial, first) for (config, first), height, trial in cases))
    print(f"| | {' | '.join(map(str, heights))} | LTI | Bearing (N) | Placement (mm) | Energy (J) |")
    for name in rows:
        cells = [[next(results) for _ in trials] for _ in heights]
        worst = [min(cell, key=lambda result: result[0]) for cell in cells]
        runs = [run for _, run in worst if run]
        lowest = min((run.min_lti for cell in cells for _, run in cell if run), default=math.nan)
        strains = [(run.peak_bearing_load_n, 1000 * run.foot_placement_error_m, run.energy_j) for run in runs]
        ranges = [f"{min(values):.0f} to {max(values):.0f}" for values in zip(*strains, strict=True)]
        levels = [f"{level:.3g}" for level, _ in worst]
        print(f"| {name} | {' | '.join([*levels, f'{lowest:.2f}', *ranges])} |", flush=True)


def variants(name: str, config: Config, firsts: dict[bool, float]) -> dict[str, tuple[Config, float]]:
    """With MFT and without, in each gait that ``firsts`` has a start for. Its keys are ``fixed_timing``."""
    return {
        f"{name}, {'fixed timing' if fixed else 'default gait'}, {'MFT' if mft else 'no MFT'}": (
            config.override({"planner": {"fixed_timing": fixed}, "mft": {"enabled": mft}}),
            first,
        )
        for fixed, first in firsts.items()
        for mft in (True, False)
    }


def table(seeds: int) -> None:
    rows = variants("Ideal", Config(), {False: 33, True: 11}) | variants("Worn", Config().worn(), {False: 24, True: 7})
    compare(rows, HEIGHTS, seeds)


def flaws(seeds: int) -> None:
    rows = {}
    for key, value in (WORN | MORE_FLAWS).items():
        rows |= variants(key, Config(simulation={key: value}), {False: 28, True: 9})
    compare(rows, [HEIGHTS[-1]], seeds)


def spatial(seeds: int) -> None:
    rows = {}
    for name in ("spatial_biped", "minitaur"):
        rows |= variants(name, config_of(name), {False: 0.9})
        rows |= variants(f"{name}, worn", config_of(name).worn(), {False: 0.7})
    compare(rows, [None], seeds)


def watched(height: float, seed: int) -> list[float]:
    """For each push, how long after it the last hurried step ended (s). Infinite if it fell or did not come to rest."""
    simulation = until_the_protocols_moment(Config().worn(), seed, height)
    usual = simulation.referee.stride_time / 2

    def trial(push: Push) -> float:
        simulation.referee.add_push(push)
        landings = []
        for block in simulation.blocks(100):
            landings += (simulation.ticks - len(block) + np.flatnonzero(block["landed"].any(axis=1))).tolist()
            if simulation.ticks / 1000 > push.time + 8:
                break
        ends = np.array(landings) / 1000
        hurried = ends[1:][np.diff(ends) < 0.85 * usual]
        return max(hurried - push.time, default=0.0) if simulation.summary().recovered else math.inf

    phases = (np.arange(4) + seed / 3) / 4  # three seeds fill in each other's gaps
    pushes = [Push(impulse, at_phase(simulation, phase)) for impulse in (25.0, -25.0) for phase in phases]
    return [in_a_copy(lambda push=push: trial(push)) for push in pushes]


def phases(seeds: int) -> None:
    results = on_all_cores(watched, itertools.product(HEIGHTS, range(seeds)))
    for height in HEIGHTS:
        times = np.concatenate([next(results) for _ in range(seeds)])
        good = times[np.isfinite(times)]
        print(f"{height} m: {len(good)} of {len(times)} recovered; hurried for at most {good.max():.2f} s", flush=True)


def walks(seeds: int) -> None:
    courses = ((Terrain.rough(seed).points.tolist(), seed, {"simulation": WORN}) for seed in range(20))
    print(f"worn, the rough course: {sum(on_all_cores(crosses, courses))} of 20 seeds", flush=True)
    cases = {"ideal at 1.5 m/s": (11, 1.5, Config()), "worn Cassie at 1 m/s": (60, 1.0, config_of("cassie").worn())}
    jobs = [(Scenario(t, Command(v), seed=seed), config) for t, v, config in cases.values() for seed in range(seeds)]
    runs = on_all_cores(simulate, jobs)
    for name in cases:
        outcomes = [run.cause or f"{run.mean_speed_m_s:.3f} m/s" for run in itertools.islice(runs, seeds)]
        print(f"{name}: {'; '.join(outcomes)}", flush=True)


if __name__ == "__main__":
    parts = {function.__name__: function for function in (table, flaws, spatial, phases, walks)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="+", choices=parts)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    for name in options.names:
        parts[name](options.seeds)
