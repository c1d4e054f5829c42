"""Load a small humanoid from its MJCF file, and let it squat on both feet."""

from pathlib import Path

from mft_wbc.config import load_config
from mft_wbc.model import Robot
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, simulate

config = load_config(Path(__file__).parent / "robots" / "sprig.yaml")  # it names the MJCF file and the feet
robot = Robot(config.robot.describe(), rigid=True)
print(f"{robot.mass:.1f} kg, {len(robot.actuator_names)} motors, standing {robot.home_height:.2f} m high")

summary = simulate(Scenario(duration=2.0, command=Command(height=robot.home_height - 0.03)), config)
print(f"fell: {summary.fell}, height: {summary.mean_height_m:.2f} m")
