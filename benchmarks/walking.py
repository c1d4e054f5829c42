"""Stepping in place at each height, and walking at each speed, on five seeds. Exits 1 if a target is missed."""

import argparse
import sys

import numpy as np
from joblib import Parallel, delayed

from mft_wbc.config import Config
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, simulate

CASES = [(Command(0.0, height), True, 60.0) for height in (0.38, 0.40, 0.42, 0.44, 0.46)]
CASES += [(Command(0.0, 0.46), False, 10.0)]
CASES += [(Command(speed), True, 15.0) for speed in (-0.6, -0.4, -0.2, 0.2, 0.4, 0.6, 0.8, 1.2)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    seeds, missed = range(parser.parse_args().seeds), False
    print("| Command | MFT | Time (s) | Falls | QP failures | Speed error (m/s) | Height (m) | LTI | Gap (mm) |")
    print("|---|---|---|---|---|---|---|---|---|")
    jobs = (
        delayed(simulate)(Scenario(duration, command, seed=seed), Config().override({"mft": {"enabled": mft}}))
        for command, mft, duration in CASES
        for seed in seeds
    )
    results = Parallel(-1, return_as="generator")(jobs)
    for command, mft, duration in CASES:
        runs = [next(results) for _ in seeds]
        falls, failures = sum(run.cause is not None for run in runs), sum(run.qp_failures for run in runs)
        error = max(abs(run.mean_speed_m_s - command.speed) for run in runs)
        gap, height = max(run.max_loop_gap_m for run in runs), np.mean([run.mean_height_m for run in runs])
        name = f"{command.height:.2f} m, in place" if command.height else f"{command.speed:g} m/s"
        quality = f"{error:.3f} | {height:.3f} | {min(run.min_lti for run in runs):.2f} | {1000 * gap:.3f}"
        print(f"| {name} | {'on' if mft else 'off'} | {duration:g} | {falls} | {failures} | {quality} |", flush=True)
        missed |= falls > 0 or failures > 0 or error > 0.05 or gap > 1e-3
    sys.exit(missed)


if __name__ == "__main__":
    main()
