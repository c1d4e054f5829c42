"""Our solve and our whole tick beside TSID's and PlaCo's solves, on the same ticks of one recorded walk.

The contenders take turns on one CPU, a block of ticks at a time. Each runs twice: paced, with one call a millisecond as
on a robot, and hot, with one call after the other. Other people's robots need MFT_WBC_ROBOTS. Exits 1 if a target is
missed.
"""

import argparse
import contextlib
import sys
import tempfile
from pathlib import Path

import numpy as np
from reduced_model import reduced
from space import config_of
from timing import PEERS, Result, our_solve, our_tick, peer, record, take_turns, use_one_cpu, write_problem

from mft_wbc.loop import ControlLoop
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario

WITH_PEERS = "biped", "cassie", "g1", "go2"
ALONE = "spatial_biped", "minitaur", "battobot", "kangaroo"
TARGETS = {("biped", "Our solve"): 0.4, ("biped", "Our tick"): 1.0, ("cassie", "Our tick"): 0.8}
"""The most that a paced median may be, over the faster peer's."""
LONGEST_NS = 1e6
"""Of the 99th percentile of any robot's paced tick."""


def measure(name: str, seconds: float, solvers: list[str]) -> bool:
    """Print a row for each contender. Returns whether the targets are met."""
    loop = ControlLoop(config_of(name))
    config, robot = loop.config, loop.robot
    recording = record(Scenario(seconds, Command(speed=0.5 if name in WITH_PEERS else 0.3)), config)
    walk = recording.ticks
    rows, columns = loop.controller._problem.matrix.shape
    sizes = {"Our solve": f"{robot.nv} / {columns} / {rows}"}
    with tempfile.TemporaryDirectory() as temporary, contextlib.ExitStack() as stack:
        makers = {"Our solve": lambda: our_solve(walk, config), "Our tick": lambda: our_tick(recording, config)}
        for solver in solvers:
            other = config.override({"controller": {"solver": solver}})
            makers[f"Our solve, {solver}"] = lambda other=other: our_solve(walk, other)
        contenders = {(key, paced): make() for key, make in makers.items() for paced in (True, False)}
        if name in WITH_PEERS:
            problem = robot.description, walk, {"armature": robot.model.armature.tolist()}
            description, ticks, setup = problem if robot.layout.planar else reduced(robot, walk)
            write_problem(Path(temporary), description, config, ticks, **setup)
            for key in PEERS:
                script = "boom" if robot.layout.planar else "space"
                run, sizes[key] = stack.enter_context(peer(key.lower(), Path(temporary), script))
                contenders |= {(key, True): run, (key, False): run}
        results = take_turns(contenders, len(recording.samples))

    met = np.percentile(results["Our tick", True].times, 99) <= LONGEST_NS
    for key in dict.fromkeys(key for key, _ in results):
        ratios = [ratio(results, key, paced) for paced in (True, False)]
        met &= not ratios[0] > TARGETS.get((name, key), np.inf)
        paced_us = np.percentile(results[key, True].times, [50, 99]) / 1000
        difference = np.abs(np.array(results[key, True].torques) - walk["torques"]).max(axis=1)
        cells = [
            *(f"{value:.2f}" for value in ratios),
            *(f"{value:.0f}" for value in (*paced_us, np.median(results[key, False].times) / 1000)),
            sizes.get(key, ""),
            f"{np.isnan(difference).sum()} | {np.nanmedian(difference):.1g}",
        ]
        print(f"| {name} | {key} | {' | '.join(cells)} |", flush=True)
    return bool(met)


def ratio(results: dict[tuple[str, bool], Result], key: str, paced: bool) -> float:
    """Of the median to the faster peer's."""
    peers = [np.median(results[name, paced].times) for name in PEERS if (name, paced) in results]
    return float(np.median(results[key, paced].times) / min(peers, default=np.nan))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("robots", nargs="*", default=[*WITH_PEERS, *ALONE])
    parser.add_argument("--seconds", type=float, default=5.0, help="length of each walk")
    parser.add_argument("--solvers", nargs="*", default=[], help="also time our solve with these")
    options = parser.parse_args()
    use_one_cpu()
    print("| Robot | | Paced / faster peer | Hot / faster peer | Paced median (µs) | p99 | Hot median", end="")
    print(" | Coordinates / variables / constraints | Failures | Median torque difference (N·m) |")
    met = [measure(name, options.seconds, options.solvers) for name in options.robots]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
