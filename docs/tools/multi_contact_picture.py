"""Draws the picture of docs/multi-contact.md, from the example plan."""

from pathlib import Path

from mft_wbc.config import load_config
from mft_wbc.model import Robot
from mft_wbc.multi_contact import check_motion, generate_motion, load_plan
from mft_wbc.reports._figures import save_png
from mft_wbc.reports._motion_plots import snapshots_figure
from mft_wbc.reports._motion_scene import Scene

ROOT = Path(__file__).parents[2]


def main() -> None:
    plan = load_plan(ROOT / "examples" / "plans" / "bank.yaml")
    config = load_config(plan.config)
    motion = generate_motion(plan, Robot(config.robot.describe(), rigid=True), config.multi_contact)
    save_png(snapshots_figure(Scene(motion, check_motion(motion))), ROOT / "docs" / "images" / "multi-contact.png")


if __name__ == "__main__":
    main()
