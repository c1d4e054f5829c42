"""The polyhedron with a given number of faces that holds the most good points and no bad one.

The count is smoothed and maximised from several starts. Each face is then pushed out, and turned,
as far as the bad points allow, so the result is exact whatever the optimiser left.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import KDTree
from scipy.special import expit

from mft_wbc.kernels import Array

_STARTS = 8
_SOFTNESS = (0.05, 0.015, 0.005)
_SMOOTHED_POINTS = 800
_SMOOTHED_EDGE_3D = 2500
_CLEARANCE = 1e-9


def fit_polyhedron(good: Array, bad: Array, edge: int, faces: int) -> tuple[Array, Array]:
    """Unit normals A and offsets b of A x ≤ b. ``bad`` must surround ``good``, as its last ``edge`` rows do."""
    if good.shape[1] == 1:
        return _interval(good[:, 0], bad[:, 0])
    random = np.random.default_rng(0)
    depth = KDTree(bad).query(good)[0]
    deep = good[depth >= 0.8 * depth.max()]
    centre = deep[np.linalg.norm(deep - good.mean(axis=0), axis=1).argmin()]
    spread = np.linalg.cholesky(np.cov(np.r_[good, bad].T) + 1e-12 * np.eye(good.shape[1]))
    whiten = np.linalg.inv(spread)
    inside, outside = (good - centre) @ whiten.T, (bad - centre) @ whiten.T
    sample = random.permutation(inside)[:_SMOOTHED_POINTS]
    shell = outside
    if good.shape[1] == 3:  # there are many bad points, and those on the edge shape the fit
        shell = random.permutation(outside[-edge:])[:_SMOOTHED_EDGE_3D]

    candidates = []
    for start in range(_STARTS):
        rows = _even_directions(faces, good.shape[1], start / _STARTS, random)
        rows /= (outside @ rows.T).max(axis=1).min()
        for softness in _SOFTNESS:
            arguments = sample, shell, softness
            result = minimize(_loss, rows.ravel(), arguments, "L-BFGS-B", jac=True, options={"maxiter": 80})
            rows = result.x.reshape(rows.shape)
        candidates.append(_expand(rows, inside, outside, random))
    normals, offsets = max(candidates, key=lambda pair: (inside @ pair[0].T <= pair[1]).all(axis=1).sum())
    normals = normals @ whiten
    lengths = np.linalg.norm(normals, axis=1)
    return normals / lengths[:, None], (offsets + normals @ centre) / lengths


def _interval(good: Array, bad: Array) -> tuple[Array, Array]:
    bad = np.sort(bad)
    gap = np.bincount(np.searchsorted(bad, good).clip(1, len(bad) - 1)).argmax()
    return np.array([[1.0], [-1.0]]), np.array([bad[gap], -bad[gap - 1]]) - _CLEARANCE


def _even_directions(count: int, dimension: int, turn: float, random: np.random.Generator) -> Array:
    if dimension == 2:
        angles = 2 * np.pi * (np.arange(count) + turn) / count
        return np.c_[np.cos(angles), np.sin(angles)]
    heights = 1 - (2 * np.arange(count) + 1) / count
    angles, radii = np.pi * (3 - np.sqrt(5)) * np.arange(count), np.sqrt(1 - heights**2)
    return np.c_[radii * np.cos(angles), radii * np.sin(angles), heights] @ np.linalg.qr(random.normal(size=(3, 3)))[0]


def _loss(flat: Array, good: Array, bad: Array, softness: float) -> tuple[float, Array]:
    """Minus the smoothed share of good points in {x: rows x ≤ 1}, plus a penalty on bad points in it."""
    rows = flat.reshape(-1, good.shape[1])
    good_gauges, bad_gauges = rows @ good.T, rows @ bad.T
    good_gauge, bad_gauge = good_gauges.max(axis=0), bad_gauges.max(axis=0)
    held = expit((1 - good_gauge) / softness)
    intrusion = np.maximum(1 - bad_gauge, 0.0)
    stiffness = 30 / (softness * len(bad))
    gradient = ((good_gauges == good_gauge) * (held * (1 - held))) @ good / (softness * len(good))
    gradient -= 2 * stiffness * ((bad_gauges == bad_gauge) * intrusion) @ bad
    return stiffness * intrusion @ intrusion - held.mean(), gradient.ravel()


def _expand(rows: Array, good: Array, bad: Array, random: np.random.Generator) -> tuple[Array, Array]:
    lengths = np.linalg.norm(rows, axis=1)
    normals = rows / lengths[:, None]
    offsets = (bad @ rows.T).max(axis=1).min() / lengths - _CLEARANCE
    for turn in (0.0, 0.1, 0.03, 0.01, 0.003):
        for face in range(len(rows)):
            others = np.arange(len(rows)) != face
            at_stake, to_cut = (x[(x @ normals[others].T <= offsets[others]).all(axis=1)] for x in (good, bad))
            if len(to_cut) == 0:
                continue
            trials = normals[face] + turn * np.r_[np.zeros((1, rows.shape[1])), random.normal(size=(24, rows.shape[1]))]
            trials /= np.linalg.norm(trials, axis=1, keepdims=True)
            limits = (to_cut @ trials.T).min(axis=0) - _CLEARANCE
            best = (at_stake @ trials.T <= limits).sum(axis=0).argmax()
            normals[face], offsets[face] = trials[best], limits[best]
    return normals, offsets
