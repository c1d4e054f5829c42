"""Gears, tendons, soft loops and rounded exports, against MuJoCo and against values worked out by hand."""

from pathlib import Path

import mujoco
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mft_wbc.config import Config
from mft_wbc.control import ContactForceCost, FootPosition, LoopClosure, Posture, WholeBodyController
from mft_wbc.errors import InputError
from mft_wbc.estimation import State
from mft_wbc.export import harmonic_world, to_mjcf, urdf_files
from mft_wbc.mft import MftSettings, preferable_polyhedra
from mft_wbc.model import Dynamics, LimbModel, Robot, load_robot
from mft_wbc.planning import Command, Reference
from mft_wbc.scene import Terrain, scene_of
from mft_wbc.simulation import Scenario, simulate

CASES = Path(__file__).with_name("cases")
ARM = """<robot name="arm" version="1.1"><link name="world"/>{links}
  <joint name="first" type="revolute"><parent link="world"/><child link="a"/><axis xyz="0 1 0"/>{origin}
    <limit lower="-2" upper="2" effort="30" velocity="12"/><dynamics friction="0.4"/></joint>
  <joint name="second" type="revolute"><parent link="a"/><child link="b"/><axis xyz="0 1 0"/>{mimic}
    <limit lower="-2" upper="2" effort="30" velocity="12"/></joint></robot>"""
BAR = """<link name="{}"><inertial><origin xyz="0.2 0 0"/><mass value="1"/>
  <inertia ixx="0.01" iyy="0.01" izz="0.01"/></inertial></link>"""


def arm(folder, origin="", mimic=""):
    (path := folder / "arm.urdf").write_text(ARM.format(links=BAR.format("a") + BAR.format("b"), **locals()))
    return load_robot(path)


def test_a_mimic_joint_follows_and_gets_no_motor(tmp_path):
    robot = Robot(arm(tmp_path, mimic='<mimic joint="first" multiplier="-2" offset="0.3"/>'))
    assert (robot.mobility, robot.actuator_names, robot.home.tolist()) == (1, ("first",), pytest.approx([0.0, 0.3]))
    with pytest.raises(InputError, match=r"coupling 'second': unknown hinge or slider 'frist'"):
        arm(tmp_path, mimic='<mimic joint="frist"/>')


def test_a_quaternion_turns_a_joint(tmp_path):
    level, upright = (Dynamics(Robot(arm(tmp_path, origin))) for origin in ("", '<origin quat_xyzw="1 0 0 1"/>'))
    assert (level.bias[0], upright.bias[0]) == pytest.approx((-2 * 0.2 * 9.81, 0.0))
    with pytest.raises(InputError, match="quat_xyzw"):
        arm(tmp_path, '<origin quat_xyzw="0 0 0 0"/>')


def test_motors_on_tendons_give_the_joints_mujocos_torques():
    robot, model = Robot(load_robot(CASES / "ankle.xml")), mujoco.MjModel.from_xml_path(str(CASES / "ankle.xml"))
    data = mujoco.MjData(model)
    data.ctrl[:] = 15.0, -4.0
    mujoco.mj_forward(model, data)
    loops, layout = Dynamics(robot).loops.jacobian, robot.layout
    at_joints = -loops[:, layout.velocity_indices(["pitch", "roll"])].T @ np.linalg.solve(
        loops[:, layout.driven_v].T, data.ctrl
    )
    assert (robot.mobility, robot.motors[:, 0].tolist()) == (2, [20, 20])
    assert_allclose(at_joints, data.qfrc_actuator)


def test_an_equality_that_is_not_linear_is_not_dropped_in_silence(tmp_path, caplog):
    (path := tmp_path / "cam.xml").write_text((CASES / "geared.xml").read_text().replace("0 -.8 0 0", "0 -.8 .1 0", 1))
    assert len(load_robot(path).couplings) == 3
    assert "equalities that are not linear" in caplog.text


@pytest.mark.parametrize("tilt", ["4e-06", "-3e-05"])
def test_a_hinge_of_two_rounded_connects_still_turns(tmp_path, tilt):
    (path := tmp_path / "bar.xml").write_text((CASES / "rounded.xml").read_text().replace("4e-06", tilt))
    robot = Robot(load_robot(path))
    assert robot.mobility == 1
    assert np.abs(Dynamics(robot).loops.gap).max() < 1e-5


def test_what_mujoco_forgives_in_xml_is_forgiven(tmp_path):
    text = (CASES / "ankle.xml").read_text()
    sloppy = text.replace("<tendon>", "<!-- ---- a ---- --><tendon>").replace('" coef', '"coef') + "</mujoco>"
    (path := tmp_path / "ankle.xml").write_text(sloppy)
    assert load_robot(path) == load_robot(CASES / "ankle.xml")
    path.write_text(sloppy[:200])
    with pytest.raises(InputError, match="not valid XML"):
        load_robot(path)


