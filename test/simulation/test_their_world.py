"""The robot in a user's world: reading the file, and MuJoCo. The other simulators' tests have their own formats."""

import contextlib
import math
from xml.etree import ElementTree

import numpy as np
import pytest
from support.runs import cli
from support.worlds import GROUND, assert_it_walks_in, write_world

from mft_wbc.config import Config, load_config
from mft_wbc.errors import InputError
from mft_wbc.export import harmonic_world, to_mjcf
from mft_wbc.model import Robot
from mft_wbc.scene import Scene
from mft_wbc.simulation import Scenario, Terrain, World, WorldFile

FLOOR = '<geom type="plane" size="0 0 1"/>'
SDF = '<sdf version="1.9"><world name="w">{}</world></sdf>'


def mjcf(tmp_path, bodies):
    (tmp_path / "world.xml").write_text(f"<mujoco><worldbody>{bodies}</worldbody></mujoco>")
    return tmp_path / "world.xml"


def placed(robot, path, *place, config=None):
    return World(robot, config or Config(), Scenario(world=WorldFile(path, *place)))


def test_the_biped_walks_in_an_mjcf_world_and_its_bag_replays_without_it(tmp_path):
    path = write_world("mjcf", tmp_path)
    result = assert_it_walks_in(path, cli)
    path.unlink()
    assert cli("replay", result["bag"], "--out", tmp_path, "--json").json["max_torque_difference_n_m"] == 0


def test_the_worlds_bodies_and_gravity_are_its_own(biped, tmp_path):
    world = placed(biped, write_world("mjcf", tmp_path), (1, 2, 0), math.pi / 2)
    plant, ball = world.plant, world.plant.data.body("mft_wbc world/torso")
    assert plant.imu[7:] == pytest.approx([0, 0, 9.5])
    for _ in range(100):
        plant.step(np.zeros(4), 0.0)
    plant.hold()
    assert world.origin.act(ball.xpos) == pytest.approx([5, 5, -9.5 * 0.1**2 / 2], abs=1e-3)
    on_board = placed(biped, tmp_path / "worlds/yard.xml", (1, 3, 0))
    assert on_board.origin.translation == pytest.approx([1, 3, GROUND + 0.02], abs=2e-4)


@pytest.mark.parametrize(("z", "ground"), [(0.0, 0.0), (-1.0, 0.0), (2.0, 2.5), (6.0, 2.5)])
def test_it_starts_on_the_ground_below_or_on_top_of_what_it_is_in(biped, tmp_path, z, ground):
    path = mjcf(tmp_path, f'{FLOOR}<geom type="box" size="5 5 0.3" pos="0 0 2.2"/>')
    assert placed(biped, path, (0, 0, z)).origin.translation[2] == pytest.approx(ground, abs=2e-4)


def test_on_a_slope_the_highest_foot_decides(spatial_biped, tmp_path):
    path = mjcf(tmp_path, '<geom type="plane" size="0 0 1" euler="10 0 0"/>')
    side = max(Scene(spatial_biped).poses[foot.link].translation[1] for foot in spatial_biped.description.contacts)
    assert placed(spatial_biped, path).origin.translation[2] == pytest.approx(
        side * math.tan(math.radians(10)), abs=5e-4
    )


def test_a_start_over_nothing_or_deep_in_the_ground_is_refused(biped, tmp_path):
    with pytest.raises(InputError, match="deep inside something"):
        placed(biped, mjcf(tmp_path, FLOOR), (0, 0, -20))
    with pytest.raises(InputError, match=r"world.xml: there is no ground within 10 m under the start \(3, 0, 0\)"):
        placed(biped, mjcf(tmp_path, '<geom type="box" size="1 1 1"/>'), (3, 0, 0))


def test_a_fall_is_judged_from_the_ground_that_the_foot_is_on(biped, tmp_path):
    world = placed(biped, mjcf(tmp_path, f'{FLOOR}<geom type="box" size="1 1 0.5" pos="0 0 0.5"/>'))
    falls = []
    for x, z in ((0, -1e-4), (2, -0.5), (2, -1.0001)):  # on the box, in the air beside it, and on the floor
        world.plant.place(biped.home + np.r_[x, z, np.zeros(biped.nv - 2)], np.zeros(biped.nv))
        world.referee.watch(0, 0.0)
        falls.append(world.referee.fall is not None)
    assert falls == [False, True, False]


