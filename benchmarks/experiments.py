"""The experiments that have no command of their own. Each resumes like a sweep.

terrain: the rough course on 20 seeds, the highest board and the steepest slope.
pushes: twelve pushes of 15 N·s in one run.
slippery: pushes on a slippery floor, with the support area and without.
mft: the paper's gait with and without MFT, on variants of the reference robot.
"""

import argparse
import collections
import itertools
import math
import re
from typing import Any

from mft_wbc.config import Config
from mft_wbc.experiments._push_test import STRAIN, largest_impulse, repeated_pushes, trial
from mft_wbc.experiments._sweep import sweep
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, Terrain, simulate

TALL = 0.46
TUNINGS = {
    "default": {},
    "soft swing": {"controller": {"swing_weight": 60}},
    "stiff height": {"controller": {"height_kp": 400}},
    "firm pitch": {"controller": {"pitch_weight": 30}},
}
VARIANTS = {
    "motors of 30 N·m": {"robot": {"five_bar": {"max_torque": 30}}},
    "motors of 10 rad/s": {"robot": {"five_bar": {"corner_speed": 5, "max_speed": 10}}, "supervisor": {"overspeed": 3}},
    "8 ms of delay": {"simulation": {"delay_ticks": 8}},
    "a 5 kg payload": {"simulation": {"payload": 5}},
    "steps of 0.45 s": {"planner": {"step_time": 0.45}},
}


def crosses(points: list, seed: int, config: dict[str, Any] | None = None, height: float | None = None) -> bool:
    """Blind, at 0.4 m/s, until two steps past the end."""
    end, terrain = points[-1][0], Terrain(points)
    summary = simulate(
        Scenario((end + 0.5) / 0.38 + 1.5, Command(0.4, height), (), terrain, seed), Config(**config or {})
    )
    return summary.cause is None and summary.distance_m > end + 0.2


def hardest(shape: str, start: float, config: dict[str, Any] | None = None, height: float | None = None) -> int:
    """Raised by 1 cm or 2° until the first failure. Where the obstacle starts sets the phase at which it is met."""
    for size in itertools.count(2, 2 if shape == "slope" else 1):
        top = size / 100 if shape != "slope" else math.tan(math.radians(size))
        outlines = {
            "board": [(0, 0), (0, top), (0.6, top), (0.6, 0)],
            "slope": [(0, 0), (1, top), (1.3, top), (2.3, 0)],
            "drop": [(0, 0), (0, -top), (0.3, -top)],
        }
        if size > 40 or not crosses([(start + x, z) for x, z in outlines[shape]], 0, config, height):
            break
    return size - (2 if shape == "slope" else 1)


def survives(seed: int) -> bool:
    return simulate(repeated_pushes(15.0, seed)).recovered is True


def recovers(config: dict[str, Any], height: float, impulse: float) -> dict[str, Any]:
    summary = trial(Config(**config), height, impulse, 0)
    return {"recovered": bool(summary.recovered), **{key: getattr(summary, key) for key in STRAIN}}


def terrain() -> None:
    crossed = sweep(crosses, [{"points": Terrain.rough(seed).points.tolist(), "seed": seed} for seed in range(20)])
    print(f"rough terrain: {sum(crossed)} of {len(crossed)} seeds")
    for shape, unit, starts in (("board", "cm", (0.5, 0.535, 0.57, 0.605)), ("slope", "°", (0.5, 0.57))):
        print(f"{shape}, by where it starts: {sweep(hardest, [{'shape': shape, 'start': x} for x in starts])} {unit}")


def pushes() -> None:
    print(f"twelve pushes of 15 N·s: {sum(sweep(survives, [{'seed': seed} for seed in range(6)]))} of 6 seeds")


def slippery() -> None:
    impulses = [sign * size for size in (12, 15, 18, 21, 24, 27) for sign in (1, -1)]
    print(f"| Friction | Recovered of {len(impulses)}, with the area | Without |\n|---|---|---|")
    for friction in (0.15, 0.25, 0.35):
        floor = {"controller": {"friction": friction}, "simulation": {"friction": friction}}
        counts = [
            sum(
                run["recovered"]
                for run in sweep(recovers, [{"config": config, "height": 0.4, "impulse": i} for i in impulses])
            )
            for config in ({**floor, "planner": {"support_area": on}} for on in (True, False))
        ]
        print(f"| {friction} | {counts[0]} | {counts[1]} |", flush=True)


def mft() -> None:
    def both(changes: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """With MFT and without, each with its own changes."""
        gait = Config().override({"planner": {"fixed_timing": True}})
        return [
            gait.override(c).override({"mft": {"enabled": on}}).model_dump(mode="json")
            for c, on in zip(changes, (True, False), strict=True)
        ]

    causes: list[collections.Counter[str]] = [collections.Counter(), collections.Counter()]

    def compare(cases: dict[str, list[dict[str, Any]]]) -> list[list[float]]:
        jobs = [{"config": c, "height": TALL, "direction": 1, "seed": 0} for configs in cases.values() for c in configs]
        results, table = iter(sweep(largest_impulse, jobs)), []
        for name in cases:
            pair = [next(results), next(results)]
            table.append([result["max_impulse_n_s"] for result in pair])
            print(f"| {name} | {table[-1][0]} | {table[-1][1]} |", flush=True)
            for counter, result in zip(causes, pair, strict=True):
                counter[re.sub(r"[-\d.]+|(left|right)_\w+", "#", result["failure"].split(";")[0])] += 1
        return table

    print(f"| Largest forward impulse at {TALL} m (N·s) | With MFT | Without |\n|---|---|---|")
    scores = compare({f"tuning: {name}": both([tuning] * 2) for name, tuning in TUNINGS.items()})
    best = [list(TUNINGS.values())[max(range(len(scores)), key=lambda k, s=side: scores[k][s])] for side in (0, 1)]
    compare({name: both([tuning | change for tuning in best]) for name, change in VARIANTS.items()})
    drops = sweep(hardest, [{"shape": "drop", "start": 0.5, "config": config, "height": TALL} for config in both(best)])
    print(f"| deepest step down at 0.4 m/s (cm) | {drops[0]} | {drops[1]} |")
    strains = sweep(recovers, [{"config": config, "height": TALL, "impulse": 10.0} for config in both([{}, {}])])
    for key in STRAIN:
        print(f"| {key} at 10 N·s | {strains[0][key]:.2f} | {strains[1][key]:.2f} |")
    print(f"\nfailures with MFT: {dict(causes[0])}\nwithout: {dict(causes[1])}")


if __name__ == "__main__":
    experiments = {function.__name__: function for function in (terrain, pushes, slippery, mft)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="+", choices=experiments)
    for name in parser.parse_args().names:
        experiments[name]()
