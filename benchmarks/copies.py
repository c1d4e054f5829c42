"""Trials on copies of a running simulation, so that each need not repeat the start."""

import multiprocessing
from collections.abc import Callable
from typing import TypeVar

from mft_wbc.config import Config
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, Simulation, Summary

_Result = TypeVar("_Result")


def in_a_copy(function: Callable[[], _Result]) -> _Result:
    """Call it in a fork of this process."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=lambda: sender.send(function()))
    process.start()
    sender.close()
    result = receiver.recv()
    process.join()
    return result


def until_the_protocols_moment(config: Config, seed: int, height: float | None = None) -> Simulation:
    """It has then had a push of nothing, which ``referee.pushes`` holds, unless it fell first."""
    simulation = Simulation(Scenario(30.0, Command(height=height), [Push(0.0)], seed=seed), config)
    for _ in simulation.blocks(1):
        if simulation.referee.pushes:
            break
    return simulation


def at_phase(simulation: Simulation, phase: float) -> float:
    """The time that lies this share of a stride after the protocol's moment (s)."""
    return simulation.referee.pushes[0][0] + phase * simulation.referee.stride_time


def pushed(simulation: Simulation, push: Push, stop_early: Callable[[], bool] = bool) -> Summary:
    """Push a copy, and run it until that is judged."""

    def trial() -> Summary:
        simulation.referee.add_push(push)
        return simulation.run(until=lambda: simulation.referee.recovered is not None or stop_early())

    return in_a_copy(trial)
