import numpy as np
import pytest
from support.five_bar import foot_of, solve_leg
from support.limbs import LIMBS, mirrored_pair
from support.robots import changed, tripod

from mft_wbc.errors import InputError
from mft_wbc.mft import MftSettings, _cache, preferable_polyhedra
from mft_wbc.model import FiveBarBiped, Robot
from mft_wbc.model._limb import LimbModel


def _survey(legs, spacing, shift=0.0):
    """Feet, hip angles, and whether each passes and is within the limits, in closed form."""
    foot = np.mgrid[-0.7:0.7:spacing, -0.7:0.1:spacing].reshape(2, -1).T + shift
    hips, bends, *indices = solve_leg(legs, foot)
    within = ((hips * [1, -1] >= legs.hip_limits[0]) & (hips * [1, -1] <= legs.hip_limits[1])).all(axis=1)
    within &= ((bends >= legs.knee_limits[0]) & (bends <= legs.knee_limits[1])).all(axis=1)
    return foot, hips, np.minimum(*indices) >= 0.7, within, indices[1] > 0


@pytest.mark.parametrize("lengths", [(0.18, 0.30, 0.06), (0.22, 0.26, 0.06), (0.15, 0.35, 0.10), (0.20, 0.32, 0.0)])
def test_the_hexagon_is_conservative_and_covers_nine_tenths(lengths):
    legs = FiveBarBiped(**dict(zip(("thigh_length", "calf_length", "hip_spacing"), lengths, strict=True)))
    left, right = preferable_polyhedra(Robot(legs.describe()))
    assert left.A.shape == (6, 2)
    np.testing.assert_allclose(left.b, right.b)
    for spacing, shift in ((0.01, 0.0), (0.003, 0.0011)):  # its own grid, and a finer one that it has not seen
        _, hips, passes, within, same_branch = _survey(legs, spacing, shift)
        held = left.contains(hips) & same_branch
        assert not (held & ~passes).any()
        assert held[passes & within].mean() == pytest.approx(left.coverage, abs=0.02)
    assert left.coverage >= 0.9
    blends = np.random.default_rng(0).dirichlet(np.full(len(left.vertices()), 0.15), 5000)
    assert np.minimum(*solve_leg(legs, foot_of(legs, blends @ left.vertices()))[2:]).min() >= 0.7 - 1e-3


def test_shortfall_is_the_distance_of_the_farthest_point_left_out(hexagons):
    hexagon = hexagons[0]
    corners, grid = hexagon.vertices(), hexagon.grid
    boundary = np.linspace(corners, np.roll(corners, 1, axis=0), 4000).reshape(-1, 2)
    left_out = grid.driven[grid.preferable & ~hexagon.contains(grid.driven)]
    assert max(np.linalg.norm(boundary - point, axis=1).min() for point in left_out) == pytest.approx(
        hexagon.shortfall, abs=1e-4
    )


def test_cartesian_polygon_is_conservative(biped):
    polygon = preferable_polyhedra(biped, MftSettings(space="cartesian"))[0]
    foot, _, passes, within, _ = _survey(FiveBarBiped(), 0.003)
    assert not (polygon.contains(foot) & ~passes).any()
    assert polygon.contains(foot)[passes & within].mean() > 0.75


def test_a_spatial_limb_gets_a_polyhedron():
    (solid,) = preferable_polyhedra(
        Robot(tripod()), MftSettings(space="cartesian", resolution=0.025, faces=12, min_lti=0.6)
    )
    assert solid.A.shape == (12, 3)
    assert solid.grid.lti[solid.contains(solid.grid.foot)].min() >= 0.6
    assert solid.coverage > 0.6


def _lowest_lti_inside(robot, polyhedron, index=0):
    """At random points that crowd the boundary, each reached from home in short steps."""
    model, corners = LimbModel(robot, robot.description.limbs[index]), polyhedron.vertices()
    solve, start = (
        (model.drive_to, model.home.driven) if polyhedron.space == "joint" else (model.reach_for, model.home.foot)
    )
    lowest = 1.0
    for point in np.random.default_rng(0).dirichlet(np.full(len(corners), 0.03), 150) @ corners:
        posture = model.home
        for step in np.linspace(start, point, 5)[1:]:
            posture = solve(step, posture)
        lowest = min(lowest, posture.input_index, posture.output_index)
    return lowest


def test_a_deltas_default_polyhedron_meets_both_conditions(delta):
    robot, solid = delta
    assert (solid.space, solid.A.shape) == ("cartesian", (20, 3))
    assert solid.grid.passes[solid.contains(solid.grid.foot)].all()
    assert 0.7 - 2e-3 < _lowest_lti_inside(robot, solid) < 0.72
    assert solid.coverage > 0.65
    assert solid.shortfall < 0.05


