"""The robot on its ground, as simulators and exports are given it."""

from mft_wbc.scene._scene import TICK, TICK_NS, Scene, scene_of
from mft_wbc.scene._terrain import Terrain
from mft_wbc.scene._terrain_file import load_terrain, named_terrain

__all__: list[str] = []
__internal__ = ["Scene", "TICK", "TICK_NS", "Terrain", "load_terrain", "named_terrain", "scene_of"]
