"""What is worked out from a file alone, against MuJoCo's own geometry and against configs that were written by hand."""

import os
import re
import subprocess
import sys
from pathlib import Path

import mujoco
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.runs import cli

from mft_wbc.config import Config, load_config
from mft_wbc.model import FIRST_CONTACT, Dynamics, Robot, load_robot
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, simulate

CASES = Path(__file__).with_name("cases")
LEG = """<body pos="0 {y} 0"><joint name="{side}_roll" axis="1 0 0"/><joint name="{side}_hip" axis="0 1 0"/>
  <geom size=".04"/>
  <body pos="0 0 -{thigh}"><joint name="{side}_knee" axis="0 1 0" range="{knee}"/><geom size=".03"/>
    <body name="{side}_end" pos="0 0 -{shin}" euler="0 {pitch} 0"><joint name="{side}_ankle" axis="0 1 0"/>
      <geom type="box" pos=".03 0 -.03" size="{length} {width} .01"/></body></body></body>"""


def random_biped(random):
    sizes = {
        key: random.uniform(low, 2 * low)
        for key, low in (("thigh", 0.2), ("shin", 0.2), ("length", 0.05), ("width", 0.02))
    }
    shared = sizes | {"pitch": random.uniform(-20, 20), "knee": random.choice(["0 140", "-140 0", "-150 150"])}
    legs = "".join(LEG.format(side=side, y=y, **shared) for side, y in (("l", 0.1), ("r", -0.1)))
    motors = "".join(
        f'<motor joint="{s}_{j}" ctrlrange="-90 90"/>' for s in "lr" for j in ("roll", "hip", "knee", "ankle")
    )
    trunk = f'<freejoint/><geom size=".12" pos="{random.uniform(-0.04, 0.04)} 0 .1"/>'
    return f"<mujoco><worldbody><body>{trunk}{legs}</body></worldbody><actuator>{motors}</actuator></mujoco>", sizes


@pytest.mark.parametrize("seed", range(6))
def test_mujoco_finds_the_soles_on_the_floor_and_the_weight_over_them(seed, tmp_path):
    text, sizes = random_biped(np.random.default_rng(seed))
    (path := tmp_path / "biped.xml").write_text(text)
    robot, model = Robot(load_robot(path, infer=True)), mujoco.MjModel.from_xml_string(text)
    data = mujoco.MjData(model)
    data.qpos[2], data.qpos[7:] = robot.home[2], robot.home[7:]
    mujoco.mj_forward(model, data)
    for foot in robot.description.contacts:
        box = data.geom(model.body(foot.link).geomadr[0])
        assert foot.half_size == pytest.approx((sizes["length"], sizes["width"]), abs=1e-4)
        assert_allclose([box.xpos[2], box.xmat[8], box.xpos[0]], [0.01, 1.0, data.subtree_com[1, 0]], atol=1e-3)
    assert robot.contact_names == ("left", "right")
    knee = model.joint("l_knee")
    assert abs(data.qpos[knee.qposadr[0]]) > 0.6
    assert knee.range[0] < data.qpos[knee.qposadr[0]] < knee.range[1]


@pytest.mark.parametrize("name", ["cassie", "g1", "go2"])
def test_the_feet_and_limbs_are_those_of_the_config_that_was_written_by_hand(name, example):
    by_hand = load_config(example(name)).robot
    ours, theirs = load_robot(by_hand.file, infer=True), by_hand.describe()
    assert {limb.joints for limb in ours.limbs} == {limb.joints for limb in theirs.limbs}
    for found, given in zip(ours.contacts, theirs.contacts, strict=True):
        assert (found.name, found.link, found.radius, found.half_size) == (
            given.name,
            given.link,
            given.radius,
            given.half_size,
        )
        assert found.placement.position == pytest.approx(given.placement.position, abs=1e-4)


@pytest.mark.parametrize(("file", "speed"), [("cassie/scene.xml", 0.3), ("toddlerbot/toddlerbot_scene.xml", 0.15)])
def test_it_walks_from_its_file_alone(file, speed, data):
    summary = simulate(Scenario(3.0, Command(speed)), Config(robot={"file": str(data / "robots" / file)}))
    assert (summary.cause, summary.steps > 6) == (None, True)
    assert summary.mean_speed_m_s == pytest.approx(speed, rel=0.3)


