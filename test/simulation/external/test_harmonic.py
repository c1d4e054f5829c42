"""Without Gazebo: sdformat checks its files, and its adapter runs in a stand-in. See also test_real_gazebo.py."""

import contextlib
import importlib.util
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from support import harmonic
from support.robots import ALL_ROBOTS, changed
from support.runs import cli
from support.worlds import assert_it_walks_in, write_world

from mft_wbc.errors import InputError, MftWbcError
from mft_wbc.export._sdf_classic import classic_files
from mft_wbc.export._sdf_harmonic import harmonic_files, harmonic_world
from mft_wbc.model import Robot
from mft_wbc.scene._scene import Scene
from mft_wbc.simulation import Terrain, WorldFile
from mft_wbc.simulation._plant import external_simulator
from mft_wbc.simulation.external import _harmonic, _plugins
from mft_wbc.simulation.external._link import Link


@pytest.fixture(scope="module")
def check_sdf():
    for tool in filter(shutil.which, ("gz", "ign")):
        if "--graph" in subprocess.run([tool, "sdf", "--help"], capture_output=True, text=True).stdout:
            return lambda path: subprocess.run([tool, "sdf", "--check", path], capture_output=True, text=True)
    pytest.skip("sdformat's validator is not installed: apt install libsdformat-dev ignition-tools")


@pytest.mark.parametrize("files", [harmonic_files, classic_files])
@pytest.mark.parametrize("name", ALL_ROBOTS)
def test_sdformat_accepts_the_export(name, files, check_sdf, tmp_path):
    terrain = Terrain.rough() if name == "biped" else Terrain()
    for file, text in files(Scene(Robot(ALL_ROBOTS[name]()), terrain)).items():
        if files is classic_files:  # SDF 1.6 lets a joint have a link's name, but this newer validator does not
            text = text.replace('<joint name="', '<joint name="joint_')
        (tmp_path / file).write_text(text)
        result = check_sdf(tmp_path / file)
        assert (result.returncode, result.stdout.strip()) == (0, "Valid."), result.stderr
        assert "Warning" not in result.stderr


def test_sdformat_refuses_a_broken_model(biped, check_sdf, tmp_path):
    (tmp_path / "model.sdf").write_text(harmonic_files(Scene(biped))["model.sdf"].replace("<child>", "<child>no_"))
    assert "Valid." not in check_sdf(tmp_path / "model.sdf").stdout


def test_the_model_is_a_tree_that_closes_its_own_loops(biped):
    model = ElementTree.fromstring(harmonic_files(Scene(biped))["model.sdf"]).find("model")
    parents = {joint.findtext("child"): joint.findtext("parent") for joint in model.iter("joint")}
    assert len(parents) == len(model.findall("joint")) == len(model.findall("link"))
    welds = model.findall("plugin[@name='gz::sim::systems::DetachableJoint'][child_model='__model__']")
    ends = [(weld.findtext("parent_link"), parents[weld.findtext("child_link")]) for weld in welds]
    assert ends == [(loop.link_a, loop.link_b) for loop in biped.description.loops]


def test_the_world_names_the_systems_that_it_would_lose(biped):
    world = ElementTree.fromstring(harmonic_files(Scene(biped))["world.sdf"]).find("world")
    systems = {plugin.get("name").removeprefix("gz::sim::systems::") for plugin in world.findall("plugin")}
    assert systems == {"Physics", "UserCommands", "SceneBroadcaster", "Imu"}
    assert float(world.findtext("physics/real_time_factor")) == 1


def test_a_name_that_the_export_needs_is_refused(biped):
    with pytest.raises(InputError, match="'terrain'"):
        harmonic_files(Scene(Robot(changed(biped.description, name="terrain"))))


def test_one_line_says_how_to_get_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=r"\AGazebo Harmonic, Ionic or Jetty is not installed.*gz-harmonic.*\Z"):
        external_simulator("gazebo")


