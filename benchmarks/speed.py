"""Our solve and our whole tick beside TSID's and PlaCo's solves, on the same ticks of one recorded walk.

The contenders take turns, a block of ticks at a time, on one CPU. Exits 1 if a target is missed.
"""

import argparse
import contextlib
import copy
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from environments import peer_python

from mft_wbc.config import Config
from mft_wbc.estimation import Sensors
from mft_wbc.loop import ControlLoop, paused_gc
from mft_wbc.planning import Command, Reference
from mft_wbc.simulation import Scenario
from mft_wbc.simulation._hardware import unpack_sensors
from mft_wbc.simulation._run import Simulation
from mft_wbc.simulation.export._urdf import to_urdf

COMMAND = Command(speed=0.5)
BLOCK = 200
TARGETS = {"mft_wbc solve": 1.0, "mft_wbc tick": 2.5}

Contender = Callable[[int, int], tuple[list[int], list]]
"""From a range of ticks to their times and torques."""
Samples = list[tuple[int, Sensors]]


def record(seconds: float) -> tuple[Samples, dict[str, np.ndarray]]:
    """The sensors of a simulated walk, and the states and references that they give."""
    blocks = Simulation(Scenario(seconds, COMMAND), Config()).blocks()
    trace = np.concatenate([block.copy() for block in blocks])
    samples = [(int(row["now_ns"]), unpack_sensors(row["sensors"].copy(), int(row["stamp_ns"]))) for row in trace]
    loop, rows = ControlLoop(), []
    loop.start()
    for now_ns, sensors in samples:
        tick = loop.tick(now_ns, sensors, COMMAND)
        wanted = {name: getattr(tick.reference, name) for name in ("base_height", "feet", "support")}
        rows.append(copy.deepcopy({"q": tick.state.q, "v": tick.state.v, "torques": tick.torques, **wanted}))
    return samples, {name: np.array([row[name] for row in rows]) for name in rows[0]}


def our_solve(walk: dict[str, np.ndarray], solver: str) -> Contender:
    loop = ControlLoop(Config().override({"controller": {"solver": solver}}))
    state, reference, step = loop.estimator.state, Reference(loop.robot), loop.controller.step

    def run(start: int, stop: int) -> tuple[list[int], list]:
        times, torques = [], []
        for tick in range(start, stop):
            state.q[:], state.v[:] = walk["q"][tick], walk["v"][tick]
            for name in ("base_height", "feet", "support"):
                getattr(reference, name)[:] = walk[name][tick]
            started = time.perf_counter_ns()
            solution = step(state, reference)
            times.append(time.perf_counter_ns() - started)
            torques.append(solution.torques + (0.0 if solution.solved else np.nan))
        return times, torques

    return run


def our_tick(samples: Samples) -> Contender:
    loop = ControlLoop()
    loop.start()

    def run(start: int, stop: int) -> tuple[list[int], list]:
        times, torques = [], []
        for now_ns, sensors in samples[start:stop]:
            started = time.perf_counter_ns()
            tick = loop.tick(now_ns, sensors, COMMAND)
            times.append(time.perf_counter_ns() - started)
            torques.append(tick.torques.copy())
        return times, torques

    return run


def write_problem(folder: Path, walk: dict[str, np.ndarray]) -> None:
    loop = ControlLoop()
    robot, description = loop.robot, loop.robot.description
    setup = {
        "controller": loop.config.controller.model_dump(),
        "base": description.links[0].name,
        "feet": robot.contact_names,
        "loops": [closure.name for closure in description.loops],
        "driven": robot.actuator_names,
        "max_torque": [motor.max_torque for motor in description.actuators],
        "armature": robot.model.armature.tolist(),
    }
    (folder / "setup.json").write_text(json.dumps(setup))
    (folder / "robot.urdf").write_text(to_urdf(description))
    np.savez(folder / "walk.npz", **walk)


@contextlib.contextmanager
def peer(name: str, folder: Path) -> Iterator[Contender]:
    command = [peer_python(name), Path(__file__).parent / "peers" / f"{name}_peer.py", folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        if "ready\n" not in iter(process.stdout.readline, ""):
            raise SystemExit(f"{name} did not start")

        def run(start: int, stop: int) -> tuple[list[int], list]:
            print(start, stop, file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30.0, help="length of the walk")
    parser.add_argument("--solvers", nargs="*", default=[], help="also time our solve with these")
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    samples, walk = record(options.seconds)
    with tempfile.TemporaryDirectory() as temporary, contextlib.ExitStack() as stack:
        write_problem(Path(temporary), walk)
        contenders = {"mft_wbc solve": our_solve(walk, "daqp"), "mft_wbc tick": our_tick(samples)}
        contenders |= {f"mft_wbc solve, {name}": our_solve(walk, name) for name in options.solvers}
        contenders |= {name: stack.enter_context(peer(name.lower(), Path(temporary))) for name in ("TSID", "PlaCo")}
        times, torques = {name: [] for name in contenders}, {name: [] for name in contenders}
        with paused_gc():
            for start in range(0, len(samples), BLOCK):
                for name, run in contenders.items():
                    block_times, block_torques = run(start, min(start + BLOCK, len(samples)))
                    times[name] += block_times
                    torques[name] += block_torques

    best = min(np.median(times["TSID"]), np.median(times["PlaCo"]))
    print("| | Median / faster peer | Median (µs) | p99 | p99.9 | Max | Failures | Median torque difference (N·m) |")
    print("|---|---|---|---|---|---|---|---|")
    for name, values in times.items():
        spread = " | ".join(f"{value:.0f}" for value in np.percentile(values, [50, 99, 99.9, 100]) / 1000)
        difference = np.abs(np.array(torques[name]) - walk["torques"]).max(axis=1)
        failures, typical = np.isnan(difference).sum(), np.nanmedian(difference)
        print(f"| {name} | {np.median(values) / best:.2f} | {spread} | {failures} | {typical:.1g} |")
    sys.exit(any(np.median(times[name]) > target * best for name, target in TARGETS.items()))


if __name__ == "__main__":
    main()
