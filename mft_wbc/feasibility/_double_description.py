"""The faces of a cone from its rays, by the double description method.

It starts from a cone on as few rays as span the space, and takes in one more ray at a time. The faces that the ray
lies beyond go. Each pair of a face that goes and a neighbour that stays gives a new face through the ray.
"""

import math

import numpy as np

from mft_wbc.kernels import Array, Indices, accumulate, allocating_kernel, copy, inner, kernel

_ON_FACE, _OFF_FACE = 1e-10, 1e-8
"""A ray between these two distances from a face could be on either side of it, as rounding has it."""
_BITS = 62
"""How many rays a word of a face's set stands for."""


@allocating_kernel
def cone_faces(rays: Array, first: Indices, first_faces: Array) -> tuple[Array, bool]:
    """The outward normals, and whether they are sure. If they are not, the cone is nearly degenerate.

    The rays have unit length. ``first`` are those that it starts with, and each of ``first_faces`` holds all but one.
    """
    size, words = rays.shape[1], rays.shape[0] // _BITS + 1
    faces, held = first_faces.copy(), np.zeros((size, words), dtype=np.int64)
    for face in range(size):
        for k in range(size):
            held[face, first[k] // _BITS] |= (k != face) << first[k] % _BITS
    for ray in range(rays.shape[0]):
        heights = np.zeros(faces.shape[0])
        for face in range(faces.shape[0]):
            heights[face] = inner(faces[face], rays[ray])
            if abs(heights[face]) < _ON_FACE:
                heights[face] = 0.0
            elif abs(heights[face]) < _OFF_FACE:
                return faces, False
        faces, held = _take_in(faces, held, heights, ray)
    return faces, True


@allocating_kernel
def _take_in(faces: Array, held: Indices, heights: Array, ray: int) -> tuple[Array, Indices]:
    """The faces and their sets of rays, with one more ray. It is ``heights`` beyond the present faces."""
    pairs, common = [(0, 0)][:0], np.zeros(held.shape[1], dtype=np.int64)
    staying = 0
    for going in range(faces.shape[0]):
        if heights[going] <= 0.0:
            staying += 1
            continue
        for other in range(faces.shape[0]):
            if heights[other] < 0.0 and _are_neighbours(held, going, other, faces.shape[1], common):
                pairs.append((going, other))
    if staying == faces.shape[0]:  # the ray is inside
        return faces, held
    new_faces = np.zeros((staying + len(pairs), faces.shape[1]))
    new_held, count, bit = np.zeros((new_faces.shape[0], held.shape[1]), dtype=np.int64), 0, 1 << ray % _BITS
    for face in range(faces.shape[0]):
        if heights[face] <= 0.0:
            copy(new_faces[count], faces[face])
            copy(new_held[count], held[face])
            new_held[count, ray // _BITS] |= bit if heights[face] == 0.0 else 0
            count += 1
    for going, other in pairs:
        normal = new_faces[count]
        accumulate(normal, faces[other], heights[going])
        accumulate(normal, faces[going], -heights[other])
        length = math.sqrt(inner(normal, normal))
        for k in range(normal.shape[0]):
            normal[k] /= length
        for word in range(held.shape[1]):
            new_held[count, word] = held[going, word] & held[other, word]
        new_held[count, ray // _BITS] |= bit
        count += 1
    return new_faces, new_held


@kernel
def _are_neighbours(held: Indices, first: int, second: int, size: int, common: Indices) -> bool:
    """Two faces are neighbours if they share enough rays, and no third face holds all of those."""
    shared = 0
    for word in range(held.shape[1]):
        bits = common[word] = held[first, word] & held[second, word]
        while bits:
            bits, shared = bits & (bits - 1), shared + 1
    if shared < size - 2:
        return False
    for face in range(held.shape[0]):
        lacking = 0
        for word in range(held.shape[1]):
            lacking |= common[word] & ~held[face, word]
        if not lacking and face != first and face != second:
            return False
    return True
