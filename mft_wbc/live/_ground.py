"""The piece of the terrain that is drawn around the robot, as a chessboard."""

import numpy as np

from mft_wbc.model import Mesh
from mft_wbc.scene import Terrain

TILE = 0.5
"""The side of a tile (m)."""
_TILES = 20
"""From the middle to each edge."""


def ground_around(terrain: Terrain, tile: tuple[int, int]) -> tuple[Mesh, Mesh]:
    """The light tiles and the dark ones, around the tile with this column and row."""
    xs, ys = (TILE * (middle + np.arange(-_TILES, _TILES + 1)) for middle in tile)
    corners = terrain.points[(xs[0] <= terrain.points[:, 0]) & (terrain.points[:, 0] <= xs[-1])]
    edges = np.reshape([(x, terrain.height(x)) for x in xs if x not in corners[:, 0]], (-1, 2))
    profile = np.r_[corners, edges]
    profile = profile[np.argsort(profile[:, 0], kind="stable")]
    vertices = np.array([np.insert(profile, 1, y, axis=1) for y in ys]).reshape(-1, 3)
    row, column = np.indices((len(ys) - 1, len(profile) - 1)).reshape(2, -1)
    near = row * len(profile) + column
    far = near + len(profile)
    faces = np.stack([np.c_[near, near + 1, far + 1], np.c_[near, far + 1, far]], axis=1)
    is_dark = (np.floor(profile[column, 0] / TILE) + row + tile[1]) % 2 == 1
    return Mesh(vertices, faces[~is_dark].reshape(-1, 3)), Mesh(vertices, faces[is_dark].reshape(-1, 3))