def test_gears_go_into_the_exports_that_can_hold_them_and_are_refused_by_the_rest(tmp_path):
    config = Config(robot={"file": str(CASES / "geared.xml"), "joints": {"*_hip": {"friction": 0.3}}})
    scene = scene_of(robot := Robot(config.robot.describe()), config, Terrain())
    for name, text in {"robot.xml": to_mjcf(scene), **urdf_files(scene)}.items():
        (tmp_path / name).write_text(text)
    for name in ("robot.xml", "robot.urdf"):
        again = Robot(load_robot(tmp_path / name))
        assert (again.mobility, again.description.couplings) == (14, robot.description.couplings)
        assert max(joint.friction for joint in again.description.joints) == 0.3
    with pytest.raises(InputError, match="no gears or tendons"):
        harmonic_world(scene)


def test_the_controller_makes_up_for_dry_friction():
    def torques(friction):
        robot = Robot(load_robot(CASES / "geared.xml", infer=True, joints={"fl_hip": {"friction": friction}}))
        state = State.blank(robot)
        state.v[robot.layout.velocity_indices(["fl_hip"])] = -2.0
        tasks = [Posture(), *map(FootPosition, robot.contact_names), ContactForceCost(), LoopClosure()]
        reference = Reference(robot)
        reference.support[:] = 0.0
        return WholeBodyController(robot, tasks, []).step(state, reference).torques

    assert_allclose(torques(0.5) - torques(0.0), [-0.5] + [0] * 7, atol=1e-6)


def test_a_soft_loops_compliance_is_mujocos():
    model = mujoco.MjModel.from_xml_path(str(CASES / "rounded.xml"))
    model.eq_active0[1], model.jnt_stiffness[:], model.dof_damping[:] = False, 50.0, 2.0
    data = mujoco.MjData(model)
    data.qfrc_applied[0] = 5.0
    mujoco.mj_step(model, data, 3000)
    measured = np.linalg.norm(data.efc_pos[:3]) / np.linalg.norm(data.efc_force[:3])
    assert load_robot(CASES / "rounded.xml").loops[0].compliance == pytest.approx(measured, rel=0.1)


@pytest.mark.parametrize(
    ("name", "joints"),
    [
        ("geared", {}),
        (
            "screws",
            {"*": {"damping": 0.01}, "*_screw": {"armature": 50, "limits": [-0.02, 0.02]}, "*_pin": {"armature": 0.01}},
        ),
    ],
    ids=["gears", "short strokes"],
)
def test_it_squats(name, joints):
    config = Config(robot={"file": str(CASES / f"{name}.xml"), "joints": joints})
    summary = simulate(Scenario(2.0, Command(height=0.31, stand=True)), config)
    assert (summary.cause, summary.missed) == (None, ())
    assert summary.mean_height_m == pytest.approx(0.31, abs=0.015)


def test_it_stands_on_light_screws_behind_damped_and_very_soft_loops():
    summary = simulate(Scenario(2.0, Command(stand=True)), Config(robot={"file": str(CASES / "screws.xml")}))
    assert (summary.cause, summary.steps, summary.max_loop_gap_m > 0.001) == (None, 0, True)
    assert abs(summary.distance_m) < 0.03


def test_two_motors_in_one_chain_get_a_polyhedron_of_manipulability():
    feet = {"toe": {"link": "tarsus", "position": [0.15, 0, -0.25]}}
    robot = Robot(load_robot(CASES / "leg.xml", feet=feet, limbs=[{"name": "leg", "joints": ["hip", "knee"]}]))
    limb, (polyhedron,) = LimbModel(robot, robot.limb("leg")), preferable_polyhedra(robot, MftSettings(max_shortfall=1))
    assert "no unique transmission wrench" in limb.without_lti

    def foot_jacobian(posture):
        """By finite differences."""
        steps = [limb.drive_to(posture.driven + 1e-6 * step, posture) for step in np.eye(2)]
        return np.transpose([(step.foot - posture.foot) / 1e-6 for step in steps])

    for corner in polyhedron.vertices():
        posture = limb.home
        for share in np.linspace(0.1, 1, 10):
            posture = limb.drive_to(limb.home.driven + share * (corner - limb.home.driven), posture)
        gains = np.linalg.svd(foot_jacobian(posture) @ np.linalg.inv(foot_jacobian(limb.home)), compute_uv=False)
        assert min(gains[-1], 1 / gains[0]) > 0.699
