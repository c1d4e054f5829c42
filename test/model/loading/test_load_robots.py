"""Other people's robots, against MuJoCo's own reading of their files."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import mujoco
import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from support.robots import ALL_ROBOTS, random_state
from support.runs import cli

from mft_wbc._io._files import read_yaml
from mft_wbc.config import Config, load_config
from mft_wbc.errors import InputError
from mft_wbc.export._mjcf import to_mjcf
from mft_wbc.export._urdf import urdf_files
from mft_wbc.model import Dynamics, Robot, load_robot
from mft_wbc.scene._scene import Scene, scene_of
from mft_wbc.simulation import Terrain
from mft_wbc.simulation._hardware import Actuators
from mft_wbc.simulation._mujoco_plant import MujocoPlant, _layout

EXAMPLES = Path(__file__).parents[3] / "examples" / "robots"
LEGGED = ("cassie", "battobot", "minitaur")
WITHOUT_MESHES = {"jvrc1": "jvrc1.xml", "kangaroo": "scene.xml", "toddlerbot": "toddlerbot_scene.xml"}
LEGS = ("front_left", "front_right", "back_left", "back_right")
TOES = {
    leg: {
        "a": {"link": f"lower_leg_{leg}R_link", "position": (0, 0.005, 0.2)},
        "b": {"link": f"lower_leg_{leg}L_link", "position": (0, 0.01, 0.2)},
    }
    for leg in LEGS
}
STANDING = {"motor_*left*": -1.57, "motor_*right*": 1.57, "knee_*left*": 2.2, "knee_*right*": -2.2}

# Several joints in one body, off its origin and with refs; a slide; springs; a weld; frames; defaults; odd gears.
GADGET = """
<mujoco>
  <default><joint damping="0.2" armature="0.01"/><geom type="box" size=".05 .02 .1" contype="0"/></default>
  <worldbody>
    <body name="hull" pos="0 0 1"><freejoint/><geom size=".2 .1 .05"/><site name="chip" pos=".1 0 0" euler="20 30 40"/>
      <body pos="0 .1 0" euler="10 0 0"><geom/>
        <body name="arm" pos=".1 0 0" euler="0 90 0"><geom pos="0 0 .1"/>
          <joint name="lift" axis="0 1 0" pos=".02 0 .01" ref="20" range="-40 60" stiffness="3" springref="35"/>
          <joint name="reach" type="slide" axis="1 0 1" ref=".1" range="0 .3" stiffness="50"/>
          <joint name="roll" axis="1 0 0" pos="0 .03 0"/>
          <frame pos="0 0 .2" euler="0 0 30">
            <body name="upper"><geom pos="0 0 .1"/><joint name="top" type="ball" pos=".01 0 0"/></body>
          </frame>
        </body>
      </body>
      <body name="crank" pos="-.1 0 0"><geom/><joint name="crank" axis="0 1 0"/>
        <body name="lower" pos="0 .05 -.1"><geom/><joint name="bottom" type="ball"/></body>
      </body>
    </body>
  </worldbody>
  <equality><weld body1="upper" body2="lower" anchor=".02 .01 0"/></equality>
  <actuator><motor joint="lift" gear="-8" ctrlrange="-2 2"/><general joint="crank" gainprm="3" gear="2"/></actuator>
  <sensor><gyro site="chip"/></sensor>
