"""The robot on its ground, as simulators and exports are given it."""

from mft_wbc.scene._scene import TICK, TICK_NS, Scene, scene_of
from mft_wbc.scene._terrain import Terrain
from mft_wbc.scene._terrain_file import load_terrain, named_terrain
from mft_wbc.scene._vrml_text import VrmlNode, top_nodes
from mft_wbc.scene._world_file import WorldFile, named_world

__all__: list[str] = []
__internal__ = [
    "Scene",
    "TICK",
    "TICK_NS",
    "Terrain",
    "VrmlNode",
    "WorldFile",
    "load_terrain",
    "named_terrain",
    "named_world",
    "scene_of",
    "top_nodes",
]
