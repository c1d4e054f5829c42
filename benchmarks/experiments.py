"""The experiments that have no command of their own. Each resumes like a sweep.

terrain: the rough course on 20 seeds, the highest board and the steepest slope.
pushes: twelve pushes of 15 N·s in one run.
slippery: pushes on a slippery floor, with the support area and without.
"""

import argparse
import itertools
import math
from typing import Any

from mft_wbc.config import Config
from mft_wbc.experiments._push_test import STRAIN, repeated_pushes, trial
from mft_wbc.experiments._sweep import sweep
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, Terrain, simulate


def crosses(points: list, seed: int, config: dict[str, Any] | None = None) -> bool:
    """Blind, at 0.4 m/s, until two steps past the end."""
    end, terrain = points[-1][0], Terrain(points)
    summary = simulate(Scenario((end + 0.5) / 0.38 + 1.5, Command(0.4), (), terrain, seed), Config(**config or {}))
    return summary.cause is None and summary.distance_m > end + 0.2


def hardest(shape: str, start: float) -> int:
    """Raised by 1 cm or 2° until the first failure. Where the obstacle starts sets the phase at which it is met."""
    for size in itertools.count(2, 2 if shape == "slope" else 1):
        top = size / 100 if shape != "slope" else math.tan(math.radians(size))
        outlines = {
            "board": [(0, 0), (0, top), (0.6, top), (0.6, 0)],
            "slope": [(0, 0), (1, top), (1.3, top), (2.3, 0)],
        }
        if size > 40 or not crosses([(start + x, z) for x, z in outlines[shape]], 0):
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


if __name__ == "__main__":
    experiments = {function.__name__: function for function in (terrain, pushes, slippery)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="+", choices=experiments)
    for name in parser.parse_args().names:
        experiments[name]()