</mujoco>
"""


@pytest.fixture
def robots(data, monkeypatch):
    monkeypatch.setenv("MFT_WBC_ROBOTS", str(data / "robots"))
    return data / "robots"


@pytest.fixture
def example(robots):
    return lambda name, **changes: load_config(EXAMPLES / f"{name}.yaml").override(changes)


def plant_of(config, terrain=None):
    robot = Robot(config.robot.describe())
    return robot, MujocoPlant(scene_of(robot, config, terrain or Terrain()))


def hold_home(robot, plant, stiffness, ticks):
    for _ in range(ticks):
        error = (robot.home - plant.q)[robot.layout.driven_q]
        plant.step(stiffness * (error - 0.01 * plant.v[robot.layout.driven_v]), 0.0)


def mujocos_urdf(path, free, anchors=None):
    """MuJoCo's URDF parser, with the retyped joints and the loops put in through its own API."""
    root = ElementTree.parse(path).getroot()
    for link in root.iter("link"):
        link[:] = link.findall("inertial")
    ElementTree.SubElement(ElementTree.SubElement(root, "mujoco"), "compiler", fusestatic="false")
    spec = mujoco.MjSpec.from_string(ElementTree.tostring(root, encoding="unicode"))
    declared = {} if anchors else read_yaml(path.with_suffix(".yaml"))
    if free:
        spec.worldbody.first_body().add_freejoint()
    for name, kind in zip(declared.get("joint_name", ()), declared.get("joint_type", ()), strict=True):
        joint, axes = spec.joint(name), dict(zip("XYZ", np.eye(3), strict=True))
        if kind == "SPHERICAL":
            joint.type, joint.actfrclimited = mujoco.mjtJoint.mjJNT_BALL, 0
        else:
            joint.name, joint.axis = f"{name}_{kind[-2]}", axes[kind[-2]]
            joint.parent.add_joint(name=f"{name}_{kind[-1]}", axis=axes[kind[-1]])
    loops = [([(end["link"], end["position"]) for end in loop.values()], "3d") for loop in (anchors or {}).values()]
    for pair, kind in zip(declared.get("closed_loop", ()), declared.get("type", ()), strict=True):
        loops.append(([(name, (0, 0, 0)) for name in pair], kind))
    for ends, kind in loops:
        a, b = (spec.body(link).add_site(name=link, pos=position).name for link, position in ends)
        kind = mujoco.mjtEq.mjEQ_CONNECT if kind == "3d" else mujoco.mjtEq.mjEQ_WELD
        spec.add_equality(type=kind, objtype=mujoco.mjtObj.mjOBJ_SITE, name1=a, name2=b)
    return spec.compile()


def disagreement(robot, model):
    """Relative errors in M and in the constrained q̈, and MuJoCo's loop gap, at a tilted and moving state."""
    random, data, dynamics = np.random.default_rng(1), mujoco.MjData(model), Dynamics(robot)
    q, v = pin.integrate(robot.model, robot.home, random.uniform(-1, 1, robot.nv)), random.normal(size=robot.nv)
    if robot.loop_rows:
        q, v = random_state(robot, random, spread=0.1)
    dynamics.update(q, v)
    in_qpos, in_qvel = _layout(robot, model) if robot.layout.base_nv else fixed_layout(robot, model)
    turn, offset = np.eye(robot.nv)[:, in_qvel], np.zeros(robot.nv)
    if robot.description.base == "free":  # MuJoCo has the base's linear velocity in the world
        turn[:3, :3] = pin.XYZQUATToSE3(q[:7]).rotation
        offset[:3] = turn[:3, :3] @ np.cross(v[3:6], v[:3])
    force = np.zeros(robot.nv)
    force[robot.layout.driven_v] = random.normal(size=len(robot.layout.driven_v))
    data.qpos[in_qpos], data.qvel, data.qfrc_applied = q, turn @ v, turn @ force
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONTACT | mujoco.mjtDisableBit.mjDSBL_LIMIT
    model.opt.jacobian = mujoco.mjtJacobian.mjJAC_DENSE
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_FRICTIONLOSS | mujoco.mjtDisableBit.mjDSBL_ACTUATION

    def rows_after(time):
        moved = mujoco.MjData(model)
        moved.qpos, moved.eq_active = data.qpos, data.eq_active
        mujoco.mj_integratePos(model, moved.qpos, data.qvel, time)
        mujoco.mj_forward(model, moved)
        return moved.efc_J.reshape(-1, robot.nv)[: moved.nefc].copy()

    def solve(mass, net, rows, drift):
        """Exactly, since MuJoCo's own solver lets its constraints yield."""
        free = null_space(rows, 1e-4) if len(rows) else np.eye(len(net))
        forced = -np.linalg.pinv(rows, 1e-4) @ drift if len(rows) else 0 * net
        return forced + free @ np.linalg.solve(free.T @ mass @ free, free.T @ (net - mass @ forced))

    mujoco.mj_forward(model, data)
    mass = np.zeros((robot.nv, robot.nv))
    for row, unit in zip(mass, np.eye(robot.nv), strict=True):
        mujoco.mj_mulM(model, data, row, unit)
    theirs = solve(mass, data.qfrc_smooth, rows_after(0), (rows_after(1e-6) - rows_after(-1e-6)) @ data.qvel / 2e-6)
    ours = solve(dynamics.mass_matrix, force - dynamics.bias, dynamics.loops.jacobian, dynamics.loops.drift)
    return (
        np.abs(turn.T @ mass @ turn - dynamics.mass_matrix).max() / np.abs(mass).max(),
        np.abs(turn @ ours + offset - theirs).max() / np.abs(theirs).max(),
        np.abs(data.efc_pos).max(initial=0.0),
    )


