"""The robot in a simulator, with the lag, noise and delay of real actuators and sensors."""

from mft_wbc.scene import Terrain, WorldFile, load_terrain
from mft_wbc.simulation._drive import SimulatedDrive
from mft_wbc.simulation._hardware import START_NS
from mft_wbc.simulation._plant import external_simulator
from mft_wbc.simulation._run import Simulation, simulate
from mft_wbc.simulation._scenario import MAX_DURATION, MAX_IMPULSE, Push, Scenario
from mft_wbc.simulation._summary import Summary
from mft_wbc.simulation._tally import Tally
from mft_wbc.simulation._trace import BLOCK_TICKS, Block, trace_type
from mft_wbc.simulation._viewer import FRAME_TICKS, Pace, require_display, viewer
from mft_wbc.simulation._world import World

__all__ = ["Push", "Scenario", "SimulatedDrive", "Summary", "Terrain", "WorldFile", "load_terrain", "simulate"]
__internal__ = [
    "BLOCK_TICKS",
    "Block",
    "FRAME_TICKS",
    "MAX_DURATION",
    "MAX_IMPULSE",
    "Pace",
    "START_NS",
    "Simulation",
    "Tally",
    "World",
    "external_simulator",
    "require_display",
    "trace_type",
    "viewer",
]
