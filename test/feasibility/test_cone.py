import os

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from support.raw_forces import RawForces, moved, random_stance

from mft_wbc.errors import InputError
from mft_wbc.feasibility import (
    Stance,
    StanceContact,
    contact_wrench_cone,
    moment_point,
    moment_volume,
    polygonal_normal,
)

COUNT = int(os.environ.get("MFT_WBC_STANCES", 25))


@pytest.mark.parametrize("tidy", [False, True])
def test_both_forms_agree_with_the_lp_on_either_side_of_the_boundary(tidy):
    random = np.random.default_rng(0)
    for _ in range(COUNT):
        stance = random_stance(random, tidy)
        cone, raw = contact_wrench_cone(stance, stance.com), RawForces(stance)
        faces, inner = cone.faces(), random.random(len(cone.rays)) @ cone.rays / len(cone.rays)
        assert (faces @ cone.rays.T < 1e-7).all()
        for direction in [random.normal(size=6), *random.normal(size=(3, len(cone.rays))) @ cone.rays]:
            direction = direction / (np.linalg.norm(direction) or 1)
            reach = min(cone.extent(inner, direction), 50.0)
            for step in (max(reach - 1e-4, 0), reach + 1e-4):
                wrench, expected = inner + step * direction, step <= reach or reach == 50
                assert (raw.solve(np.eye(6), wrench).status == 0) == expected, stance
                assert (faces @ wrench < 1e-8).all() == expected, stance
                assert cone.contains(wrench) == expected


def test_a_rectangle_has_sixteen_faces_even_a_kilometre_away():
    foot = Stance(
        mass=1,
        com=(0, 0, 1),
        contacts=[{"position": (0, 0, 0), "rpy": (0.2, 0.1, 1), "half_size": (0.1, 0.05), "friction": 0.6}],
    )
    for stance in (foot, moved(foot, (1000, 1000, 0))):
        cone = contact_wrench_cone(stance)
        assert cone.faces().shape == (16, 6)
        assert (cone.faces() @ cone.rays.T).max() < 1e-9


def test_too_many_rays_for_the_face_form_are_refused():
    feet = [{"position": (np.cos(k), np.sin(k), 0), "half_size": (0.1, 0.05), "friction": 0.6} for k in range(8)]
    with pytest.raises(InputError, match="extreme rays"):
        contact_wrench_cone(Stance(mass=1, com=(0, 0, 1), contacts=feet, sides=32)).faces()


def test_the_moment_point_gives_the_moment_back_and_its_volume_holds_just_the_valid_ones():
    random, bounded = np.random.default_rng(1), set()
    for _ in range(COUNT):
        stance = random_stance(random)
        normal = polygonal_normal(stance) if random.random() < 0.3 else None
        normal = np.array([0, 0, 1.0]) if normal is None else normal
        volume, rays, raw = (
            moment_volume(stance, normal, stance.com),
            contact_wrench_cone(stance, stance.com).rays,
            RawForces(stance),
        )
        bounded.add(volume.bounded)
        wrench = random.random(len(rays)) @ rays
        point = moment_point(wrench, normal, stance.com)
        arm, pressure = point - stance.com, normal @ wrench[:3]
        assert pressure * (np.cross(arm, normal) + (normal @ arm) * normal) == pytest.approx(wrench[3:])  # (80)
        assert volume.contains(point)
        for arm in point - stance.com + random.normal(0, 0.3, (4, 3)):
            moment, rows = np.cross(arm, normal) + (normal @ arm) * normal, np.r_[[[*normal, 0, 0, 0]], np.eye(6)[3:]]
            assert volume.contains(stance.com + arm) == any(
                raw.solve(rows, s * np.r_[1, moment]).status == 0 for s in (1, -1)
            )
        if volume.bounded:
            corners = [moment_point(ray, normal, stance.com) for ray in rays]
            assert volume.volume() == pytest.approx(
                ConvexHull(np.repeat(corners, 2, axis=0), qhull_options="QJ").volume, rel=1e-5, abs=1e-7
            )
    assert bounded == {True, False}


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_the_faces_are_qhulls(count):
    random = np.random.default_rng(count)
    for tilt in (0.0, 1e-9, 1e-5, 0.3):  # level feet share faces, and nearly level ones are a test of rounding
        feet = [
            StanceContact(
                position=(*random.uniform(-0.5, 0.5, 2), 0),
                rpy=random.normal(0, tilt, 3),
                half_size=(0.1, 0.05),
                friction=0.5,
            )
            for _ in range(count)
        ]
        cone = contact_wrench_cone(Stance(mass=1, com=(0, 0, 1), contacts=feet))
        faces, rays = cone.faces(), cone.rays / np.linalg.norm(cone.rays, axis=1, keepdims=True)
        hull = ConvexHull(np.r_[np.zeros((1, 6)), rays], qhull_options="QJ").equations
        theirs = hull[np.abs(hull[:, -1]) < 1e-7, :-1]
        points = rays.mean(axis=0) + random.normal(0, 0.1, (3000, 6))
        ours_beyond, theirs_beyond = (points @ faces.T).max(axis=1), (points @ theirs.T).max(axis=1)
        assert (faces @ rays.T).max() < 1e-7 and 0 < np.mean(theirs_beyond > 0) < 1
        assert np.array_equal(ours_beyond > 0, theirs_beyond > 0)
