import numpy as np
import pytest
from support.five_bar import foot_of, solve_leg
from support.robots import tripod

from mft_wbc.errors import InputError
from mft_wbc.mft import MftSettings, _cache, preferable_polyhedra
from mft_wbc.model import FiveBarBiped, Robot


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
    corners, grid = hexagon.vertices(), hexagon._grid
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
    assert solid._grid.lti[solid.contains(solid._grid.foot)].min() >= 0.6
    assert solid.coverage > 0.6


def test_weak_motors_make_raci_bind(hexagons):
    weak = preferable_polyhedra(Robot(FiveBarBiped(max_torque=25).describe()))[0]
    grid = hexagons[0]._grid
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

    assert [builds(), builds(), builds(weight=5.0), builds(min_lti=0.6)] == [2, 0, 0, 2]
    assert builds(Robot(FiveBarBiped(calf_mass=1.0).describe())) == 2
    for entry in tmp_path.glob("polyhedra/*.npz"):
        entry.write_bytes(entry.read_bytes()[:500])
    assert [builds(), builds()] == [2, 0]
    monkeypatch.setenv("MFT_WBC_CACHE", str(entry))  # a file, so nothing can be saved
    assert builds() == 2
