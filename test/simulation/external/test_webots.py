"""Webots itself is not run: its files are read back, and the real adapter drives them on real ODE, its engine."""

import contextlib
import dataclasses
import shlex
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote

import mujoco
import numpy as np
import pinocchio as pin
import pytest
from scipy.spatial.transform import Rotation
from support import robots, webots_files
from support.limbs import LIMBS
from support.runs import cli
from support.webots_files import find, read_world
from support.webots_mujoco import to_mujoco
from support.webots_ode import LIBRARY, OdeWorld
from support.worlds import GROUND, assert_it_walks_in, write_world

from mft_wbc.config import Config, load_config
from mft_wbc.errors import InputError, MftWbcError
from mft_wbc.export import _webots as export
from mft_wbc.export import export_warnings
from mft_wbc.export._parts import inertia_with_armature
from mft_wbc.model import Loop, Robot
from mft_wbc.model._tree import se3
from mft_wbc.planning import Command
from mft_wbc.scene._scene import Scene
from mft_wbc.simulation import Scenario, Terrain, World, WorldFile, simulate
from mft_wbc.simulation._mujoco_plant import MujocoPlant
from mft_wbc.simulation.external import _webots
from mft_wbc.simulation.external._linked_plant import LinkedPlant

ODD = ' "é" %<= 1 >% %{ }% \\n::# ] } (boom x)\\'


def exported(scene, folder):
    for path, text in export.webots_files(scene).items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")
    return read_world(folder / export.WORLD)


def odd_strider():
    """With awkward names, a linear motor, and no armature, which Webots only approximates."""
    old = robots.strider()

    def odd(parts, *keys, **changes):
        return [part.model_copy(update={key: getattr(part, key) + ODD for key in keys} | changes) for part in parts]

    return robots.changed(
        old,
        name=ODD,
        links=odd(old.links, "name"),
        joints=odd(old.joints, "name", "parent", "child", armature=0.0),
        loops=odd(old.loops, "link_a", "link_b"),
        actuators=odd([*old.actuators, robots.motor("left_spring")], "joint"),
        contacts=odd(old.contacts, "link"),
    )


@pytest.fixture
def home(tmp_path, monkeypatch):
    if not LIBRARY:
        pytest.skip("ODE is not installed: apt install libode-dev")
    home, support = tmp_path / "Webots home", Path(webots_files.__file__).parent
    for folder in ("lib/controller/python", "resources"):
        (home / folder).mkdir(parents=True)
    shutil.copy(support / "webots_controller.py", home / "lib/controller/python/controller.py")
    (home / "resources/version.txt").write_text("R2025a")
    command = shlex.join([sys.executable, str(support / "webots_program.py")])
    (home / "webots").write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    (home / "webots").chmod(0o755)
    monkeypatch.setenv("WEBOTS_HOME", str(home))
    monkeypatch.setenv("DISPLAY", "unused")
    return home


def start(scene, patience=20.0):
    return LinkedPlant("webots", scene, lambda folder: _webots.programs(scene, folder, False), patience)


