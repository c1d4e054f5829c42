"""Cassie's solve and whole tick beside TSID's and PlaCo's solves, on the same ticks of one recorded exercise.

Battobot and Minitaur run too, without peers. The contenders take turns, a block of ticks at a time, on one CPU.
Exits 1 if a target is missed.
"""

import argparse
import contextlib
import sys
import tempfile
from pathlib import Path

import numpy as np
from reduced_model import reduced
from timing import (
    PEERS,
    our_solve,
    our_tick,
    peer,
    print_header,
    print_row,
    record,
    take_turns,
    use_one_cpu,
    write_problem,
)

from mft_wbc.config import load_config
from mft_wbc.config._assembly import configured_robot
from mft_wbc.errors import InputError
from mft_wbc.experiments._exercise import exercise_routine
from mft_wbc.simulation import Scenario

EXAMPLES = Path(__file__).parents[1] / "examples" / "robots"
ROBOTS = "Cassie", "Battobot", "Minitaur"
REFERENCES = "base_height", "base_rotation", "com"
MAX_TICK_NS = 500_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=27.0, help="length of the exercise")
    options = parser.parse_args()
    use_one_cpu()
    try:
        configs = {name: load_config(EXAMPLES / f"{name.lower()}.yaml") for name in ROBOTS}
        robots = {name: configured_robot(config) for name, config in configs.items()}
    except InputError as error:
        sys.exit(
            f"set MFT_WBC_ROBOTS to a folder with cassie/, battobot/ and minitaur/, as examples/robots says ({error})"
        )
    contenders, ticks = {}, {}
    with tempfile.TemporaryDirectory() as temporary, contextlib.ExitStack() as stack:
        for name, config in configs.items():
            scenario = Scenario(options.seconds, exercise_routine(robots[name].home_height))
            recording = record(scenario, config, REFERENCES, answered=True)
            entries = {f"{name} solve": our_solve(recording.ticks, config), f"{name} tick": our_tick(recording, config)}
            if name == "Cassie":
                description, reduced_ticks, setup = reduced(robots[name], recording.ticks)
                write_problem(Path(temporary), description, config, reduced_ticks, **setup)
                for other in PEERS:
                    entries[f"Cassie, {other}"] = stack.enter_context(peer(other.lower(), Path(temporary), "standing"))
            contenders |= entries
            ticks |= dict.fromkeys(entries, recording.ticks)
        results = take_turns(contenders, len(recording.samples))

    medians = {name: np.median(result.times) for name, result in results.items()}
    best = min(medians[f"Cassie, {name}"] for name in PEERS)
    print_header()
    for name, result in results.items():
        print_row(name, result, ticks[name], best if name.startswith("Cassie") else None)
    sys.exit(bool(medians["Cassie tick"] > MAX_TICK_NS or medians["Cassie solve"] > best))


if __name__ == "__main__":
    main()
