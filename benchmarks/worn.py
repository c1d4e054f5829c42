"""When MFT helps: pushes on the ideal and the worn robot, with it and without. Some parts need MFT_WBC_ROBOTS.

ideal, worn: the paper's Table II on each robot, for both gaits.
flaws: the same at 0.46 m, with each flaw alone.
spatial: the same for the spatial biped and Minitaur.
phases: 25 N·s on the worn biped at every phase, watched for 8 s.
walks: the worn biped on the rough course, the ideal one at 1.5 m/s, and worn Cassie for 60 s.

The scans are quicker than that of `mft-wbc push-test`. They start near the result, and leave a trial once the robot is
calm again. The push that they report is then run for the protocol's whole time.
"""

import argparse
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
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
from mft_wbc.simulation import Push, Scenario, Simulation, Summary, Terrain, simulate

MORE_FLAWS = {"pin_play": 2e-4, "link_compliance": 2e-6, "bearing_friction": 1e-3}
CALM_SPEED, CALM_TIME = 0.25, 0.8

Row = tuple[Config, float, float]
"""A config, and where its scan starts and how far it steps."""


def on_all_cores(function: Callable[..., Any], cases: Iterable[tuple[Any, ...]]) -> Iterator[Any]:
    return iter(Parallel(-1, return_as="generator")(delayed(function)(*case) for case in cases))


def largest(config: Config, height: float | None, seeds: int, first: float, step: float) -> tuple[float, list[Summary]]:
    """The largest push that every seed takes in both directions, and the runs at it.

    It is in N·s on a boom, and in m/s in space. The scan goes up from ``first`` until a run fails.
    """
    simulations = [until_the_protocols_moment(config, seed, height) for seed in range(seeds)]
    if any(simulation.finished for simulation in simulations):
        return 0.0, []
    robot = simulations[0].loop.robot
    scale, phases, duration = (1.0, [0.0], 0.01) if robot.layout.planar else (robot.mass, PHASES, SPATIAL_PUSH_TIME)

    def trials(level: float, whole: bool) -> list[Summary]:
        """All the runs at a level, or none if one fails."""
        runs = []
        for simulation, sign, phase in itertools.product(simulations, (-1, 1), phases):
            push = Push(sign * level * scale, at_phase(simulation, phase), 0, duration)
            runs.append(pushed(simulation, push, bool if whole else functools.partial(is_calm, simulation)))
            if runs[-1].recovered is False:
                return []
        return runs

    level = first
    while trials(level, whole=False):
        level += step
    while (level := level - step) > step / 2:
        if (level >= first or trials(level, whole=False)) and (runs := trials(level, whole=True)):
            return level, runs
    return 0.0, []


def is_calm(simulation: Simulation) -> bool:
    referee = simulation.referee
    is_late = len(referee.pushes) > 1 and simulation.ticks / 1000 > referee.pushes[-1][0] + CALM_TIME
    return is_late and math.hypot(*referee.odometer.velocity()) < CALM_SPEED


def compare(rows: dict[str, Row], heights: Sequence[float | None], seeds: int) -> None:
    """The strain is of the runs at the largest pushes: the lowest LTI, the highest load, and two means."""
    cases = ((config, height, seeds, first, step) for config, first, step in rows.values() for height in heights)
    results = on_all_cores(largest, cases)
    print(f"| | {' | '.join(map(str, heights))} | LTI | Bearing (N) | Placement (mm) | Energy (J) |")
    for name in rows:
        cells = list(itertools.islice(results, len(heights)))
        columns = [f"{level:.3g}" for level, _ in cells]
        if runs := [run for _, runs in cells for run in runs]:
            columns += [
                f"{min(run.min_lti for run in runs):.2f}",
                f"{max(run.peak_bearing_load_n for run in runs):.0f}",
            ]
            columns += [f"{1000 * np.mean([run.foot_placement_error_m for run in runs]):.0f}"]
            columns += [f"{np.mean([run.energy_j for run in runs]):.0f}"]
        print(f"| {name} | {' | '.join(columns)} |", flush=True)


def variants(name: str, config: Config, scans: dict[bool, tuple[float, float]]) -> dict[str, Row]:
    """With MFT and without. ``scans`` has a start and a step for each value of ``fixed_timing`` that is wanted."""
    return {
        f"{name}, {'fixed timing' if fixed else 'default gait'}, {'MFT' if mft else 'no MFT'}": (
            config.override({"planner": {"fixed_timing": fixed}, "mft": {"enabled": mft}}),
            *scan,
        )
        for fixed, scan in scans.items()
        for mft in (True, False)
    }


def ideal(seeds: int) -> None:
    compare(variants("Ideal", Config(), {False: (35, 1), True: (12, 1)}), HEIGHTS, seeds)


def worn(seeds: int) -> None:
    compare(variants("Worn", Config().worn(), {False: (30, 1), True: (11, 1)}), HEIGHTS, seeds)


def flaws(seeds: int) -> None:
    rows = {}
    for key, value in (WORN | MORE_FLAWS).items():
        rows |= variants(key, Config(simulation={key: value}), {False: (38, 2), True: (13, 1)})
    compare(rows, [HEIGHTS[-1]], seeds)


def spatial(seeds: int) -> None:
    rows = {}
    for name in ("spatial_biped", "minitaur"):
        rows |= variants(name, config_of(name), {False: (1.0, 0.1)})
        rows |= variants(f"{name}, worn", config_of(name).worn(), {False: (0.7, 0.1)})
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
    parts = {function.__name__: function for function in (ideal, worn, flaws, spatial, phases, walks)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="+", choices=parts)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    for name in options.names:
        parts[name](options.seeds)