@pytest.mark.parametrize(
    ("versions", "wanted", "packages"),
    [
        (["9.5.0"], "", ("gz-sim9", "gz-plugin3")),
        (["10.1.0", "7.9.0"], "", ("gz-sim", "gz-plugin")),
        (["10.1.0", "8.10.0"], "", ("gz-sim8", "gz-plugin2")),
        (["10.1.0", "8.10.0"], "jetty", ("gz-sim", "gz-plugin")),
        (["8.10.0"], "ionic", r"Ionic, which GZ_VERSION names, is not installed \(gz sim has 8.10.0\)"),
        (["7.9.0"], "", r"not installed \(gz sim has 7.9.0\)"),
    ],
)
def test_it_takes_the_release_that_is_installed(versions, wanted, packages, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", harmonic.command(tmp_path, *versions))
    monkeypatch.setenv("GZ_VERSION", wanted)
    if isinstance(packages, str):
        with pytest.raises(InputError, match=packages):
            _harmonic.require()
    else:
        assert _harmonic._installed()[1][1:] == packages


def test_a_users_world_keeps_what_is_its_own_and_gets_what_the_robot_needs(biped, check_sdf, tmp_path):
    (tmp_path / "a & b.dae").touch()
    (path := tmp_path / "their.sdf").write_text("""<sdf version="1.9" xmlns:gz="http://gazebosim.org/schema">
      <!-- as Gazebo allows -- two dashes -->
      <world name="w">
        <physics name="slow" type="ode"/>
        <physics name="fast" type="ode" default="true"><max_step_size>0.004</max_step_size></physics>
        <plugin name="ignition::gazebo::systems::Physics" filename="p">
          <engine><filename>tpe</filename></engine>
        </plugin>
        <plugin name="Theirs" filename="t"><gz:note>1 &lt; 2</gz:note></plugin>
        <model name="five_bar_biped"><link name="torso"><visual name="v"><geometry>
          <mesh><uri>file://a &amp; b.dae</uri></mesh>
        </geometry></visual></link></model>
      </world></sdf>""")
    file = WorldFile(path, heading=0.5)
    (tmp_path / "run.sdf").write_text(harmonic_world(Scene(biped, world=file, origin=file.pose(2.0))))
    assert check_sdf(tmp_path / "run.sdf").stdout.strip() == "Valid."
    world = ElementTree.parse(tmp_path / "run.sdf").find("world")
    systems = [plugin.get("name").rpartition("::")[2] for plugin in world.findall("plugin")]
    assert systems == ["Physics", "Theirs", "UserCommands", "SceneBroadcaster", "Imu"]
    assert [[part.text for part in plugin] for plugin in world.findall("plugin")[:2]] == [[], ["1 < 2"]]
    assert [(x.get("name"), x.findtext("max_step_size")) for x in world.findall("physics")] == [("fast", "0.001")]
    assert world.findtext("model//uri") == str(tmp_path / "a & b.dae")
    pose = world.findtext("model[@name='mft_wbc_robot']/pose")
    assert np.array(pose.split(), dtype=float) == pytest.approx([0, 0, 2, 0, 0, 0.5])
    assert ["4 ms is replaced" in file.warnings()[0], "tpe is replaced" in file.warnings()[1]] == [True, True]


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    if not (shutil.which("c++") and shutil.which("cmake") and importlib.util.find_spec("dartpy")):
        pytest.skip("the stand-in needs g++, cmake and dartpy")
    root = tmp_path_factory.mktemp("harmonic")
    return root, harmonic.install(root)


@pytest.fixture
def stand_in(installation, monkeypatch):
    root, environment = installation
    for name, value in (environment | {"GZ_VERSION": ""}).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(_plugins, "cache_folder", lambda: root / "cache")


def driven(simulator, robot, steps=30, joints=None):
    """The links' states under random torques and pushes."""
    scene, module, random = Scene(robot), external_simulator(simulator), np.random.default_rng(0)
    links, joints = [link.name for link in robot.description.links], joints or robot.actuator_names
    link = Link(simulator, lambda folder: module.programs(scene, folder, False), links, joints, 30.0)
    with contextlib.closing(link):
        states = [link.links.copy()]
        for step in range(steps):
            link.step(random.uniform(-5, 5, len(joints)), 200.0 * (step % 3))
            states.append(link.links.copy())
    return np.array(states)


@pytest.mark.parametrize("name", ["biped", "strider"])
def test_the_system_moves_the_robot_as_the_dart_adapter_does_despite_a_pause(name, stand_in, monkeypatch):
    monkeypatch.setenv("STAND_IN_EVENT", "pause")
    robot = Robot(ALL_ROBOTS[name]())
    states = driven("gazebo", robot)
    assert states[-1, 0, 12] > 0.1
    np.testing.assert_allclose(states, driven("dart", robot), atol=1e-9)


def test_the_biped_walks_in_an_sdf_world(stand_in, tmp_path):
    assert_it_walks_in(write_world("plain sdf", tmp_path), cli)


@pytest.mark.parametrize(("event", "cause"), [("reset", "the world was reset"), ("remove", "the robot was removed")])
def test_the_system_says_why_it_cannot_go_on(event, cause, biped, stand_in, monkeypatch, capfd):
    monkeypatch.setenv("STAND_IN_EVENT", event)
    with pytest.raises(MftWbcError, match="ended"):
        driven("gazebo", biped)
    assert cause in capfd.readouterr().err


@pytest.mark.parametrize("simulator", ["gazebo", "dart"])
def test_a_missing_joint_is_named(simulator, biped, stand_in, capfd):
    with pytest.raises(MftWbcError, match="ended"):
        driven(simulator, biped, joints=["tail"])
    assert "no link or joint named tail\n" in capfd.readouterr().err


def test_a_run_and_its_window_keep_to_themselves(biped, stand_in, tmp_path):
    programs = external_simulator("gazebo").programs
    (server, window), (other,) = (programs(Scene(biped), tmp_path, gui) for gui in (True, False))
    assert (server.is_window, window.is_window, window.command[-1]) == (False, True, "-g")
    assert server.environment == window.environment
    assert server.environment["GZ_IP"] == "127.0.0.1"
    assert server.environment["GZ_PARTITION"] != other.environment["GZ_PARTITION"]
    assert float(ElementTree.parse(tmp_path / "world.sdf").findtext("world/physics/real_time_factor")) == 0
