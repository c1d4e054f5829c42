"""Walk in MuJoCo: speed up, and cross a board that the controller does not know of."""

from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, Terrain, simulate


def speed_up(time: float) -> Command:
    return Command(speed=min(0.3 * time, 0.6))


board = Terrain([(0.6, 0.0), (0.6, 0.03), (1.1, 0.03), (1.1, 0.0)])  # the ground's outline, as (x, z) in metres
summary = simulate(Scenario(duration=4.0, command=speed_up, terrain=board))

print(f"fell: {summary.fell}")
print(f"{summary.distance_m:.2f} m in {summary.steps} steps")
