"""The same controller and gains in each simulator that is installed: speed error, loop gap and largest impulse.

For Gazebo Classic without an installation, run it under tools/gazebo_classic/run.
"""

import sys

from mft_wbc.config import Config
from mft_wbc.errors import InputError
from mft_wbc.experiments._push_test import push_table
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, simulate
from mft_wbc.simulation._plant import SIMULATORS

SPEED, HEIGHT = 0.5, 0.40


def main(simulators: list[str]) -> None:
    print("| | Speed error (m/s) | Widest loop gap (mm) | Largest impulse, forward (N·s) | Backward |")
    print("|---|---|---|---|---|")
    for name in simulators:
        try:
            walk = simulate(Scenario(30.0, Command(SPEED), simulator=name))
        except InputError as error:
            print(error, file=sys.stderr)
            continue
        (row,) = push_table([Config()], [HEIGHT], [0], [1, -1], name)
        impulses = " | ".join(f"{trial['max_impulse_n_s']:.1f}" for trial in row["trials"])
        error = walk.cause or f"{walk.mean_speed_m_s - SPEED:+.4f}"
        print(f"| {name} | {error} | {1000 * walk.max_loop_gap_m:.3f} | {impulses} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or list(SIMULATORS))
