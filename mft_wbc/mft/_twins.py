"""Limbs that are copies or mirror images of each other, and so share one grid and one fit."""

import dataclasses
import itertools

import numpy as np

from mft_wbc.kernels import Array
from mft_wbc.mft._grid import Judge
from mft_wbc.mft._polyhedron import Polyhedron
from mft_wbc.model import LimbPosture

_PROBES = 5
_STRIDE = 0.03
"""Between probes, as a share of each motor's range."""
_TOLERANCE = 1e-7


def twin_polyhedron(known: Judge, polyhedron: Polyhedron, judge: Judge) -> Polyhedron | None:
    """The ``known`` limb's polyhedron in another's coordinates, or None if they are no twins.

    Twins have the same indices and joint limits, and mirrored feet, once their motors are reordered or reversed.
    Those are analytic functions of the posture, so a few random postures tell.
    """
    source, target, count = known.model, judge.model, len(known.limb.joints)
    if (count, source.axes, known.max_raci) != (len(judge.limb.joints), target.axes, judge.max_raci):
        return None
    steps = _STRIDE * source.spans * np.random.default_rng(0).uniform(-1, 1, (_PROBES, count))
    if (walked := _walk(known, steps)) is None:
        return None
    for order, signs in itertools.product(
        itertools.permutations(range(count)), itertools.product((1, -1), repeat=count)
    ):
        on_driven = np.eye(count)[list(order)] * signs
        if (mirrored := _walk(judge, steps @ on_driven.T)) is None or not _same(walked[0], mirrored[0]):
            continue
        on_foot = np.diag(np.where((walked[1] * mirrored[1]).sum(axis=0) < 0, -1.0, 1.0))
        if _same(walked[1] @ on_foot, mirrored[1]):
            return _mapped(polyhedron, judge, source.home, on_driven, on_foot)
    return None


def _walk(judge: Judge, steps: Array) -> tuple[Array, Array] | None:
    """After each step from home: all that decides whether a posture is preferable, and how far the foot has come."""
    model, traits, feet = judge.model, [], []
    posture: LimbPosture | None = model.home
    for step in steps:
        if posture is None or (posture := model.drive_to(posture.driven + step, posture)) is None:
            return None
        traits.append([*judge.indices(posture), *np.sort(model.overreaches(posture.q))])
        feet.append(posture.foot - model.home.foot)
    return np.array(traits), np.array(feet)


def _same(a: Array, b: Array) -> bool:
    return a.shape == b.shape and np.allclose(a, b, rtol=_TOLERANCE, atol=_TOLERANCE)


def _mapped(polyhedron: Polyhedron, judge: Judge, origin: LimbPosture, on_driven: Array, on_foot: Array) -> Polyhedron:
    home, grid = judge.model.home, polyhedron.grid
    assert grid is not None
    driven_shift, foot_shift = home.driven - on_driven @ origin.driven, home.foot - on_foot @ origin.foot
    grid = dataclasses.replace(
        grid,
        driven=grid.driven @ on_driven.T + driven_shift,
        foot=grid.foot @ on_foot + foot_shift,
        sliding=judge.model.sliding,
    )
    turn, shift = (on_driven, driven_shift) if polyhedron.space == "joint" else (on_foot, foot_shift)
    normals = polyhedron.A @ turn.T
    return dataclasses.replace(polyhedron, limb=judge.limb.name, A=normals, b=polyhedron.b + normals @ shift, grid=grid)
