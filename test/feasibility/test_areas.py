import collections
import os

import numpy as np
import pytest
from support.raw_forces import RawForces, moved, random_stance

from mft_wbc.errors import InputError
from mft_wbc.feasibility import Stance, full_support_area, load_stance, polygonal_normal, support_area, zmp
from mft_wbc.feasibility._caron import stance_wrenches

COUNT = int(os.environ.get("MFT_WBC_STANCES", 40))
UP, WALL, CEILING = (0, 0, 0), (0, -np.pi / 2, 0), (np.pi, 0, 0)


def contact(x, y=0.0, z=0.0, rpy=UP, friction=0.5, **more):
    return {"position": (x, y, z), "rpy": rpy, "friction": friction, **more}


def stance(*contacts, com=(0, 0, 0.8), **more):
    return Stance(mass=40, com=com, contacts=contacts, **more)


def _probes(area, random):
    """Points 0.1 mm to either side of the boundary, points on rays, and points at large."""
    points = [*random.normal(0, 1.5, (4, 2))]
    for region in area.regions:
        ends = [
            *np.roll(region.vertices, 1, axis=0),
            *(region.vertices[0] + 3 * region.rays),
            *(region.vertices[-1] + 3 * region.rays),
        ]
        starts = [*region.vertices, *[region.vertices[0]] * len(region.rays), *[region.vertices[-1]] * len(region.rays)]
        for k in random.permutation(len(ends))[:4]:
            on, step = (
                starts[k] + random.choice([0, random.random()]) * (ends[k] - starts[k]),
                1e-4 * random.normal(size=2),
            )
            points += [on + step, on - step]
    return [point for point in points if abs(area.margin(point)) > 1e-5 and np.abs(point).max() < 100]


@pytest.mark.parametrize("tidy", [False, True])
@pytest.mark.parametrize("kind", ["full", "pendular", "static"])
def test_points_just_inside_are_feasible_and_just_outside_are_not(kind, tidy):
    random, shapes = np.random.default_rng(7), collections.Counter()
    for _ in range(COUNT):
        subject, height = random_stance(random, tidy), random.choice([0.0, 1.7])
        area, raw = support_area(subject, kind, height), RawForces(subject)
        shapes[area.shape] += 1
        for point in _probes(area, random):
            assert (area.margin(point) > 0) == raw.allows(kind, point, height), (subject, height, point)
        for vertex in area.vertices[:2] if area.shape in ("point", "segment") else ():
            assert raw.allows(kind, vertex, height)
    assert len(shapes) >= 3, shapes


@pytest.mark.parametrize("tidy", [False, True])
def test_no_face_is_lost_a_kilometre_from_the_origin(tidy):
    random, shift = np.random.default_rng(8), np.array([1000.0, -1000.0, 1000.0])
    for _ in range(COUNT):
        subject = random_stance(random, tidy)
        for kind in ("full", "pendular", "static"):
            near, far = support_area(subject, kind, 0.2), support_area(moved(subject, shift), kind, 1000.2)
            assert (far.shape, len(far.regions)) == (near.shape, len(near.regions)), (kind, subject)
            for point in random.normal(size=(5, 2)):
                assert far.margin(point + shift[:2]) == pytest.approx(near.margin(point), abs=1e-6)


@pytest.mark.parametrize("tidy", [False, True])
def test_the_geometric_construction_equals_the_projected_cone(tidy):
    random = np.random.default_rng(9)
    for _ in range(COUNT):
        subject = random_stance(random, tidy)
        built, projected = full_support_area(subject, 0.4), stance_wrenches(subject).support_area("full", 0.4)
        assert built.shape == projected.shape, subject
        for point in random.normal(size=(8, 2)):
            assert built.margin(point) == pytest.approx(projected.margin(point), abs=1e-6), subject


def _assert_matches_the_lp(subject, kind, random):
    area, raw = support_area(subject, kind), RawForces(subject)
    normals = area.regions[0].halfplanes()[0] if area.regions else np.zeros((0, 2))
    for direction in [*normals[:40], *random.normal(size=(6, 2))]:
        ours = np.inf if (area.rays @ direction > 1e-9).any() else (area.vertices @ direction).max(initial=-np.inf)
        assert ours == pytest.approx(raw.reach(kind, direction, 0.0), abs=1e-6)


@pytest.mark.parametrize("name", ["single", "double", "triple"])
@pytest.mark.parametrize("kind", ["pendular", "static"])
def test_pymanoids_stances_load_and_match_the_lp(data, name, kind):
    subject = load_stance(data / "stances" / "pymanoid" / f"{name}.json")
    assert (subject.mass, len(subject.contacts)) == (62, ["single", "double", "triple"].index(name) + 1)
    _assert_matches_the_lp(subject, kind, np.random.default_rng(0))


