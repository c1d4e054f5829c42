"""Robots in space, by the protocol, on the worst of three seeds. It needs MFT_WBC_ROBOTS.

    space.py speeds|pushes|steps|others [ROBOT ...]

The protocol raises a push or a step from nothing. To save hours, this starts at the target and goes up, or else down.
`mft-wbc push-test` scans from the bottom.
"""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from copies import at_phase, pushed, until_the_protocols_moment
from joblib import Parallel, delayed

from mft_wbc.config import Config, load_config
from mft_wbc.experiments._sweep import job_config
from mft_wbc.experiments._trials import PHASES, SPATIAL_PUSH_TIME
from mft_wbc.experiments._walking_tests import climb, held_speeds, step_edges
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, Simulation

SEEDS = range(3)
HEADINGS = {"forward": 0.0, "back": math.pi, "left": math.pi / 2, "right": -math.pi / 2}


class Targets(NamedTuple):
    speed: float
    pushes: tuple[float, float, float, float]
    step: float


TARGETS = {
    "cassie": Targets(1.8, (1.9, 1.4, 0.8, 0.8), 0.08),
    "g1": Targets(1.0, (1.1, 1.2, 0.7, 0.7), 0.05),
    "go2": Targets(2.0, (2.0, 2.0, 1.5, 1.5), 0.10),
    "spatial_biped": Targets(1.0, (1.0, 1.0, 0.6, 0.6), 0.05),
    "battobot": Targets(0.7, (0.7, 0.7, 0.6, 0.6), 0.03),
}


def config_of(name: str) -> Config:
    path = Path(__file__).parents[1] / "examples" / "robots" / f"{name}.yaml"
    return load_config(path) if path.exists() else Config(robot={"name": name})


def largest(passes: Callable[[float], bool], start: float, step: float, most_rises: int) -> str:
    """The last level that passes. A plus sign says that nothing higher was tried."""
    level = start
    if not passes(level):
        while (level := level - step) > step / 2 and not passes(level):
            pass
        return f"{level:.2f}"
    for _ in range(most_rises):
        if not passes(level + step):
            return f"{level:.2f}"
        level += step
    return f"{level:.2f}+"


def pushes(name: str, most_rises: int) -> str:
    starts = [until_the_protocols_moment(config_of(name), seed) for seed in SEEDS]

    def passes(change: float, heading: float) -> bool:
        impulse = change * starts[0].loop.robot.mass
        times = [(run, at_phase(run, phase)) for run in starts for phase in PHASES]
        return all(pushed(run, Push(impulse, time, heading, SPATIAL_PUSH_TIME)).recovered for run, time in times)

    cases = zip(HEADINGS.items(), TARGETS[name].pushes, strict=True)
    results = {
        direction: largest(lambda change, heading=heading: passes(change, heading), target, 0.1, most_rises)
        for (direction, heading), target in cases
    }
    return f"{name}: pushes (m/s) {results}"


def steps(name: str, most_rises: int) -> str:
    config = config_of(name)
    cases = [(edge, seed) for seed in SEEDS for edge in step_edges(config, seed)]

    def passes(rise: float) -> bool:
        return not any(climb(config, rise, edge, seed) for edge, seed in cases)

    return f"{name}: blind step (m) {largest(passes, TARGETS[name].step, 0.01, most_rises)}"


def long_walk(name: str, speed: float, delay_ticks: int = 1, duration: float = 60.0) -> str:
    config, rows = config_of(name).override({"simulation": {"delay_ticks": delay_ticks}}), []
    for seed in SEEDS:
        simulation = Simulation(Scenario(duration, Command(speed), seed=seed), config)
        summary = simulation.run()
        drift = simulation.loop.estimator.state.base_position[2] - simulation.plant.base_position[2]
        per_step = 1000 * drift / max(simulation.loop.planner.steps, 1)
        times = f"{summary.tick_us['p50']:.0f} / {summary.tick_us['p99']:.0f} µs"
        rows.append(summary.cause or f"{summary.mean_speed_m_s:.3f} m/s, drift {per_step:.2f} mm a step, {times}")
    return f"{name} at {speed} m/s for {duration:g} s, {delay_ticks} ms late: " + "; ".join(rows)


def speeds(name: str, _: int) -> str:
    config, lines = job_config(config_of(name)), [long_walk(name, TARGETS[name].speed)]
    for command in ((0.5, 0, 0), (-0.5, 0, 0), (0, 0.3, 0), (0, 0, 0.5)):
        runs = [held_speeds(config, *command, seed=seed) for seed in SEEDS]
        held = [(run["speed"], run["sideways"], run["turn"]) for run in runs]
        error = max(abs(got - wanted) for row in held for got, wanted in zip(row, command, strict=True))
        cost = f", cost of transport {max(run['cost_of_transport'] for run in runs):.2f}" if command[0] > 0 else ""
        lines.append(f"  {command}: error {error:.3f}{cost} {[run['cause'] for run in runs if run['cause']] or ''}")
    stops = [stop(config_of(name), seed) for seed in SEEDS]
    return "\n".join([*lines, f"  told to stand, its speed 4 s later: {max(stops):.3f} m/s"])


def stop(config: Config, seed: int) -> float:
    simulation = Simulation(Scenario(6.0, lambda time: Command(0.5, stand=time > 2), seed=seed), config)
    stands = simulation.run().cause is None and simulation.loop.planner.standing
    return math.hypot(*simulation.plant.base_velocity) if stands else math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["speeds", "pushes", "steps", "others"])
    parser.add_argument("robots", nargs="*", default=list(TARGETS))
    parser.add_argument("--most-rises", type=int, default=100, help="How many levels above the target to try.")
    options = parser.parse_args()
    if options.what == "others":
        jobs = [delayed(long_walk)(*case) for case in (("cassie", 1.0, 4), ("minitaur", 0.8), ("bolt", 0.0))]
    else:
        measure = {"speeds": speeds, "pushes": pushes, "steps": steps}[options.what]
        jobs = [delayed(measure)(name, options.most_rises) for name in options.robots]
    for result in Parallel(-1, return_as="generator_unordered")(jobs):
        print(result, flush=True)


if __name__ == "__main__":
    main()
