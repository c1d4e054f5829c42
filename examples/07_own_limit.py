"""A limit of your own: a top speed for the driven joints."""

import numpy as np

from mft_wbc.control import Context, ControllerSettings, Limit, LimitRows, WholeBodyController
from mft_wbc.model import FiveBarBiped, Robot
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, simulate

TOP_SPEED = 3.0  # rad/s
HORIZON = 0.02  # s


class SpeedLimit(Limit):
    """−TOP_SPEED ≤ q̇ + HORIZON q̈ ≤ TOP_SPEED for each driven joint."""

    def row_names(self, robot: Robot) -> list[str]:
        return list(robot.actuator_names)

    def fill(self, rows: LimitRows, context: Context) -> None:
        driven = context.robot.layout.driven_v
        speeds = context.dynamics.v[driven]
        rows.matrix[np.arange(len(driven)), driven] = HORIZON
        rows.lower[:] = -TOP_SPEED - speeds
        rows.upper[:] = TOP_SPEED - speeds


robot = Robot(FiveBarBiped().describe(), rigid=True)
settings = ControllerSettings()
for name, extra in {"without": [], "with": [SpeedLimit()]}.items():
    controller = WholeBodyController(robot, settings.tasks(robot.contact_names), [*settings.limits(), *extra])
    summary = simulate(Scenario(duration=2.0, command=Command(speed=0.3)), controller=controller)
    print(f"{name} the limit: fell: {summary.fell}, peak joint speed {summary.peak_joint_speed_rad_s:.1f} rad/s")
