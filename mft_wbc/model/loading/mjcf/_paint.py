"""The colour that MuJoCo gives a geom."""

import mujoco
import numpy as np

from mft_wbc.kernels import Array

_UNSET = (0.5, 0.5, 0.5, 1.0)


def colour_of(model: mujoco.MjModel, geom: int) -> Array:
    """Red, green and blue from 0 to 1. A mesh with a texture has a row for each face: the colour at its middle."""
    material, mesh, colour = model.geom_matid[geom], model.geom_dataid[geom], model.geom_rgba[geom]
    if material < 0:
        return colour[:3].copy()
    if np.array_equal(colour, _UNSET):
        colour = model.mat_rgba[material]
    texture = model.mat_texid[material, int(mujoco.mjtTextureRole.mjTEXROLE_RGB)]
    if texture < 0 or mesh < 0 or model.mesh_texcoordadr[mesh] < 0 or model.tex_nchannel[texture] < 3:
        return colour[:3].copy()
    height, width, channels = model.tex_height[texture], model.tex_width[texture], model.tex_nchannel[texture]
    image = model.tex_data[model.tex_adr[texture] :][: height * width * channels].reshape(height, width, channels)
    corners = model.mesh_facetexcoord[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]]
    middles = model.mesh_texcoord[model.mesh_texcoordadr[mesh] + corners].mean(axis=1)
    columns, rows = (np.nan_to_num(middles) % 1 * (width, height)).astype(int).T
    return colour[:3] * image[rows % height, columns % width, :3] / 255