def fixed_layout(robot, model):
    joints = [model.joint(name) for name in list(robot.model.names)[1:]]
    return [joint.qposadr[0] for joint in joints], [joint.dofadr[0] for joint in joints]


def both_readings(name, robots, folder):
    if name == "gadget":
        (folder / "gadget.xml").write_text(GADGET)
        return load_robot(folder / "gadget.xml"), mujoco.MjModel.from_xml_string(GADGET)
    if name == "cassie":
        path = robots / "cassie/scene.xml"
        return load_robot(path), mujoco.MjModel.from_xml_path(str(path))
    if name in WITHOUT_MESHES:
        spec = mujoco.MjSpec.from_file(str(path := robots / name / WITHOUT_MESHES[name]))
        for item in (*spec.pairs, *spec.geoms, *spec.meshes, *spec.materials, *spec.textures):
            spec.delete(item)
        for tendon in spec.tendons:  # ToddlerBot's waist has gears with a little play
            spec.add_equality(type=mujoco.mjtEq.mjEQ_TENDON, name1=tendon.name)
        return load_robot(path), spec.compile()
    if name == "minitaur":
        path = robots / "minitaur/minitaur.urdf"
        return load_robot(path, loops=TOES, home=STANDING, motors={"motor_*": {}}), mujocos_urdf(path, True, TOES)
    path = robots / name / "robot.urdf"
    return load_robot(path), mujocos_urdf(path, name == "battobot")


@pytest.mark.parametrize(
    ("name", "mobility", "tolerance"),
    [  # the Minitaur that MuJoCo reads keeps its hinges' errors of 5e-5 rad
        ("cassie", 22, 1e-6),
        ("battobot", 18, 1e-6),
        ("five_bar", 2, 1e-6),
        ("minitaur", 14, 1e-3),
        ("jvrc1", 40, 1e-6),
        ("kangaroo", 18, 1e-6),
        ("toddlerbot", 36, 1e-6),
        ("gadget", 10, 1e-6),
    ],
)
def test_mass_matrix_limits_and_constrained_accelerations_are_mujocos(name, mobility, tolerance, robots, tmp_path):
    description, model = both_readings(name, robots, tmp_path)
    robot = Robot(description)
    assert (robot.nv, robot.mobility) == (model.nv, mobility)
    assert robot.mass == pytest.approx(model.body_mass.sum())
    for joint in description.joints:
        own = model.joint(joint.name)
        assert joint.limits == (tuple(own.range) if own.limited else None)
    errors = disagreement(robot, model)
    print(f"{name}: mass matrix {errors[0]:.0e}, accelerations {errors[1]:.0e}")
    assert max(errors) < tolerance


def test_cassie_keeps_its_keyframe_gears_springs_and_imu(robots):
    description = load_robot(robots / "cassie/cassie.xml")
    joints = {joint.name: joint for joint in description.joints}
    assert [motor.max_torque for motor in description.actuators] == pytest.approx([112.5, 112.5, 195.2, 195.2, 45] * 2)
    assert (joints["left-knee"].home, joints["left-shin"].home, joints["left-shin"].stiffness) == (-1.1997, 0, 1500)
    assert joints["left-tarsus"].home == pytest.approx(1.42671, abs=0.01)
    assert description.imu.position == (0.03155, 0, -0.07996)
    assert description.loops[0].name == "left-plantar-rod-left-foot"
    assert all(link.shapes for link in description.links)


@pytest.mark.parametrize(
    ("path", "facts", "warning"),
    [
        ("cassie/cassie.xml", (32, 10, 4, 33.312), "velocity limit"),
        ("battobot/robot.urdf", (54, 12, 6, 25.676), "effort limit of 1 looks like a placeholder"),
        ("five_bar/robot.urdf", (5, 2, 1, 192.71), "effort limit of 1 looks like a placeholder"),
        ("minitaur/minitaur.urdf", (22, 16, 0, 6.0), "inertias of 1 kg·m² look like placeholders"),
        ("jvrc1/jvrc1.xml", (50, 34, 0, 62.4), "velocity limit"),
        (EXAMPLES / "minitaur.yaml", (22, 8, 4, 6.0), "motor_front_leftR_link"),
    ],
)
def test_check_says_what_it_understood(path, facts, warning, robots):
    result = cli("check", robots / path, "--json").json
    assert [result[key] for key in ("nv", "actuators", "loops", "mass_kg")] == pytest.approx(facts, abs=1e-3)
    assert any(warning in text for text in result["warnings"])


