"""The same controller and gains in each simulator that is installed: speed error, loop gap and largest impulse.

For Gazebo Classic without an installation, run it under tools/gazebo_classic/run.
"""

import sys

from joblib import Parallel, delayed

from mft_wbc.config import Config
from mft_wbc.errors import InputError
from mft_wbc.experiments._push_test import scan, trial
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, simulate
from mft_wbc.simulation._plant import SIMULATORS

SPEED, HEIGHT = 0.5, 0.40
FIRST_IMPULSE = 35
"""Where the scan starts (N·s). That of `mft-wbc push-test` starts at 3, and takes several times as long."""


def largest_impulse(simulator: str, direction: int) -> float:
    def recovers(impulse: float) -> bool:
        return bool(trial(Config(), HEIGHT, impulse, 0, simulator, direction).recovered)

    return scan(recovers, 10 * FIRST_IMPULSE)


def main(simulators: list[str]) -> None:
    print("| | Speed error (m/s) | Widest loop gap (mm) | Largest impulse, forward (N·s) | Backward |")
    print("|---|---|---|---|---|")
    for name in simulators:
        try:
            walk = simulate(Scenario(30.0, Command(SPEED), simulator=name))
        except InputError as error:
            print(error, file=sys.stderr)
            continue
        largest = Parallel(2)(delayed(largest_impulse)(name, direction) for direction in (1, -1))
        impulses = " | ".join(f"{impulse:.1f}" for impulse in largest)
        error = walk.cause or f"{walk.mean_speed_m_s - SPEED:+.4f}"
        print(f"| {name} | {error} | {1000 * walk.max_loop_gap_m:.3f} | {impulses} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or list(SIMULATORS))
