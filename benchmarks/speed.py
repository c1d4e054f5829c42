"""Our solve and our whole tick beside TSID's and PlaCo's solves, on the same ticks of one recorded walk.

The contenders take turns, a block of ticks at a time, on one CPU. Exits 1 if a target is missed.
"""

import argparse
import contextlib
import sys
import tempfile
from pathlib import Path

import numpy as np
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

from mft_wbc.config import Config
from mft_wbc.config._assembly import configured_robot
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario

COMMAND = Command(speed=0.5)
TARGETS = {"mft_wbc solve": 0.6, "mft_wbc tick": 2.5}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30.0, help="length of the walk")
    parser.add_argument("--solvers", nargs="*", default=[], help="also time our solve with these")
    options = parser.parse_args()
    use_one_cpu()
    config = Config()
    recording = record(Scenario(options.seconds, COMMAND), config, ("base_height", "feet", "support"))
    robot, walk = configured_robot(config), recording.ticks
    with tempfile.TemporaryDirectory() as temporary, contextlib.ExitStack() as stack:
        write_problem(Path(temporary), robot.description, config, walk, armature=robot.model.armature.tolist())
        contenders = {"mft_wbc solve": our_solve(walk, config), "mft_wbc tick": our_tick(recording, config)}
        for name in options.solvers:
            contenders[f"mft_wbc solve, {name}"] = our_solve(walk, config.override({"controller": {"solver": name}}))
        contenders |= {name: stack.enter_context(peer(name.lower(), Path(temporary))) for name in PEERS}
        results = take_turns(contenders, len(recording.samples))

    best = min(np.median(results[name].times) for name in PEERS)
    print_header()
    for name, result in results.items():
        print_row(name, result, walk, best)
    sys.exit(any(np.median(results[name].times) > target * best for name, target in TARGETS.items()))


if __name__ == "__main__":
    main()