def test_force_limits_shrink_every_kind_of_area():
    random = np.random.default_rng(10)
    feet = [contact(x, half_size=(0.1, 0.05)) for x in (-0.3, 0.3)]
    limited = stance(*({**foot, "force_limits": [(0, 0, 2, 600), (1, 0, 0, 60)]} for foot in feet))
    for kind in ("pendular", "static"):
        _assert_matches_the_lp(limited, kind, random)
        assert support_area(limited, kind).area < 0.9 * support_area(stance(*feet), kind).area
    sideways = stance(contact(0, force_limits=[(1, 0, 0, 0)]))
    assert support_area(sideways, "full", 1.0).vertices[:, 0].max() == pytest.approx(0)


FOOT = {"half_size": (0.1, 0.05)}


@pytest.mark.parametrize(
    ("contacts", "full", "pendular", "static"),
    [
        ([], "empty", "empty", "empty"),
        ([contact(0.1)] * 3, "point", "point", "point"),
        ([contact(-0.1), contact(0.0), contact(0.2)], "segment", "segment", "segment"),
        ([contact(0, half_size=(0.1, 0))], "segment", "segment", "segment"),
        ([contact(0, friction=0, **FOOT)], "polygon", "point", "polygon"),
        ([contact(2.0, **FOOT)], "polygon", "empty", "polygon"),
        ([contact(0, rpy=(0, 1.0, 0), **FOOT)], "polygon", "empty", "empty"),
        (
            [contact(0, y, **FOOT) for y in (-0.1, 0.1)] + [contact(0.5, 0, 0.9, WALL, **FOOT)],
            "cones",
            "cones",
            "polygon",
        ),
        ([contact(0, y, **FOOT) for y in (-0.1, 0.1)] + [contact(0, 0, 1, CEILING, **FOOT)], "plane", "plane", "plane"),
        ([contact(0.3, 0, 0.5, WALL, 0)], "empty", "empty", "empty"),
    ],
)
def test_shapes(contacts, full, pendular, static):
    assert [support_area(stance(*contacts), kind).shape for kind in ("full", "pendular", "static")] == [
        full,
        pendular,
        static,
    ]


def test_a_flat_foot_in_numbers():
    area = support_area(stance(contact(0.05, **FOOT)), "static")
    assert area.area == pytest.approx(0.02)
    assert [area.margin(point) for point in ((0.05, 0.02), (0.18, 0.09))] == pytest.approx([0.03, -0.05])
    edges = np.roll(area.vertices, -1, axis=0) - area.vertices
    assert (edges[:-1, 0] * edges[1:, 1] > edges[:-1, 1] * edges[1:, 0]).all(), "anticlockwise"


def test_stretched_legs_shrink_the_pendular_area_to_the_friction_cone():
    area = support_area(stance(contact(-0.5, **FOOT), contact(0.5, **FOOT), com=(0, 0, 0.5)))
    assert np.abs(area.vertices[:, 0]).max() == pytest.approx(0.5 * 0.5 / np.sqrt(2))


def test_the_chosen_normal_makes_a_polygon_that_the_lp_confirms():
    random, tilted = np.random.default_rng(11), 0
    for _ in range(COUNT):
        subject = random_stance(random)
        raw, normal = RawForces(subject), polygonal_normal(subject)
        if normal is None:
            assert all(raw.solve(np.eye(6)[:3], force).status == 0 for force in np.r_[np.eye(3), -np.eye(3)])
            continue
        area = full_support_area(subject, 2.0, normal)
        assert area.shape == "polygon"
        tilted += support_area(subject, "full", 2.0).shape == "cones"
        for point in _probes(area, random):
            assert (area.margin(point) > 0) == raw.allows("full", area.origin + point @ area.axes, None, normal)
    assert tilted


def test_the_zmp_has_no_tilting_moment_in_any_plane():
    random = np.random.default_rng(12)
    wrench, normal, about = random.normal(size=6), random.normal(size=3), random.normal(size=3)
    point = zmp(wrench, 0.7, normal, about)
    assert point @ normal / np.linalg.norm(normal) == pytest.approx(0.7)
    assert np.cross(normal, wrench[3:] + np.cross(about - point, wrench[:3])) == pytest.approx(0, abs=1e-12)
    with pytest.raises(InputError, match="no component along the normal"):
        zmp([1, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: stance(*[contact(0)] * 257), "limit of 256"),
        (lambda: stance(*[contact(0, **FOOT)] * 40, sides=64), "the limit is 8192"),
        (lambda: stance(contact(0, friction=-1)), "contacts.0.friction"),
        (lambda: support_area(stance(contact(0)), "pendulum"), "did you mean 'pendular'"),
        (lambda: support_area(stance(contact(0)), plane_height=np.nan), "finite"),
        (lambda: support_area(stance(contact(0))).margin([0, 0, 0]), "2 finite numbers"),
    ],
)
def test_bad_input_is_refused(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
