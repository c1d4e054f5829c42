"""Table I of Caron et al. on samples of a motion, beside pypoman in one run.

    python benchmarks/multi_contact.py [PLAN CONFIG]

By default the long stride on JVRC-1, from $MFT_WBC_TEST_DATA. Both sides get the paper's pyramids (56).
"""

import os
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from feasibility import for_pypoman
from restarting_peer import Peer

from mft_wbc.config import load_config
from mft_wbc.feasibility import Stance, contact_wrench_cone, full_support_area, support_area
from mft_wbc.model import Robot
from mft_wbc.multi_contact import check_motion, generate_motion, load_plan

HERE = Path(__file__).parent
SAMPLES, CDD_EVERY = 60, 12
"""For each number of contacts; and how many of them share one double description."""
ROWS = {  # each with the row that it is divided by
    "CWC, ours": None,
    "CWC, pypoman (cdd)": "CWC, ours",
    "Full area, ours": None,
    "Pendular area, ours": None,
    "Pendular area, pypoman (cdd)": "Pendular area, ours",
    "Pendular area, pypoman (Bretl and Lall)": "Pendular area, ours",
}


def seconds(call: Callable[..., object], *arguments: object) -> float:
    """Of a second call, as the first would also pay for the caches that the peer's turn emptied."""
    call(*arguments)
    started = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - started


def sampled_stances(plan: Path, config: Path) -> dict[int, list[tuple[Stance, float]]]:
    """With their planes' heights, by the number of contacts. The outer pyramid of μ is the inner one of √2 μ."""
    settings = load_config(config)
    motion = generate_motion(load_plan(plan), Robot(settings.robot.describe(), rigid=True), settings.multi_contact)
    groups = defaultdict(list)
    for index, com in zip(motion.stance, check_motion(motion).com, strict=True):
        groups[len(motion.segments[index].stance.contacts)].append((motion.segments[index], tuple(com)))

    def widened(stance: Stance, com: tuple) -> Stance:
        contacts = [contact.model_copy(update={"friction": 2**0.5 * contact.friction}) for contact in stance.contacts]
        return Stance(mass=stance.mass, com=com, contacts=contacts)

    return {
        count: [
            (widened(s.stance, com), s.plane_height) for s, com in group[:: max(len(group) // SAMPLES, 1)][:SAMPLES]
        ]
        for count, group in sorted(groups.items())
    }


def area_problem(stance: Stance, height: float, method: str) -> dict[str, object]:
    problem = for_pypoman(stance)  # its plane is z = 0
    rows = np.array(problem["proj"][0]) * (stance.com[2] - height) / stance.com[2]
    return problem | {"proj": [rows.tolist(), stance.com[:2]], "method": method}


def main() -> None:
    data = Path(os.environ.get("MFT_WBC_TEST_DATA", HERE.parents[1] / "shared" / "data"))
    os.environ.setdefault("MFT_WBC_ROBOTS", str(data / "robots"))
    files = sys.argv[1:] or [data / "stances/long_stride/long-stride.json", HERE.parent / "examples/robots/jvrc1.yaml"]
    if len(files) != 2 or not Path(files[0]).is_file():
        sys.exit("give a plan and a config, or set MFT_WBC_TEST_DATA")
    groups = sampled_stances(*map(Path, files))
    areas = Peer("pypoman_peer.py", area_problem(*next(iter(groups.values()))[0], "bretl"))
    cdd, times, outside = Peer("pypoman_cdd_peer.py", {"rays": np.eye(6).tolist()}), defaultdict(list), 0.0
    try:
        for count, group in groups.items():
            for index, (stance, height) in enumerate(group):
                bretl, vertices = areas.ask(area_problem(stance, height, "bretl"))
                area = support_area(stance, "pendular", height)
                outside = max([outside, *(-area.margin(vertex) for vertex in vertices)])
                measured = [
                    seconds(lambda s: contact_wrench_cone(s, s.com).faces(), stance),
                    cdd.ask({"rays": contact_wrench_cone(stance, stance.com).rays.tolist()})[0],
                    seconds(full_support_area, stance, height),
                    seconds(support_area, stance, "pendular", height),
                    None if index % CDD_EVERY else cdd.ask(area_problem(stance, height, "cdd"))[0],
                    bretl,
                ]
                for row, value in zip(ROWS, measured, strict=True):
                    times[row, count] += [] if value is None else [1e3 * value]
    finally:
        areas.close()
        cdd.close()

    def cell(row: str, count: int) -> str:
        values = np.array(times[row, count])
        done, lost = values[~np.isnan(values)], int(np.isnan(values).sum())
        words = [f"{done.mean():.3g} ± {done.std():.2g}"] if len(done) else []
        words += [f"**{done.mean() / np.mean(times[ROWS[row], count]):,.1f}×**"] if len(done) and ROWS[row] else []
        return ", ".join(words + [f"{lost} of {len(values)} unanswered"] * bool(lost))

    print(f"| Contacts: mean ± deviation (ms), and times ours | {' | '.join(map(str, groups))} |")
    print("|---" * (len(groups) + 1) + "|")
    for row in ROWS:
        print(f"| {row} | {' | '.join(cell(row, count) for count in groups)} |")
    print(f"\nBretl and Lall's vertices are outside our areas by at most {1e3 * outside:.3g} mm")


if __name__ == "__main__":
    main()
