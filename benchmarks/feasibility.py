"""Support areas beside pypoman, the exoskeleton's FWP, and a margin beside the controller's solve, in one run.

pypoman builds against cddlib (Debian's libcdd-dev and libgmp-dev). Exits 1 if a target is missed.
"""

import itertools
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from environments import peer_python
from restarting_peer import Peer
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

from mft_wbc.feasibility import RobotStance, Stance, contact_wrench_cone, load_stance, support_area
from mft_wbc.loop import ControlLoop
from mft_wbc.model._limb import posture_with_feet
from mft_wbc.planning import Reference

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "examples"))
import wrench_sets  # noqa: E402

OURS = [((0.2, 0.15, 0.1), (0.3, 0, 0)), ((-0.2, -0.2, 0), (-0.3, 0.1, 0)), ((0.45, -0.1, 0.35), (0, -0.6, 0.3))]


def timed(call: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return float(np.median(times))


def rectangles(poses: list) -> Stance:
    contacts = [{"position": p, "rpy": rpy, "half_size": (0.12, 0.065), "friction": 0.7} for p, rpy in poses]
    return Stance(mass=60, com=(0.1, 0.0, 0.9), contacts=contacts)


def for_pypoman(stance: Stance) -> dict[str, list]:
    """Its smallest form: a wrench of six variables and sixteen faces per rectangle."""
    faces, grasp = [], []
    for contact in stance.contacts:
        (x, y), mu = contact.half_size, contact.friction / np.sqrt(2)
        rows = [
            row
            for s in (1, -1)
            for row in ([s, 0, -mu, 0, 0, 0], [0, s, -mu, 0, 0, 0], [0, 0, -y, s, 0, 0], [0, 0, -x, 0, s, 0])
        ]
        rows += [
            [a * y, b * x, -mu * (x + y), s * a * mu, s * b * mu, s] for a, b, s in itertools.product((1, -1), repeat=3)
        ]
        rotation = Rotation.from_euler("xyz", contact.rpy).as_matrix()
        faces.append(rows @ block_diag(rotation.T, rotation.T))
        grasp.append(
            np.block(
                [
                    [np.eye(3), np.zeros((3, 3))],
                    [np.cross(np.subtract(contact.position, stance.com), np.eye(3)).T, np.eye(3)],
                ]
            )
        )
    wrench, matrix = np.concatenate(grasp, axis=1), block_diag(*faces)
    return {
        "proj": [(-stance.com[2] * wrench[:2]).tolist(), stance.com[:2]],
        "ineq": [matrix.tolist(), [0.0] * len(matrix)],
        "eq": [wrench[2:].tolist(), [1.0, 0.0, 0.0, 0.0]],
    }


def against_pypoman() -> bool:
    stances = {f"rectangles: {count}": rectangles(OURS[:count]) for count in (1, 2, 3)}
    data = Path(os.environ.get("MFT_WBC_TEST_DATA", ROOT.parent / "shared" / "data")) / "stances" / "pymanoid"
    stances |= {
        f"pymanoid {n}": load_stance(data / f"{n}.json") for n in ("single", "double", "triple") if data.is_dir()
    }
    print("| Stance | Speed-up | Ours (µs) | bretl (µs) | cdd (µs) | pypoman short by (mm) | pypoman outside by (mm) |")
    print("|---|---|---|---|---|---|---|")
    met, command = True, [peer_python("pypoman"), ROOT / "benchmarks" / "peers" / "pypoman_peer.py"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:

        def theirs(problem: dict[str, list], method: str) -> tuple[float, list]:
            print(json.dumps({**problem, "method": method}), file=peer.stdin, flush=True)
            return json.loads(peer.stdout.readline())

        for name, stance in stances.items():
            area, problem = support_area(stance), for_pypoman(stance)
            rounds = [
                (timed(lambda s=stance: support_area(s), 5), np.median([theirs(problem, "bretl")[0] for _ in range(5)]))
                for _ in range(20)
            ]
            ours, bretl = np.median(rounds, axis=0)
            # Its double description is exponential, and by far the slower method at two contacts.
            cdd = np.median([theirs(problem, "cdd")[0] for _ in range(3)]) if len(stance.contacts) < 3 else np.inf
            vertices = np.array(theirs(problem, "bretl")[1])
            short = -min(map(type(area.regions[0]).spanned_by(vertices).margin, area.vertices))
            outside, ratio = -min(map(area.margin, vertices)), min(bretl, cdd) / ours
            times = " | ".join(
                f"{1e6 * value:.0f}" if np.isfinite(value) else "not run" for value in (ours, bretl, cdd)
            )
            print(f"| {name} | {ratio:.0f} | {times} | {1e3 * max(short, 0):.1f} | {1e3 * max(outside, 0):.6f} |")
            met &= ratio >= 5 and outside < 1e-6
    return met


def against_cdd() -> bool:
    """A wrench cone's faces, for six random stances of each size. cdd is given the rays, and we make them too."""
    cdd, random, met = Peer("pypoman_cdd_peer.py", {"rays": np.eye(6).tolist()}), np.random.default_rng(0), True
    for count in (1, 2, 3, 4, 6):
        ratios = []
        for _ in range(6):
            places = np.c_[random.uniform(-0.4, 0.4, (count, 2)), random.uniform(0, 0.3, count)]
            stance = rectangles([(place, random.normal(0, 0.2, 3)) for place in places])
            rays = contact_wrench_cone(stance, stance.com).rays.tolist()
            ours = timed(lambda stance=stance: contact_wrench_cone(stance, stance.com).faces(), 5)
            ratios.append(np.median([cdd.ask({"rays": rays})[0] for _ in range(5)]) / ours)
        print(f"a cone's faces, {count} rectangles: {np.nanmedian(ratios):.1f} times as fast as cdd")
        met &= np.nanmedian(ratios) > 1
    cdd.close()
    return met


def main() -> None:
    met, random = against_pypoman() & against_cdd(), np.random.default_rng(0)
    poses = [((*random.uniform(-0.6, 0.6, 2), random.uniform(0, 0.3)), random.normal(0, 0.2, 3)) for _ in range(30)]
    few, many = (timed(lambda s=rectangles(poses[:count]): support_area(s), 200) for count in (3, 30))  # noqa: B008
    print(f"\n30 rectangles against 3: {many / few:.1f} times ({1e6 * many:.0f} and {1e6 * few:.0f} µs)")

    robot = wrench_sets.exoskeleton()
    for method in ("vallinas", "exact"):
        options = {"friction": wrench_sets.FRICTION, "torque_limits": wrench_sets.PASSIVE_ANKLES}
        seconds = timed(lambda m=method, o=options: RobotStance(robot, **o).feasible_wrenches(m).polytope(), 5)
        print(f"the exoskeleton's sticking FWP, vertices and faces, by '{method}': {seconds:.3f} s")
        met &= seconds < 1

    loop = ControlLoop()
    state, reference = loop.estimator.state, Reference(loop.robot)
    strides = (0.1, 0.11)  # two postures in turn, so that nothing is left from the call before
    feet = [[np.array([x, 0, -0.4]) for x in (stride, -stride)] for stride in strides]
    postures = itertools.cycle([posture_with_feet(loop.robot, places) for places in feet])
    state.q[:] = next(postures)
    reference.base_height[0] = state.q[1]
    wrenches = RobotStance(loop.robot, state.q).feasible_wrenches()

    def solve() -> None:
        state.q[:] = next(postures)
        loop.controller.step(state, reference)

    def margin_at_a_new_state() -> None:
        RobotStance(loop.robot, next(postures)).feasible_wrenches().margin(wrenches.at_rest)

    calls = {
        "solve": solve,
        "margin, inside": lambda: wrenches.margin(wrenches.at_rest),
        "margin, outside": lambda: wrenches.margin((300.0, 100.0, 0.0)),
        "margin at a new state": margin_at_a_new_state,
    }
    times = dict(
        zip(calls, np.median([[timed(call, 30) for call in calls.values()] for _ in range(10)], axis=0), strict=True)
    )
    for name in list(calls)[1:]:
        print(f"the biped, {name}: {times[name] / times['solve']:.2f} solves ({1e6 * times[name]:.0f} µs)")
    sys.exit(not (met and times["margin at a new state"] <= 10 * times["solve"]))


if __name__ == "__main__":
    main()
