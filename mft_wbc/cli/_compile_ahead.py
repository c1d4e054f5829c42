"""A program that fills the cache with the kernels that a run needs last, while the run compiles the others.

A kernel is compiled for its arguments' types, so the reference biped stands for any robot.
"""

import gc

from mft_wbc.config import Config, configured_robot
from mft_wbc.feasibility import Stance, StanceContact, support_area
from mft_wbc.planning import Planner, SupportProvider

if __name__ == "__main__":
    gc.disable()  # Numba makes millions of objects, and this process is short
    # This needs no robot, so it does not compile the kernels that the run is at now.
    support_area(Stance(mass=1, com=(0, 0, 1), contacts=(StanceContact(position=(0, 0, 0), friction=1),)))
    robot = configured_robot(Config())
    Planner(robot)
    SupportProvider(robot, 1.0)