def test_a_world_that_began_as_an_export_has_the_robot_once(biped, tmp_path):
    scene = Scene(biped, Terrain([(0, 0.3)]))
    (tmp_path / "a.xml").write_text(to_mjcf(scene))
    world = placed(biped, tmp_path / "a.xml")
    assert (world.plant.model.nv, world.origin.translation[2]) == (biped.nv, pytest.approx(0.3, abs=2e-4))
    (tmp_path / "a.sdf").write_text(harmonic_world(scene))
    again = ElementTree.fromstring(harmonic_world(Scene(biped, world=WorldFile(tmp_path / "a.sdf"))))
    assert [model.get("name") for model in again.iter("model")] == ["terrain", "mft_wbc_robot"]
    assert len(again.findall("world/plugin")) == 4


def test_a_robots_own_scene_is_a_world_for_it(example, data):
    config = load_config(example("cassie"))
    robot = Robot(config.robot.describe(), rigid=True)
    with contextlib.closing(placed(robot, data / "robots/cassie/scene.xml", config=config).plant) as plant:
        assert plant.model.nv == robot.nv
        for _ in range(60):
            plant.step(np.zeros(10), 0.0)
        assert plant.touching() == {0, 1}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("kind", ["mjcf", "sdf", "webots"])
def test_a_world_reads_the_same_however_it_was_saved(kind, encoding, tmp_path):
    path = write_world(kind, tmp_path)
    clean = WorldFile(path).content
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert (WorldFile(path).content, clean.gravity) == (clean, (0, 0, -9.5))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (None, (), "No such file"),
        ("x,z\n0,0", (), "is no world"),
        ("<robot/>", (), "is no world"),
        pytest.param("<sdf>" + " " * (8 << 20), (), "larger than the limit of 8192 KiB", id="huge"),
        ("<mujoco><worldbody><geom/></worldbody></mujoco>", (), "MuJoCo refuses it: size 0"),
        ('<mujoco><include file="gone.xml"/></mujoco>', (), "gone.xml, which is not a file"),
        ('<mujoco><option gravity="0 -9.81 0"/></mujoco>', (), "needs one that points down"),
        ("<mujoco/>", ("--simulator", "webots"), "MJCF worlds run in mujoco, not in webots"),
        ("<mujoco/>", ("--terrain", "rough"), "leave out the terrain"),
        ('<sdf version="1.9"><model name="m"/></sdf>', (), "holds 0 <world> elements"),
        ('<sdf><world name="w"/></sdf>', (), "needs a version"),
        (SDF.format("<xacro:box/>"), (), "run xacro on it first"),
        (SDF.format("<gravity>0 0 -9,8</gravity>"), (), "<gravity> should be 3 numbers"),
        (SDF.format("<gravity>0 0 nan</gravity>"), (), "needs one that points down"),
        (SDF.format(""), ("--simulator", "dart"), "run in gazebo or gazebo-classic, not in dart"),
        (SDF[:-8], (), "as if truncated"),
        ("#VRML_SIM R2021a utf8\nWorldInfo {}", (), "open it in R2022b or later"),
        ('#VRML_SIM R2025a utf8\nWorldInfo { coordinateSystem "NUE" }', (), 'needs "ENU"'),
        ("#VRML_SIM R2025a utf8\nWorldInfo {}\nSolid { children [ }", (), "line 3: not a valid Webots world"),
        ("#VRML_SIM R2025a utf8\nPROTO A [ ] { Solid {} }", (), "not a valid Webots world"),
    ],
)
def test_a_bad_world_gets_one_error_that_names_it(tmp_path, text, options, cause):
    path = tmp_path / "their.world"
    if text is not None:
        path.write_text(text)
    outcome = cli("walk", "--world", path, "--out", tmp_path / "runs", *options)
    assert (outcome.code, outcome.err.count(f"{path}: "), cause in outcome.err) == (2, 1, True), outcome.err
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--start", "1,2"), "give the world too"),
        (("--world", "a.xml", "--start", "1;2"), "must be X,Y or"),
        (("--world", "a.xml", "--start", "1,nan"), "finite"),
    ],
)
def test_a_bad_start_is_named(options, cause):
    outcome = cli("stand", *options)
    assert (outcome.code, cause in outcome.err) == (2, True)