@pytest.mark.parametrize("describe", [*robots.ALL_ROBOTS.values(), odd_strider])
def test_the_proto_has_the_models_masses_axes_and_loops(describe, tmp_path):
    scene = Scene(Robot(describe()), payload=1.5, com_offset=0.02)
    description, world = scene.description, exported(scene, tmp_path)
    model = to_mujoco(world)
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    solids = {solid.get("DEF"): solid for solid in find(world, "Solid")}
    solids.setdefault("LINK_0", find(world, "Robot")[0])
    names = {link.name: solids[f"LINK_{k}"]["name"] for k, link in enumerate(description.links)}
    assert [unquote(name) for name in names.values()][1:] == list(names)[1:]

    for k, link in enumerate(description.links):
        body, physics = data.body(names[link.name]), solids[f"LINK_{k}"]["physics"]
        assert body.xpos == pytest.approx(scene.poses[link.name].translation, abs=1e-9)
        assert body.xmat == pytest.approx(scene.poses[link.name].rotation.ravel(), abs=1e-9)
        carriage = model.body("(boom z)").mass.item() if k == 0 and description.base == "planar" else 0.0
        assert physics["mass"] + carriage == pytest.approx(link.mass)
        assert physics["centerOfMass"][0] == pytest.approx(link.com)
        (xx, yy, zz), (xy, xz, yz) = physics["inertiaMatrix"]
        assert np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]) == pytest.approx(inertia_with_armature(scene, link))

    for joint in description.joints:
        found = model.joint(names[joint.child])
        assert found.type.item() == {"ball": 1, "prismatic": 2, "revolute": 3}[joint.kind]
        assert (found.damping.max(), found.stiffness.item()) == (joint.damping, joint.stiffness)
        if joint.kind != "prismatic":
            assert found.pos == pytest.approx(0, abs=1e-9)
        if joint.kind != "ball":
            assert found.axis == pytest.approx(joint.axis, abs=1e-9)
            assert found.qpos0 == pytest.approx(scene.start[scene.robot.layout.position_indices([joint.name])])
    limits = {unquote(model.actuator(k).name): model.actuator_ctrlrange[k, 1] for k in range(model.nu)}
    assert limits == {actuator.joint: actuator.max_torque for actuator in description.actuators}

    assert model.neq == sum(1 if loop.kind == "point" else 3 for loop in description.loops)
    for loop in description.loops:
        later, earlier = sorted(
            [
                (data.body(names[loop.link_a]).id, loop.placement_a),
                (data.body(names[loop.link_b]).id, loop.placement_b),
            ],
            key=lambda end: -end[0],
        )
        pins = model.eq_data[(model.eq_obj1id == later[0]) & (model.eq_obj2id == earlier[0]), :6]
        assert pins[0] == pytest.approx([*later[1].position, *earlier[1].position], abs=1e-7)
        assert np.linalg.matrix_rank(pins[:, :3] - pins[0, :3], 1e-3) == (2 if loop.kind == "weld" else 0)

    imu = find(solids["LINK_0"], "InertialUnit", "Gyro", "Accelerometer")
    assert len(imu) == 3
    for device in imu:
        rotation = Rotation.from_rotvec(device["rotation"][:3] * device["rotation"][3]).as_matrix()
        assert pin.SE3(rotation, device["translation"]).isApprox(se3(description.imu))


def test_the_boom_leaves_x_z_and_pitch(biped, tmp_path):
    world = exported(Scene(biped), tmp_path)
    model, (robot,), (view,) = to_mujoco(world), find(world, "Robot"), find(world, "Viewpoint")
    assert "physics" not in robot
    assert model.nv == biped.nv
    assert model.jnt_type[:3].tolist() == [2, 2, 3]
    assert model.jnt_axis[:3].tolist() == [[1, 0, 0], [0, 0, 1], [0, 1, 0]]
    assert view["follow"].split(":") == [robot["name"], find(robot, "Solid")[0]["name"]]


def test_a_loop_to_a_free_base_names_its_other_link(tmp_path):
    old = robots.tripod()
    pivot = old.joints[0].placement
    loop = Loop(name="bearing", link_a="crank0", link_b="base", placement_b=pivot)
    world = exported(Scene(Robot(robots.changed(old, loops=[*old.loops, loop]))), tmp_path)
    (joint,) = (child for child in find(world, "Robot")[0]["children"] if child["kind"] == "BallJoint")
    assert joint["endPoint"]["solidName"] == "crank0"
    assert joint["jointParameters"]["anchor"] == pytest.approx(pivot.position)


def test_the_world_has_the_terrain_and_its_friction(biped, tmp_path):
    terrain = Terrain.rough(3)
    world = exported(Scene(biped, terrain, friction=0.55), tmp_path)
    (contact,), model = find(world, "ContactProperties"), to_mujoco(world)
    assert (contact["coulombFriction"], contact["bounce"], model.opt.timestep) == ([0.55], 0, 0.001)
    data, down = mujoco.MjData(model), np.array([0.0, 0.0, -1.0])
    mujoco.mj_forward(model, data)
    xs = np.random.default_rng(0).uniform(-1, terrain.points[-1, 0] + 1, 200)
    drops = [mujoco.mj_ray(model, data, np.array([x, 0.5, 5]), down, None, 1, -1, np.zeros(1, np.int32)) for x in xs]
    assert 5 - np.array(drops) == pytest.approx([terrain.height(x) for x in xs], abs=1e-6)


