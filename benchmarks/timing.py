"""What the speed benchmarks share: contenders that take turns on one CPU, a block of recorded ticks at a time."""

import contextlib
import copy
import dataclasses
import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from environments import peer_python
from peers.pacing import paced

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
PEERS = "TSID", "TSID-1.7", "PlaCo"

Contender = Callable[[int, int, bool], tuple[list[int], list]]
"""From a range of ticks, and whether they are paced, to their times and torques."""
Ticks = dict[str, np.ndarray]
"""``q``, ``v``, ``torques`` and the fields of the reference, with a row per tick."""


class Recording(NamedTuple):
    samples: list[tuple[int, Sensors, Command]]
    ticks: Ticks
    provider: SupportProvider


class Result(NamedTuple):
    times: list[int]
    torques: list


def use_one_cpu() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def record(scenario: Scenario, config: Config) -> Recording:
    """The sensors of a simulated run, and the states and references that they give."""
    simulation, command = Simulation(scenario, config), scenario.command
    trace = np.concatenate([block.copy() for block in simulation.blocks()])
    if cause := simulation.summary().cause:
        raise SystemExit(f"the simulated run ended early: {cause}")
    commands = [command(k * TICK) if callable(command) else command for k in range(len(trace))]
    sensors = [unpack_sensors(row["sensors"].copy(), int(row["stamp_ns"])) for row in trace]
    samples = list(zip(trace["now_ns"].tolist(), sensors, commands, strict=True))
    loop, provider, rows = ControlLoop(config), simulation.provider, []
    loop.start()
    for sample in samples:
        tick = loop.tick(*sample)
        wanted = {field.name: getattr(tick.reference, field.name) for field in dataclasses.fields(Reference)}
        rows.append(copy.deepcopy({"q": tick.state.q, "v": tick.state.v, "torques": tick.torques, **wanted}))
        if tick.query:
            loop.answer(provider(tick.query))
    return Recording(samples, {name: np.array([row[name] for row in rows]) for name in rows[0]}, provider)


def our_solve(ticks: Ticks, config: Config) -> Contender:
    loop = ControlLoop(config)
    state, reference, step = loop.estimator.state, Reference(loop.robot), loop.controller.step

    def run(start: int, stop: int, is_paced: bool) -> tuple[list[int], list]:
        times, torques = [], []
        for tick in paced(range(start, stop), is_paced):
            state.q[:], state.v[:], reference.buffer[:] = ticks["q"][tick], ticks["v"][tick], ticks["buffer"][tick]
            started = time.perf_counter_ns()
            solution = step(state, reference)
            times.append(time.perf_counter_ns() - started)
            torques.append(solution.torques + (0.0 if solution.solved else np.nan))
        return times, torques

    return run


def our_tick(recording: Recording, config: Config) -> Contender:
    loop, provider = ControlLoop(config), recording.provider
    loop.start()

    def run(start: int, stop: int, is_paced: bool) -> tuple[list[int], list]:
        times, torques = [], []
        for index in paced(range(start, stop), is_paced):
            now_ns, sensors, command = recording.samples[index]
            started = time.perf_counter_ns()
            tick = loop.tick(now_ns, sensors, command)
            times.append(time.perf_counter_ns() - started)
            torques.append(tick.torques.copy())
            if tick.query:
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
def peer(name: str, folder: Path, script: str) -> Iterator[tuple[Contender, str]]:
    """The peer, and the size of its problem in the middle of a step."""
    library = name.partition("-")[0]
    command = [peer_python(name), Path(__file__).parent / "peers" / f"{library}_{script}.py", folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        ready = next((line for line in iter(process.stdout.readline, "") if line.startswith("ready")), None)
        if ready is None:
            raise SystemExit(f"{name} did not start")

        def run(start: int, stop: int, is_paced: bool) -> tuple[list[int], list]:
            print(start, stop, int(is_paced), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield run, ready.removeprefix("ready").strip()


def take_turns(contenders: dict[tuple[str, bool], Contender], count: int) -> dict[tuple[str, bool], Result]:
    """Each key is a name, and whether it is paced."""
    results = {name: Result([], []) for name in contenders}
    with paused_gc():
        for start in range(0, count, BLOCK):
            for name, run in contenders.items():
                times, torques = run(start, min(start + BLOCK, count), name[1])
                results[name].times.extend(times)
                results[name].torques.extend(torques)
    return results
