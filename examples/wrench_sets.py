"""The two examples of Vallinas Prieto et al., on robots of our own dimensions."""

import numpy as np
from humanoids import FRICTION, PASSIVE_ANKLES, exoskeleton, stair_climber

from mft_wbc.feasibility import RobotStance

OPENINGS = {
    "push-off": ("trailing/heel",),
    "leading foot alone": ("trailing",),
    "trailing toe alone": ("leading", "trailing/heel"),
}
EXOSKELETON_CASES = {
    "both feet, passive ankle roll": (None, PASSIVE_ANKLES),
    "both feet, driven ankle roll": (None, {}),
    "one foot, passive ankle roll": (["left"], PASSIVE_ANKLES),
    "one foot, driven ankle roll": (["left"], {}),
}


def on_stairs() -> RobotStance:
    return RobotStance(stair_climber(), friction=FRICTION)


def in_exoskeleton(case: str) -> RobotStance:
    contacts, limits = EXOSKELETON_CASES[case]
    return RobotStance(exoskeleton(), contacts=contacts, friction=FRICTION, torque_limits=limits)


def main() -> None:
    stairs = on_stairs()
    for name, opening in {"all sticking": (), **OPENINGS}.items():
        wrenches = stairs.feasible_wrenches("vallinas", opening)
        dimension, margin = wrenches.polytope().dimension, wrenches.margin(wrenches.at_rest)
        print(f"stairs, {name}: dimension {dimension}, margin at rest {margin:.1f}")
    for case in EXOSKELETON_CASES:
        directions = in_exoskeleton(case).actuation_wrenches().flat_directions()
        print(f"exoskeleton, {case}: not actuated along {(np.round(directions, 2) + 0.0).tolist()}")


if __name__ == "__main__":
    main()