def test_an_empty_name_is_refused():
    old = robots.tripod()
    joints = [*old.joints[:-1], old.joints[-1].model_copy(update={"name": ""})]
    with pytest.raises(InputError, match="empty name"):
        export.webots_files(Scene(Robot(robots.changed(old, joints=joints))))


def test_the_biped_walks_on_ode_wherever_tmpdir_is(home, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    scenario = Scenario(2, Command(0.5), simulator="webots")
    summary, peer = simulate(scenario), simulate(dataclasses.replace(scenario, simulator="mujoco"))
    assert (summary.cause, summary.steps) == (None, peer.steps)
    assert summary.distance_m == pytest.approx(peer.distance_m, abs=0.03)
    assert summary.max_loop_gap_m < 1e-3


def test_the_spatial_biped_walks_and_turns_on_ode(home):
    summary = simulate(
        Scenario(2.5, Command(0.5, turn=0.3), simulator="webots"), Config(robot={"name": "spatial_biped"})
    )
    assert (summary.cause, summary.steps > 5, summary.max_loop_gap_m < 1e-4) == (None, True, True)
    assert (summary.mean_speed_m_s, summary.mean_turn_rad_s) == pytest.approx((0.5, 0.3), abs=0.08)


def test_battobot_has_its_true_mass_and_stands_on_ode(home, example, tmp_path):
    config = load_config(example("battobot"))
    robot = Robot(config.robot.describe())
    assert sum(not link.mass for link in robot.description.links) == 6
    bodies = OdeWorld(exported(Scene(robot), tmp_path)).bodies.values()
    assert sum(body.mass for body in bodies) == pytest.approx(robot.mass, abs=1e-9)
    summary = simulate(Scenario(1.0, Command(stand=True), simulator="webots"), config)
    assert (summary.cause, summary.steps, summary.max_loop_gap_m < 1e-4) == (None, 0, True)
    assert summary.mean_height_m == pytest.approx(robot.home_height, abs=0.01)


def test_the_biped_walks_in_a_webots_world(home, tmp_path):
    assert_it_walks_in(write_world("webots", tmp_path), cli)


def test_in_a_webots_world_all_is_measured_from_the_start(home, biped, tmp_path):
    path = write_world("webots", tmp_path / "project")
    world = World(biped, Config(), Scenario(simulator="webots", world=WorldFile(path, (1, 2, 0), np.pi / 2)))
    with contextlib.closing(world.plant) as plant:
        assert world.origin.translation == pytest.approx([1, 2, GROUND], abs=2e-4)
        assert (plant.q, plant.imu[7:]) == (pytest.approx(biped.home), pytest.approx([0, 0, 9.5]))
        for _ in range(10):
            plant.step(np.array([-5.0, 5.0, 10.0, -10.0]), 200.0)  # one foot down, and one up
        assert (plant.touching(), plant.base_velocity[0] > 0.08) == ({0}, True)
    assert "time step of 5 ms is replaced" in world.warnings[0]
    _webots.programs(Scene(biped, world=WorldFile(path)), tmp_path, False)
    assert (tmp_path / "controllers/wave/wave.py").is_file()


def test_a_world_that_began_as_an_export_has_the_robot_once(spatial_biped, tmp_path):
    exported(Scene(spatial_biped), tmp_path)
    world, again = WorldFile(tmp_path / export.WORLD, (1, 2, 0)), tmp_path / "again"
    (robot,) = find(exported(Scene(spatial_biped, world=world, origin=world.pose(3.0)), again), "Robot")
    assert robot["translation"] == pytest.approx(np.add(spatial_biped.home[:3], (1, 2, 3)))
    assert (again / export.WORLD).read_text().count("EXTERNPROTO") == 1


def test_a_slider_in_a_loop_gets_a_warning():
    scene = Scene(Robot(LIMBS["slider_crank"]()))
    (warning,) = export_warnings(scene, "webots")
    assert "is in a loop, and Webots may let such a loop come apart" in warning
    assert export_warnings(scene, "gazebo") == export_warnings(Scene(Robot(robots.strider())), "webots") == []


def test_a_free_robot_answers_torques_and_a_push_as_the_model_does(home):
    scene = Scene(Robot(odd_strider()), com_offset=0.05)
    plant, peer = start(scene), MujocoPlant(scene)
    processes, torques = plant._link._processes, np.linspace(-1.0, 1.0, len(scene.description.actuators))
    for tick in range(20):
        for each in (plant, peer):
            each.step(torques, 500.0 * (tick < 10))
    assert plant.base_velocity[0] > 0.1
    assert plant.q == pytest.approx(peer.q, abs=0.01)
    assert plant.v[:6] == pytest.approx(peer.v[:6], abs=0.02)
    plant.close()
    assert [process.returncode for process in processes] == [0, 0]


@pytest.mark.parametrize(
    ("fault", "message", "said"),
    [
        ("crash", r"(?s)webots ended with exit code 1.*out of memory", ""),
        ("close", "webots ended with exit code 1", "mft_wbc link: Webots was closed or reset\n"),
        ("hang", "webots gave no answer for 0.2 s", ""),
    ],
)
def test_a_failing_webots_ends_the_run(home, biped, monkeypatch, capfd, fault, message, said):
    monkeypatch.setenv("WEBOTS_STAND_IN_FAULT", fault)
    monkeypatch.setattr("mft_wbc.simulation.external._link._GRACE", 0.0)
    plant = start(Scene(biped))
    plant.step(np.zeros(4), 0.0)
    if fault == "hang":
        plant._link._socket.settimeout(0.2)
    with pytest.raises(MftWbcError, match=message):
        plant.step(np.zeros(4), 0.0)
    assert None not in [process.returncode for process in plant._link._processes]
    assert capfd.readouterr().err == said


def test_webots_quits_when_the_controller_dies(home, biped, capfd):
    link = start(Scene(biped))._link
    link._socket.close()
    assert [process.wait(20) for process in link._processes] == [1, 1]
    assert "the controller has ended" in capfd.readouterr().err
    link.close()


def test_a_part_that_webots_lacks_is_named(home, biped, monkeypatch, capfd):
    files = export.webots_files(Scene(biped))
    monkeypatch.setattr(_webots, "webots_files", lambda _: {k: v.replace("LINK_2", "X") for k, v in files.items()})
    with pytest.raises(MftWbcError, match="webots ended"):
        start(Scene(biped))
    assert f"has no '{biped.description.links[2].name}'" in capfd.readouterr().err


def test_it_is_found_on_the_path_and_run_under_xvfb(home, biped, tmp_path, monkeypatch):
    (tmp_path / "webots").symlink_to(home / "webots")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("WEBOTS_HOME")
    assert "--no-rendering" not in _webots.programs(Scene(biped), tmp_path, True)[0].command
    monkeypatch.delenv("DISPLAY")
    for gui, message in ((True, "DISPLAY is not set"), (False, "apt install xvfb")):
        with pytest.raises(InputError, match=message):
            _webots.programs(Scene(biped), tmp_path, gui)
    (tmp_path / "xvfb-run").touch(0o755)
    webots, adapter = _webots.programs(Scene(biped), tmp_path, False)
    assert webots.command[:3] == ["xvfb-run", "--auto-servernum", home.resolve() / "webots"]
    assert adapter.environment["WEBOTS_CONTROLLER_URL"].replace("ipc://", "--port=") in webots.command


@pytest.mark.parametrize(
    ("folder", "version", "cause"),
    [("empty", "R2025a", "not installed"), (".", "R2023a revision 1", "older than"), ("snap/webots", "R2025a", "snap")],
)
def test_a_missing_webots_says_in_one_line_how_to_get_it(home, monkeypatch, folder, version, cause):
    monkeypatch.setenv("WEBOTS_HOME", str(home / folder))
    (home / "resources/version.txt").write_text(version)
    with pytest.raises(InputError, match=f"^.*{cause}.*github.com/cyberbotics/webots/releases.*$"):
        _webots.require()
