"""What the speed benchmarks share: contenders that take turns on one CPU, a block of recorded ticks at a time."""

import contextlib
import copy
import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from environments import peer_python

from mft_wbc.config import Config
from mft_wbc.estimation import Sensors
from mft_wbc.estimation._state import unpack_sensors
from mft_wbc.export._urdf import to_urdf
from mft_wbc.loop import ControlLoop, paused_gc
from mft_wbc.model import RobotDescription
from mft_wbc.planning import Command, Reference, SupportProvider
from mft_wbc.scene._scene import TICK
from mft_wbc.simulation import Scenario
from mft_wbc.simulation._run import Simulation

BLOCK = 200
PEERS = "TSID", "PlaCo"

Contender = Callable[[int, int], tuple[list[int], list]]
"""From a range of ticks to their times and torques."""
Ticks = dict[str, np.ndarray]
"""``q``, ``v``, ``torques`` and parts of the reference, with a row per tick."""


class Recording(NamedTuple):
    samples: list[tuple[int, Sensors, Command]]
    ticks: Ticks
    provider: SupportProvider | None


class Result(NamedTuple):
    times: list[int]
    torques: list


def use_one_cpu() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def record(scenario: Scenario, config: Config, references: Sequence[str], answered: bool = False) -> Recording:
    """The sensors of a simulated run, and the states and references that they give, with support answers or not."""
    simulation, command = Simulation(scenario, config), scenario.command
    trace = np.concatenate([block.copy() for block in simulation.blocks()])
    if cause := simulation.summary().cause:
        raise SystemExit(f"the simulated run ended early: {cause}")
    commands = [command(k * TICK) if callable(command) else command for k in range(len(trace))]
    sensors = [unpack_sensors(row["sensors"].copy(), int(row["stamp_ns"])) for row in trace]
    samples = list(zip(trace["now_ns"].tolist(), sensors, commands, strict=True))
    loop, provider, rows = ControlLoop(config), simulation.provider if answered else None, []
    loop.start()
    for sample in samples:
        tick = loop.tick(*sample)
        wanted = {name: getattr(tick.reference, name) for name in references}
        rows.append(copy.deepcopy({"q": tick.state.q, "v": tick.state.v, "torques": tick.torques, **wanted}))
        if provider and tick.query:
            loop.answer(provider(tick.query))
    return Recording(samples, {name: np.array([row[name] for row in rows]) for name in rows[0]}, provider)


def our_solve(ticks: Ticks, config: Config) -> Contender:
    loop = ControlLoop(config)
    state, reference, step = loop.estimator.state, Reference(loop.robot), loop.controller.step
    references = [name for name in ticks if hasattr(reference, name)]

    def run(start: int, stop: int) -> tuple[list[int], list]:
        times, torques = [], []
        for tick in range(start, stop):
            state.q[:], state.v[:] = ticks["q"][tick], ticks["v"][tick]
            for name in references:
                getattr(reference, name)[:] = ticks[name][tick]
            started = time.perf_counter_ns()
            solution = step(state, reference)
            times.append(time.perf_counter_ns() - started)
            torques.append(solution.torques + (0.0 if solution.solved else np.nan))
        return times, torques

    return run


def our_tick(recording: Recording, config: Config) -> Contender:
    loop, provider = ControlLoop(config), recording.provider
    loop.start()

    def run(start: int, stop: int) -> tuple[list[int], list]:
        times, torques = [], []
        for now_ns, sensors, command in recording.samples[start:stop]:
            started = time.perf_counter_ns()
            tick = loop.tick(now_ns, sensors, command)
            times.append(time.perf_counter_ns() - started)
            torques.append(tick.torques.copy())
            if provider and tick.query:
                loop.answer(provider(tick.query))
        return times, torques

    return run


def write_problem(folder: Path, description: RobotDescription, config: Config, ticks: Ticks, **more: Any) -> None:
    """The files that ``peers/worker.py`` reads. ``more`` joins the setup."""
    setup = {
        "controller": config.controller.model_dump(),
        "base": description.links[0].name,
        "feet": [contact.name for contact in description.contacts],
        "loops": [closure.name for closure in description.loops],
        "driven": [motor.joint for motor in description.actuators],
        "max_torque": [motor.max_torque for motor in description.actuators],
    }
    (folder / "setup.json").write_text(json.dumps(setup | more))
    (folder / "robot.urdf").write_text(to_urdf(description))
    np.savez(folder / "walk.npz", **ticks)


@contextlib.contextmanager
def peer(name: str, folder: Path, script: str = "peer") -> Iterator[Contender]:
    command = [peer_python(name), Path(__file__).parent / "peers" / f"{name}_{script}.py", folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        if "ready\n" not in iter(process.stdout.readline, ""):
            raise SystemExit(f"{name} did not start")

        def run(start: int, stop: int) -> tuple[list[int], list]:
            print(start, stop, file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield run


def take_turns(contenders: dict[str, Contender], count: int) -> dict[str, Result]:
    results = {name: Result([], []) for name in contenders}
    with paused_gc():
        for start in range(0, count, BLOCK):
            for name, run in contenders.items():
                times, torques = run(start, min(start + BLOCK, count))
                results[name].times.extend(times)
                results[name].torques.extend(torques)
    return results


def print_header() -> None:
    print("| | Median / faster peer | Median (µs) | p99 | p99.9 | Max | Failures | Median torque difference (N·m) |")
    print("|---|---|---|---|---|---|---|---|")


def print_row(name: str, result: Result, ticks: Ticks, best: float | None) -> None:
    """``best`` is the faster peer's median (ns). A tick's torque difference is that of its worst joint."""
    ratio = f"{np.median(result.times) / best:.2f}" if best else "–"
    spread = " | ".join(f"{value:.0f}" for value in np.percentile(result.times, [50, 99, 99.9, 100]) / 1000)
    difference = np.abs(np.array(result.torques) - ticks["torques"]).max(axis=1)
    print(f"| {name} | {ratio} | {spread} | {np.isnan(difference).sum()} | {np.nanmedian(difference):.1g} |")
