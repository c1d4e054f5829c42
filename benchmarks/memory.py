"""Resident memory, garbage collections and compilations over ten simulated minutes, with bag and report data kept."""

import argparse
import gc
import resource
import sys
import tempfile
from pathlib import Path

from numba.core import event

from mft_wbc.bags._bag_writer import BagWriter
from mft_wbc.config import Config
from mft_wbc.planning import Command
from mft_wbc.reports._history import History
from mft_wbc.simulation import Scenario
from mft_wbc.simulation._run import Simulation
from mft_wbc.simulation._trace import trace_type


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=10)
    minutes = parser.parse_args().minutes
    simulation = Simulation(Scenario(60.0 * minutes, Command(0.5)), Config())
    loop, tick = simulation.loop, simulation.loop.tick
    counts = {"collections": 0, "inside": 0}
    gc.callbacks.append(lambda *_: counts.update(collections=counts["collections"] + 1))

    def watched(*arguments: object) -> object:
        before = counts["collections"]
        result = tick(*arguments)
        counts["inside"] += counts["collections"] != before
        return result

    loop.tick = watched
    history, peaks = History(trace_type(loop.robot)), []
    with (
        tempfile.TemporaryDirectory() as folder,
        BagWriter(Path(folder) / "bag", loop.robot, loop.config) as bag,
        event.install_recorder("numba:compiler_lock") as compilations,
    ):
        for block in simulation.blocks():
            bag.add(block)
            history.add(block)
            if simulation.ticks % 60_000 == 0:
                peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    growth = peaks[-1] / peaks[0]
    print("peak resident MiB by minute:", " ".join(f"{peak:.1f}" for peak in peaks))
    print(f"last over first: {growth:.3f}")
    print(f"ticks with a collection inside: {counts['inside']}; compilations: {len(compilations.buffer)}")
    sys.exit(len(peaks) < minutes or growth > 1.02 or counts["inside"] > 0 or len(compilations.buffer) > 0)


if __name__ == "__main__":
    main()