def test_kangaroo_steps_on_its_light_screws_and_soft_loops(example):
    config = load_config(example("kangaroo")).override({"robot": {"limbs": []}})  # its polyhedra take half a minute
    summary = simulate(Scenario(2.1, Command(0.3)), config)
    assert (summary.cause, summary.steps > 3, summary.distance_m > 0.1) == (None, True, True)


def test_a_sole_of_unknown_size_is_asked_for_and_then_levelled(tmp_path, caplog):
    refusal = cli("stand", "--robot", CASES / "straight.urdf", "--out", tmp_path)
    assert (refusal.code, "give robot.feet" in refusal.err) == (2, True)
    assert re.search(r"foot at '._sole' but not its size.*half_size: \[HALF_LENGTH", caplog.text)
    feet = {side: {"link": f"{side}_sole", "half_size": [0.1, 0.04]} for side in "lr"}
    straight, bent = (Robot(load_robot(CASES / "straight.urdf", feet=feet, infer=infer)) for infer in (False, True))
    assert (straight.home_height, bent.home_height) == pytest.approx((0.6, 0.54), abs=0.002)
    assert_allclose(Dynamics(bent).frames.rotation[FIRST_CONTACT], np.eye(3), atol=1e-3)


def test_a_sole_is_measured_on_its_mesh_and_an_srdf_poses_the_legs(tmp_path):
    corners = "".join(f"v {x} {y} {z}\n" for x in (-60, 100) for y in (-40, 40) for z in (0, 20))
    (tmp_path / "sole.obj").write_text(corners + "f 1 3 7\nf 1 7 5\nf 2 4 8\nf 2 8 6\n")
    mesh = '<collision><geometry><mesh filename="sole.obj" scale="1e-3 1e-3 1e-3"/></geometry></collision>'
    text = re.sub(r'(<link name="._sole")\s*/>', rf"\1>{mesh}</link>", (CASES / "straight.urdf").read_text())
    (tmp_path / "legs.urdf").write_text(text)
    angles = {"hip": 0.6, "knee": -1.2, "ankle": 0.6}
    joints = "".join(f'<joint name="{side}_{name}" value="{angles[name]}"/>' for side in "lr" for name in angles)
    (tmp_path / "legs.srdf").write_text(f'<robot><group_state name="half_sitting">{joints}</group_state></robot>')
    description = load_robot(tmp_path / "legs.urdf", infer=True, joints={"*_knee": {"limits": [-2, 2]}})
    assert [foot.half_size for foot in description.contacts] == [(0.08, 0.04)] * 2
    assert all(joint.home < -1 for joint in description.joints if "knee" in joint.name)


def test_init_writes_the_same_robot_and_overwrites_nothing(tmp_path):
    (path := tmp_path / "a: #b.xml").write_text((CASES / "screws.xml").read_text())
    out = tmp_path / "mine.yaml"
    assert set(cli("init", path, "--out", out, "--json").json["assumed"]) >= {"feet", "limbs"}
    written, inferred = load_config(out).robot, load_robot(path, infer=True)
    assert written.model_copy(update={"infer": False}).describe().limbs == inferred.limbs
    assert_allclose(Robot(written.describe()).home, Robot(inferred).home, atol=1e-5)
    assert "# Warning: the velocity limit" in (text := out.read_text())
    again = cli("init", path, "--out", out)
    assert (again.code, "exists" in again.err, out.read_text()) == (2, True, text)


def test_a_command_that_is_not_followed_shows_everywhere(tmp_path):
    keys = "planner: {k_i: 0, max_foot_acceleration: 6, acceleration: 5}"
    (config := tmp_path / "slow.yaml").write_text(keys)
    result = cli("walk", "--config", config, "--speed", 1.2, "--duration", 2.6, "--out", tmp_path, "--json").json
    (missed,) = result["missed"]
    assert missed.startswith("the speed was")
    assert missed in Path(result["report"]).read_text()
    clamped = simulate(Scenario(0.1, Command(9.0, 9.0, sideways=0.3))).missed
    assert [line.split(" of ")[0] for line in clamped] == ["the speed", "the sideways speed", "the height"]


@pytest.mark.parametrize("source", ["import compiled_for_another_python", "__version__ = '2.6.21'"])
def test_a_pinocchio_on_pythonpath_that_cannot_work_is_named(source, tmp_path):
    (tmp_path / "pinocchio.py").write_text(source)
    program = "from mft_wbc.cli import main; main(['walk'])"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])}
    result = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True, check=False
    )
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert str(tmp_path) in result.stderr
    assert "PYTHONPATH" in result.stderr
