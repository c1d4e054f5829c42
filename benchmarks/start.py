"""How long `mft-wbc walk --duration 1` takes with an empty cache, and with a full one, beside an earlier commit's time.

The two take turns, in this environment. It needs the project's git history.
"""

import argparse
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

FIRST_RELEASE = "53868a7"
LATER_RUNS = 5
ROOT = Path(__file__).parents[1]


def export(commit: str, folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", commit, "mft_wbc"], cwd=ROOT, check=True, stdout=subprocess.PIPE)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def walk(source: Path, cache: Path) -> float:
    """Returns the time (s)."""
    environment = os.environ | {"PYTHONPATH": str(source), "MFT_WBC_CACHE": str(cache)}
    environment["_ROS_WHEELS_BOOTSTRAP_COMPLETE"] = "1"  # or Python starts twice where the ROS wheels are installed
    command = [sys.executable, "-P", "-m", "mft_wbc", "walk", "--duration", "1", "--out", cache / "runs"]
    started = time.perf_counter()
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default=FIRST_RELEASE, help="a commit; by default that of 0.1.0")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        sources = ROOT, export(options.against, Path(temporary) / "earlier")
        for source in sources:  # as pip does
            subprocess.run([sys.executable, "-m", "compileall", "-q", source / "mft_wbc"], check=True)
        times: dict[str, list[list[float]]] = {"First run": [], "Later runs": []}
        for _ in range(options.rounds):
            caches = [Path(tempfile.mkdtemp(dir=temporary)) for _ in sources]
            for name in ["First run", *["Later runs"] * LATER_RUNS]:
                times[name].append([walk(source, cache) for source, cache in zip(sources, caches, strict=True)])
    print(f"| Median | Now (s) | At {options.against} (s) | Ratio | Its range |")
    for name, pairs in times.items():
        now, earlier = map(statistics.median, zip(*pairs, strict=True))
        ratios = [first / second for first, second in pairs]
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
        print(f"| {name} | {now:.1f} | {earlier:.1f} | {statistics.median(ratios):.2f} | {spread} |")


if __name__ == "__main__":
    main()
