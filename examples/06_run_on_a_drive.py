"""Run the loop as on a real robot: at a fixed rate, on a drive, with a log. Here the drive is simulated."""

import numpy as np

from mft_wbc.drives import run
from mft_wbc.loop import ControlLoop, Tick
from mft_wbc.planning import Command
from mft_wbc.simulation import SimulatedDrive

torques = []


def log(tick: Tick) -> None:
    torques.append(tick.torques.copy())  # the next tick overwrites the array


drive = SimulatedDrive()  # for a real robot: a LinkDrive, or a Drive of your own
loop = ControlLoop()
loop.start()
fault = run(loop, drive, Command(speed=0.3), rate=1000, duration=1.0, after_tick=log)
drive.close()

print(f"fault: {fault}")
print(f"{len(torques)} ticks, largest torque {np.abs(torques).max():.1f} N·m")
