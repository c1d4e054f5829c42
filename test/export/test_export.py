from pathlib import Path

import mujoco
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose
from support.runs import cli

from mft_wbc._io._files import read_yaml
from mft_wbc.scene._scene import Scene
from mft_wbc.simulation import Terrain


@pytest.fixture
def export(tmp_path):
    (tmp_path / "long.yaml").write_text("robot: {five_bar: {calf_length: 0.33}}\nsimulation: {payload: 2}")
    options = "--config", tmp_path / "long.yaml", "--out", tmp_path, "--json"
    return lambda *more: [Path(name) for name in cli("export", *options, *more).json["files"]]


def test_the_mjcf_stands_on_its_terrain_with_its_loops_closed(export):
    (path,) = export("--format", "mjcf", "--terrain", "rough")
    model = mujoco.MjModel.from_xml_path(str(path))
    data = mujoco.MjData(model)
    mujoco.mj_resetDataKeyframe(model, data, 0)
    mujoco.mj_forward(model, data)
    assert model.body("torso").subtreemass == pytest.approx(25.5)
    assert_allclose(data.site("left_ankle/a").xpos, data.site("left_ankle/b").xpos, atol=1e-9)
    assert data.site("left/contact").xpos[2] == pytest.approx(0.01)
    assert (model.geom_bodyid == 0).sum() > 10


def test_the_urdf_comes_with_its_loops(export):
    urdf, loops = export("--format", "urdf")
    model, declared = pin.buildModelFromUrdf(str(urdf)), read_yaml(loops)
    assert (model.nv, pin.computeTotalMass(model)) == (11, pytest.approx(25.5))
    assert (declared["type"], all(map(model.existJointName, declared["name_mot"]))) == (["3d", "3d"], True)
    for frame in (name for pair in declared["closed_loop"] for name in pair):
        assert_allclose(model.frames[model.getFrameId(frame)].placement.translation, (0, 0, -0.33))


def test_without_a_format_it_writes_them_all_and_never_overwrites(export):
    first, second = export(), export()
    assert {"mjcf", "urdf", "sdf-classic", "sdf", "webots"} == {path.name for path in first[0].parents[1].iterdir()}
    assert [path.read_text() for path in first] == [path.read_text() for path in second]
    assert not set(first) & set(second)


def test_the_top_of_each_slab_is_its_piece_of_the_terrain(biped):
    scene = Scene(biped, Terrain.rough(3))
    for slab, piece in zip(scene.slabs(), scene.pieces(), strict=True):
        turn, (length, _, depth) = pin.rpy.rpyToMatrix(0, slab.pitch, 0), slab.size
        ends = [(slab.centre + turn @ (side * length / 2, 0, depth / 2))[::2] for side in (-1, 1)]
        assert_allclose(ends, piece, atol=1e-12)


@pytest.mark.parametrize(("simulator", "cure"), [("gazebo-classic", "apt"), ("gazebo", "gz-"), ("webots", "Webots")])
def test_a_simulator_that_is_not_installed_gets_one_line(simulator, cure, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("WEBOTS_HOME", str(tmp_path))
    result = cli("walk", "--simulator", simulator, "--out", tmp_path)
    assert (result.code, result.err.count("\n"), cure in result.err) == (2, 1, True)
    assert not list(tmp_path.iterdir())
