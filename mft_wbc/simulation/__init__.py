"""The robot in a simulator, with the lag, noise and delay of real actuators and sensors."""

from mft_wbc.simulation._drive import SimulatedDrive
from mft_wbc.simulation._run import simulate
from mft_wbc.simulation._scenario import Push, Scenario
from mft_wbc.simulation._summary import Summary
from mft_wbc.simulation._terrain import Terrain
from mft_wbc.simulation._terrain_file import load_terrain

__all__ = ["Push", "Scenario", "SimulatedDrive", "Summary", "Terrain", "load_terrain", "simulate"]
