"""Robots from their files alone, or with only what the file lacks: each squats and walks. It needs MFT_WBC_ROBOTS.

robot_files.py [FILE ...]
"""

import argparse
import os
from pathlib import Path

from joblib import Parallel, delayed

from mft_wbc.config import Config, load_config
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, Simulation, simulate

EXAMPLES = Path(__file__).parents[1] / "examples" / "robots"
ALONE = ("cassie/scene.xml", "g1/scene_29dof.xml", "go2/go2.xml", "toddlerbot/toddlerbot_scene.xml")
WORKED_OUT = {
    "kangaroo": (),
    "digit_like": (),
    "battobot": ("home", "limbs"),
    "minitaur": ("feet", "limbs"),
    "bolt": ("home", "feet"),
}
"""The keys that are taken out of each example's config."""


def config_of(name: str) -> Config:
    if name not in WORKED_OUT:
        return Config(robot={"file": name})
    robot = load_config(EXAMPLES / f"{name}.yaml").robot
    return Config(robot=robot.model_dump(exclude_unset=True, exclude=set(WORKED_OUT[name])))


def row(name: str) -> str:
    config = config_of(name)
    walk = Simulation(Scenario(8.0, Command(0.3)), config)
    robot, summary = walk.loop.robot, walk.run()
    squat = simulate(Scenario(3.0, Command(height=0.9 * robot.home_height, stand=True)), config)
    others = sum(bool(limb.without_lti) for limb in walk.tally.limbs)
    cells = (
        Path(name).name,
        f"{robot.home_height:.3f}",
        squat.cause or f"{squat.mean_height_m / robot.home_height:.3f}",
        summary.cause or f"{summary.mean_speed_m_s:.3f}",
        f"{len(walk.tally.limbs) - others} and {others}",
        f"{summary.tick_us['p50']:.0f}",
    )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    names = parser.parse_args().files or [*(f"{os.environ['MFT_WBC_ROBOTS']}/{file}" for file in ALONE), *WORKED_OUT]
    print("| Robot | Home (m) | Squat to 0.9 | Walk at 0.3 m/s | Limbs by LTI and by manipulability | Tick (µs) |")
    for line in Parallel(-1, return_as="generator")(map(delayed(row), names)):
        print(line, flush=True)


if __name__ == "__main__":
    main()
