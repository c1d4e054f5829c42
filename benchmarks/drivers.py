"""Walking on drivers that are late, lose ticks or fail. Exits 1 if a target is missed.

alarms: 200 clean runs, none of which may raise a false fault or a warning.
frozen: how soon a frozen drive or IMU is named, over the phases of a stride.
gaps: a gap of 40 ms, over the phases of a stride.
fields: pushes recovered under delay and lost ticks, with drives that take a torque and with five fields.
"""

import argparse
import itertools
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Terrain

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.drivers import DROP, IMU_FIELDS, JOINT_FIELDS, NO_NOISE, coarse, frozen, lost, walk

STRIDE = range(1000, 1700, 35)
SPEEDS = (0.0, 0.5, 1.0, -0.5)
CONDITIONS = {
    "1 ms of delay": (1, 0),
    "8 ms of delay": (8, 0),
    "12 ms of delay": (12, 0),
    "16 ms of delay": (16, 0),
    "30% of the ticks lost, 7 in a row": (1, 7),
    "30% of the ticks lost, 30 in a row": (1, 30),
}
TRIALS, IMPULSE = 20, 24.0


def on_all_cores(function: Callable[..., Any], cases: Iterable[tuple[Any, ...]]) -> list[Any]:
    return Parallel(-1, backend="multiprocessing")(delayed(function)(*case) for case in cases)


def clean_run(seed: int) -> tuple[str, str]:
    """Standing or walking, with a push or on a board, and on the reference sensors, ideal ones or coarse ones.

    Returns any false alarm, and any true fall.
    """
    random = np.random.default_rng(seed)
    command = Command(random.uniform(-0.5, 1.0), random.uniform(0.36, 0.44), stand=seed % 5 == 0)
    encoder = coarse(int(random.choice([1024, 4096, 16384])), *(random.random(2) < 0.7))
    flaw, config = [(None, None), (None, NO_NOISE), (encoder, None), (encoder, NO_NOISE)][seed % 4]
    pushes = [Push(random.uniform(-15, 15), random.uniform(2, 5))] if seed % 3 == 0 else []
    board = Terrain([(0.5, 0), (0.5, 0.03), (1.0, 0.03), (1.0, 0)]) if seed % 3 == 1 else Terrain()
    loop, fall, _, height = walk(flaw, 10_000, command, config, pushes=pushes, terrain=board, seed=seed)
    fault, truly_low = loop.fault, height < 0.24
    if fall or (fault and fault.kind == "fall" and truly_low):
        return "", fall or str(fault)
    return "; ".join([str(fault)] if fault else loop.warnings()), ""


def alarms() -> bool:
    results = on_all_cores(clean_run, ((seed,) for seed in range(200)))
    for seed, result in enumerate(results):
        if any(result):
            print(f"seed {seed}: {''.join(result)}")
    false_alarms, falls = np.count_nonzero(np.array(results) != "", axis=0)
    print(f"of {len(results)} clean runs of 10 s, {false_alarms} had a false fault or warning, and {falls} truly fell")
    return not false_alarms


def time_to_name(drive: int | None, start: int, speed: float, is_coarse: bool) -> float:
    """In ms, or infinite if it is not named before a fall."""
    freeze = frozen(IMU_FIELDS, slice(None), start) if drive is None else frozen(JOINT_FIELDS, drive, start)
    encoder = coarse() if is_coarse else lambda *_: None
    loop, _, ticks, _ = walk(lambda *now: encoder(*now) or freeze(*now), start + 1500, Command(speed))
    return ticks - start if loop.fault and loop.fault.kind == "frozen_sensors" else np.inf


def frozen_signals() -> bool:
    worst = {}
    for is_coarse, drives in itertools.product((False, True), (range(4), [None])):
        times = on_all_cores(time_to_name, itertools.product(drives, STRIDE[::2], SPEEDS[:2], [is_coarse]))
        name = f"{'IMU' if drives == [None] else 'drive'}, {'coarse' if is_coarse else 'reference'} sensors"
        worst[is_coarse] = max(worst.get(is_coarse, 0), *times)
        print(f"a frozen {name}: named after a median of {np.median(times):g} ms, at most {max(times):g}")
    return worst[False] <= 100


def survives_gap(start: int, speed: float, repeated: bool) -> bool:
    flaw = frozen(JOINT_FIELDS + IMU_FIELDS, slice(None), start, 41) if repeated else lost(start, 40)
    return walk(flaw, start + 2500, Command(speed)).walked


def gaps() -> bool:
    results = on_all_cores(survives_gap, itertools.product(STRIDE, SPEEDS, (False, True)))
    print(f"{sum(results)} of {len(results)} walks went on through a gap of 40 ms")
    return all(results)


def recovers(drive: dict[str, Any], delay: int, burst: int, trial: int) -> bool:
    random, gone, tick = np.random.default_rng(trial), set(), 300
    while burst and tick < 6000:
        gone |= set(range(tick, tick + burst))
        tick += burst + 1 + int(random.exponential(burst * 7 / 3 - 1))
    config = {"drive": drive, "simulation": {"delay_ticks": delay}}
    push = Push(IMPULSE * (-1) ** trial, 1.0 + 0.7 * trial / TRIALS)
    return walk(lambda now, _: DROP if now in gone else None, 4000, Command(), config, pushes=[push], seed=trial).walked


def fields() -> bool:
    print(f"| Pushes of {IMPULSE:g} N·s survived, of {TRIALS} | Torque alone | Five fields |\n|---|---|---|")
    for name, condition in CONDITIONS.items():
        counts = [
            sum(on_all_cores(recovers, (({"interface": interface}, *condition, trial) for trial in range(TRIALS))))
            for interface in ("effort", "five_field")
        ]
        print(f"| {name} | {counts[0]} | {counts[1]} |", flush=True)
    return True


def main() -> None:
    parts = {"alarms": alarms, "frozen": frozen_signals, "gaps": gaps, "fields": fields}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=parts)
    walk(ticks=2)  # compile once, before the workers start
    results = [parts[name]() for name in parser.parse_args().parts]
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