@pytest.mark.parametrize("name", LEGGED)
def test_examples_stand_level_over_the_middle_of_their_feet(name, example):
    robot, plant = plant_of(example(name))
    feet = np.array([plant._sites[site] for site in plant._feet])
    assert_allclose(feet[:, 2], [contact.radius for contact in robot.description.contacts], atol=2e-4)
    assert_allclose(plant.data.subtree_com[1, :2], feet[:, :2].mean(axis=0), atol=3e-3)
    assert plant.loop_gap() < 1e-9
    hold_home(robot, plant, 20 * robot.mass if name == "cassie" else 2 * robot.mass, 100)
    assert plant.touching() == set(range(len(feet)))


def test_minitaur_assembles_with_its_knees_outward_and_takes_mujocos_inertias(example, robots):
    robot, plant = plant_of(example("minitaur"))
    for leg in LEGS:
        knees = [plant.data.body(f"lower_leg_{leg}{side}_link").xpos for side in "LR"]
        assert abs(knees[0][0] - knees[1][0]) == pytest.approx(0.23, abs=1e-3)
        assert plant.data.site(f"{leg}/a").xpos[2] < knees[0][2] - 0.15
    rod = mujoco.MjModel.from_xml_string(
        '<mujoco><worldbody><body><geom type="box" size=".005 .005 .1" mass=".05"/></body></worldbody></mujoco>'
    )
    link = next(link for link in robot.description.links if link.name == "lower_leg_front_rightR_link")
    assert_allclose((link.inertia, link.com), (rod.body_inertia[1], (0, 0, 0.1)))


@pytest.mark.parametrize(("name", "bound"), [("battobot", 1e-4), ("minitaur", 1e-3)])
def test_full_torque_steps_leave_the_loops_closed(name, bound, example):
    """Minitaur's light legs spin up to the motors' top speed, where the integrator's error opens them most."""
    robot, plant = plant_of(example(name))
    random, motors, widest = np.random.default_rng(0), Actuators(robot, plant.v), 0.0
    for _ in range(30):
        torques = random.choice([-1, 1], len(robot.motors)) * robot.motors[:, 0]
        for _ in range(10):
            plant.step(motors.update(torques), 0.0)
            widest = max(widest, plant.loop_gap())
    assert widest < bound


def test_cassie_moves_exactly_as_its_own_file_does(example, robots):
    robot, plant = plant_of(example("cassie", simulation={"friction": 1.0}))
    model = mujoco.MjModel.from_xml_path(str(robots / "cassie/scene.xml"))
    data, torques = mujoco.MjData(model), np.linspace(-20, 20, 10)
    data.qpos, data.ctrl = plant.data.qpos, torques / model.actuator_gear[:, 0]
    mujoco.mj_step(model, data, 200)
    for _ in range(100):
        plant.step(torques, 0.0)
    assert (plant.model.ngeom, plant.model.nmesh, plant.model.nv) == (model.ngeom, model.nmesh, robot.nv)
    assert_allclose(plant.data.qpos, data.qpos, atol=1e-9)


def test_cassie_runs_without_floor_or_meshes_on_our_terrain_with_a_payload(example, robots, tmp_path):
    shutil.copy(robots / "cassie/cassie.xml", tmp_path)
    world = {"payload": 3, "com_offset": 0.02, "friction": 0.4}
    config = example("cassie", robot={"file": str(tmp_path / "cassie.xml")}, simulation=world)
    robot, plant = plant_of(config, Terrain([(-1, 0), (-1, 0.2), (1, 0.2)]))
    hold_home(robot, plant, 600, 50)
    assert (plant.touching(), plant.foot_height(0)) == ({0, 1}, pytest.approx(0.2, abs=2e-3))
    assert plant.data.contact.friction[:, 0] == pytest.approx(0.4)
    assert plant.model.body("cassie-pelvis").subtreemass == pytest.approx(36.312)
    assert plant.model.body("cassie-pelvis").ipos[0] == pytest.approx(0.07066)