@pytest.mark.parametrize(("name", "faces"), [("welded_rod", 2), ("cylinder", 2), ("ankle", 6)])
def test_a_limb_that_places_no_foot_gets_its_polyhedron_in_joint_space(name, faces):
    robot = Robot(LIMBS[name](), rigid=True)
    settings = MftSettings(space="cartesian", angular_resolution=0.08 if name == "ankle" else None)
    for polyhedron in (
        *preferable_polyhedra(robot, settings),
        *preferable_polyhedra(robot, settings),
    ):  # then from disk
        assert (polyhedron.space, len(polyhedron.b)) == ("joint", faces)
        assert polyhedron.coverage > 0.9
    assert 0.7 - 1e-3 < _lowest_lti_inside(robot, polyhedron) < 0.72


@pytest.mark.parametrize("space", ["joint", "cartesian"])
def test_a_mirror_image_is_not_gridded_again(space, tmp_path, monkeypatch):
    monkeypatch.setenv("MFT_WBC_CACHE", str(tmp_path))
    built, build = [], _cache.build_polyhedron
    monkeypatch.setattr(_cache, "build_polyhedron", lambda *arguments: built.append(1) or build(*arguments))
    robot, settings = Robot(mirrored_pair()), MftSettings(space=space, resolution=0.02, min_lti=0.5)
    first, second = preferable_polyhedra(robot, settings)
    assert len(built) == 1
    assert not np.allclose(first.A, second.A)
    assert 0.5 - 1e-3 < _lowest_lti_inside(robot, second, 1) < 0.52
    model, grid = LimbModel(robot, robot.description.limbs[1]), second.grid
    for row in range(0, 100, 10):
        np.testing.assert_allclose(model.reach_for(grid.foot[row], model.home).driven, grid.driven[row], atol=1e-6)


def test_limbs_that_differ_only_in_a_limit_are_no_twins():
    pair = mirrored_pair()
    joints = [
        joint.model_copy(update={"limits": (-0.3, 0.3)}) if joint.name == "knee0'" else joint for joint in pair.joints
    ]
    first, second = preferable_polyhedra(Robot(changed(pair, joints=joints)), MftSettings(resolution=0.02, min_lti=0.5))
    assert second.grid.preferable.sum() < 0.7 * first.grid.preferable.sum()


def test_six_motors_have_indices_but_no_polyhedron():
    with pytest.raises(InputError, match="6 driven joints; a polyhedron can be fitted for at most 3"):
        preferable_polyhedra(Robot(LIMBS["hexapod"]()))


def test_weak_motors_make_raci_bind(hexagons):
    weak = preferable_polyhedra(Robot(FiveBarBiped(max_torque=25).describe()))[0]
    grid = hexagons[0].grid
    assert (
        grid.raci[weak.contains(grid.driven)].max()
        <= 25 / np.sqrt(0.0525)
        < grid.raci[hexagons[0].contains(grid.driven)].max()
    )


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"min_lti": 1.0}, "mft.min_lti: the preferable space .* is empty"),
        ({"max_raci": 1.0}, "mft.max_raci: .* lowest RACI"),
        ({"resolution": 1e-5}, "the limit is 200000"),
        ({"resolution": 0.5}, "too coarse"),
        ({"faces": 3, "max_shortfall": 0.01}, "mft.max_shortfall"),
    ],
)
def test_impossible_settings_name_their_key(biped, settings, cause):
    with pytest.raises(InputError, match=cause):
        preferable_polyhedra(biped, MftSettings(**{"resolution": 0.03, **settings}))


def test_the_cache_follows_every_input_and_survives_damage(biped, tmp_path, monkeypatch):
    monkeypatch.setenv("MFT_WBC_CACHE", str(tmp_path))
    built, build = [], _cache.build_polyhedron
    monkeypatch.setattr(_cache, "build_polyhedron", lambda *arguments: built.append(1) or build(*arguments))

    def builds(robot=biped, **settings):
        built.clear()
        preferable_polyhedra(robot, MftSettings(resolution=0.04, **settings))
        return len(built)

    assert [builds(), builds(), builds(weight=5.0), builds(min_lti=0.6)] == [1, 0, 0, 1]  # twins share one
    assert builds(Robot(FiveBarBiped(calf_mass=1.0).describe())) == 1
    for entry in tmp_path.glob("polyhedra/*.npz"):
        entry.write_bytes(entry.read_bytes()[:500])
    assert [builds(), builds()] == [1, 0]
    monkeypatch.setenv("MFT_WBC_CACHE", str(entry))  # a file, so nothing can be saved
    assert builds() == 1
