"""What the peers share. Each runs in its own environment, and solves blocks of a recorded walk on request."""

import gc
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from pacing import paced


class Peer(Protocol):
    def prepare(self, tick: int) -> None:
        """Not timed: contact changes, and putting the tick's numbers into the peer's own types."""

    def solve(self) -> Any:
        """Timed: state and references in, solution out."""

    def torques(self, solution: Any) -> np.ndarray:
        """Not timed: the driven joints' torques, or NaN."""

    def size(self) -> str:
        """The coordinates, variables and constraint rows of the last problem that it solved."""


def serve(make_peer: Callable[[Path, dict[str, Any], dict[str, np.ndarray]], Peer]) -> None:
    """Answer each line ``START STOP PACED`` with the ticks' times and torques."""
    folder = Path(sys.argv[1])
    walk = dict(np.load(folder / "walk.npz"))
    peer = make_peer(folder / "robot.urdf", json.loads((folder / "setup.json").read_text()), walk)
    peer.prepare(int(np.argmin(walk["support"].min(axis=1))))  # a foot is in the air
    peer.solve()
    gc.disable()
    print("ready", peer.size(), flush=True)
    for line in sys.stdin:
        times, torques = [], []
        start, stop, is_paced = map(int, line.split())
        for tick in paced(range(start, stop), bool(is_paced)):
            peer.prepare(tick)
            started = time.perf_counter_ns()
            solution = peer.solve()
            times.append(time.perf_counter_ns() - started)
            torques.append(peer.torques(solution).tolist())
        print(json.dumps([times, torques]), flush=True)