def test_a_humanoid_without_its_meshes_stands_on_the_configs_soles(robots):
    feet = {side: {"link": f"{side}_ANKLE_P_S", "position": (0.03, 0, -0.1), "half_size": (0.1, 0.04)} for side in "LR"}
    robot, plant = plant_of(Config(robot={"file": str(robots / "jvrc1/jvrc1.xml"), "feet": feet}))
    hold_home(robot, plant, np.array([1000 if "THUMB" not in name else 5 for name in robot.actuator_names]), 200)
    assert (plant.touching(), plant.base_position[2]) == ({0, 1}, pytest.approx(robot.home_height, abs=3e-3))


def test_a_files_servos_odd_gears_and_long_step_still_give_the_torques_asked_for(tmp_path):
    servo = '<position joint="neck" kp="90" ctrlrange="-1 1" timeconst=".1"/></actuator>'
    head = '<body><geom/><joint name="neck"/><joint name="nod" axis="0 1 0"/></body><body name="crank"'
    (tmp_path / "gadget.xml").write_text(GADGET.replace("</actuator>", servo).replace('<body name="crank"', head))
    changes = {"motors": {"nod": {}, "lift": {"max_torque": 40}}, "joints": {"lift": {"damping": 0.7}}}
    robot, plant = plant_of(Config(robot={"file": str(tmp_path / "gadget.xml"), **changes}))
    assert plant.loop_gap() < 1e-9
    assert_allclose(plant.data.site("mft_wbc/imu").xmat, plant.data.site("chip").xmat, atol=1e-12)
    plant.step(torques := np.array([30.0, -2.0, 0.5, 4.0]), 0.0)
    assert_allclose(plant.data.qfrc_actuator[plant._in_qvel][robot.layout.driven_v], torques)
    assert (plant.data.time, plant.model.joint("lift").damping) == pytest.approx((0.001, 0.7))


@pytest.mark.parametrize("form", ["urdf", "mjcf"])
@pytest.mark.parametrize("name", [*ALL_ROBOTS, *LEGGED])
def test_exports_load_back(name, form, request, tmp_path):
    original = ALL_ROBOTS[name]() if name in ALL_ROBOTS else request.getfixturevalue("example")(name).robot.describe()
    robot = Robot(original)
    files = urdf_files(Scene(robot)) if form == "urdf" else {"robot.mjcf": to_mjcf(Scene(robot))}
    for file, text in files.items():
        (tmp_path / file).write_text(text)
    again = Robot(load_robot(tmp_path / f"robot.{form}"))
    assert (again.description.base, again.actuator_names) == (original.base, robot.actuator_names)
    assert (list(again.model.names), again.mobility) == (list(robot.model.names), robot.mobility)
    assert_allclose(again.home[3:], robot.home[3:], atol=1e-8)
    before, after, state = Dynamics(robot), Dynamics(again), random_state(robot, np.random.default_rng(0), 0.1)
    before.update(*state)
    after.update(*state)
    assert_allclose(after.mass_matrix, before.mass_matrix, atol=1e-6)
    assert_allclose(after.bias, before.bias, atol=1e-5)
    assert_allclose(after.loops.jacobian, before.loops.jacobian, atol=1e-9)
    if form == "urdf":
        assert (again.description.actuators, again.description.limbs) == (original.actuators, original.limbs)
        assert_allclose(after.contact_jacobian, before.contact_jacobian, atol=1e-9)
    else:
        without_feet = Config(robot={"file": str(tmp_path / "robot.mjcf"), "infer": False})
        assert_allclose(plant_of(without_feet)[1].base_position, 0, atol=1e-12)


def test_a_self_contained_config_outlives_its_files(example, robots, tmp_path):
    path = Path(shutil.copy(robots / "cassie/cassie.xml", tmp_path))
    config = example("cassie", robot={"file": str(path)})
    description, text = config.robot.describe(), config.self_contained().model_dump_json()
    assert config.override({"mft": {"enabled": False}}).robot.describe() is description
    stored = Config.model_validate_json(text)
    assert scene_of(Robot(description), stored, Terrain()).mjcf
    assert stored.override({"robot": {"motors": {"*": {"lag": 0.5}}}}).robot.describe().actuators[0].lag == 0.5
    path.unlink()
    assert stored.override({"robot": {"file": str(path)}}).robot.describe() == description
    assert plant_of(stored)[1].loop_gap() < 1e-9
    with pytest.raises(InputError, match="No such file"):
        config.robot.describe()
