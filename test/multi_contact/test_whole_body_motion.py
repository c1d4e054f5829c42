import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import mujoco
import numpy as np
import pinocchio as pin
import pytest
from scipy.spatial.transform import Rotation
from support.raw_forces import RawForces
from support.runs import cli

from mft_wbc._io._files import read_yaml
from mft_wbc.config import load_config
from mft_wbc.model import Robot
from mft_wbc.model._kinematics import Kinematics
from mft_wbc.model._tree import Tree
from mft_wbc.multi_contact import Plan, check_motion, generate_motion, load_plan
from mft_wbc.multi_contact._verdict import verdict

EXAMPLES = Path(__file__).parents[2] / "examples"
BANK, SPRIG = EXAMPLES / "plans" / "bank.yaml", EXAMPLES / "robots" / "sprig.yaml"


def moved(plan, config):
    motion = generate_motion(plan, Robot(config.robot.describe(), rigid=True), config.multi_contact)
    return motion, check_motion(motion)


def sway(duration, height=1.3, **keys):
    """From over one foot toward the other."""
    feet = {"left_foot": {"pos": [0, 0.08, 0]}, "right_foot": {"pos": [0, -0.08, 0]}}
    stances = [
        {"contacts": feet, "zmp": [0, y, height], "step_duration": time}
        for y, time in ((0.04, 0.05), (-0.04, duration))
    ]
    return {
        "com_height": 0.54,
        "contact_length": 0.16,
        "contact_width": 0.09,
        "friction": 0.5,
        "stances": stances,
    } | keys


def assert_mujoco_agrees(path, config, plan, times, joints, base, forces):
    """From the joint angles alone, MuJoCo's model has the momentum that the forces give, and its limbs in place."""
    root = ElementTree.parse(path).getroot()
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag != "asset" and "mesh" not in child.attrib]
    model = mujoco.MjModel.from_xml_string(ElementTree.tostring(root, encoding="unicode"))
    data, period, mass = mujoco.MjData(model), times[1] - times[0], model.body_mass.sum()
    q = np.c_[base[:, [0, 1, 2, 6, 3, 4, 5]], np.transpose([joints[model.joint(k).name] for k in range(1, model.njnt)])]
    assert np.abs(np.diff(q[:, 7:], axis=0)).max() <= 0.5 * period + 1e-8
    assert (q[:, 7:] >= model.jnt_range[1:, 0] - 1e-6).all() and (q[:, 7:] <= model.jnt_range[1:, 1] + 1e-6).all()

    def momentum(before, after):
        mujoco.mj_differentiatePos(model, data.qvel, period, before, after)
        data.qpos = before
        mujoco.mj_integratePos(model, data.qpos, data.qvel, period / 2)
        for stage in (mujoco.mj_kinematics, mujoco.mj_comPos, mujoco.mj_comVel, mujoco.mj_subtreeVel):
            stage(model, data)
        return np.r_[mass * data.subtree_linvel[1], data.subtree_angmom[1]]

    mounts, ends = (
        config.robot.feet | config.multi_contact.effectors,
        np.cumsum([x.step_duration for x in plan.stances]),
    )
    for k in range(1, len(q) - 1):
        rate = (momentum(q[k], q[k + 1]) - momentum(q[k - 1], q[k])) / period
        data.qpos = q[k]
        mujoco.mj_kinematics(model, data)
        mujoco.mj_comPos(model, data)
        total, contacts = (
            np.r_[0, 0, -9.81 * mass, 0, 0, 0],
            plan.stances[np.searchsorted(ends, times[k] - 1e-6)].contacts,
        )
        for limb, force in zip(plan.limbs, forces[k], strict=True):
            if limb not in contacts:
                assert not force.any()
                continue
            mount, pose, body = mounts[limb], contacts[limb], data.body(mounts[limb].link)
            half = mount.half_size or (plan.contact_length / 2, plan.contact_width / 2)
            square = np.array([[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0]]) * (*half, 0)
            on_link = mount.position + Rotation.from_euler("xyz", mount.rpy or (0, 0, 0)).apply(square)
            turn = Rotation.from_euler("xyz", pose.rpy).as_matrix()
            places, local = pose.pos + square @ turn.T, force @ turn
            assert np.linalg.norm(body.xpos + on_link @ body.xmat.reshape(3, 3).T - places, axis=1).max() < 0.002
            assert (np.hypot(local[:, 0], local[:, 1]) <= plan.friction * local[:, 2] + 1e-4).all()
            total += np.r_[force.sum(axis=0), np.cross(places - data.subtree_com[1], force).sum(axis=0)]
        assert np.abs(total - rate).max() < 0.02, times[k]


def test_jvrc1_takes_the_long_stride(data, monkeypatch):
    monkeypatch.setenv("MFT_WBC_ROBOTS", str(data / "robots"))
    plan, config = load_plan(data / "stances/long_stride/long-stride.json"), load_config(EXAMPLES / "robots/jvrc1.yaml")
    motion, check = moved(plan, config)
    assert (len(set(motion.stance)), motion.times[-1], list(motion.moved)) == (22, pytest.approx(53.5), [15])
    assert check.feasible.all() and check.margin.min() > 0 and check.free_miss < 0.04
    assert np.abs(check.com - motion.reference_com).max() < 0.02
    joints = dict(zip(list(motion.robot.model.names)[2:], motion.q[:, 7:].T, strict=True))
    assert_mujoco_agrees(data / "robots/jvrc1/jvrc1.xml", config, plan, motion.times, joints, motion.q, check.forces)

    # The point was moved because no round cone holds it either, and by no more than the margin takes.
    given = motion.segments[15].stance.model_copy(update={"sides": 64, "pyramid": "outer"})
    assert not RawForces(given).allows("static", plan.stances[15].zmp[:2], 0.0)
    assert motion.moved[15] < 0.025


def test_the_example_needs_no_options_and_its_table_holds_the_motion(tmp_path):
    outcome = cli("multi-contact", BANK, "--json", "--out", tmp_path)
    result = outcome.json
    assert (outcome.code, result["stances"], result["infeasible_samples"], result["moved_points"]) == (0, 7, 0, [])
    with Path(result["motion"]).open() as file:
        header, *rows = csv.reader(file)
    table = dict(zip(header, np.array(rows, dtype=float).T, strict=True))
    assert table["margin"].min() == pytest.approx(result["min_margin_m"]) and result["min_margin_m"] > 0.05
    joints = {name[2:]: column for name, column in table.items() if name.startswith("q_")}
    base, forces = (np.transpose([table[x] for x in header if x.startswith(start)]) for start in ("base_", "f_"))
    forces, plan = forces.reshape(-1, 3, 4, 3), load_plan(BANK)
    assert_mujoco_agrees(SPRIG.with_suffix(".xml"), load_config(SPRIG), plan, table["time"], joints, base, forces)
    assert np.linalg.norm(forces[table["stance"] == 3, 2].sum(axis=1), axis=1).min() > 10, "the hand bears on the wall"


def test_a_hurried_plan_exits_1_and_its_report_escapes_names(tmp_path):
    name = "</script><b>$x^$"
    config = read_yaml(SPRIG)
    config["robot"]["file"] = str(SPRIG.with_suffix(".xml"))
    config["robot"]["feet"][name] = config["robot"]["feet"].pop("left_foot")
    (tmp_path / "config.json").write_text(json.dumps(config))
    (tmp_path / "<i>.json").write_text(json.dumps(sway(0.45, 0.0, friction=0.4)).replace("left_foot", name))
    outcome = cli(
        "multi-contact", tmp_path / "<i>.json", "--config", tmp_path / "config.json", "--json", "--out", tmp_path
    )
    result, page = outcome.json, Path(outcome.json["report"]).read_text()
    assert (
        outcome.code == 1 and 0 < result["samples_without_forces"] <= result["infeasible_samples"] < result["samples"]
    )
    assert f"{result['infeasible_samples']} of 51 samples are infeasible" in page and "no valid contact forces" in page
    assert "<b>" not in page and "<i>" not in page and "&lt;i&gt;.json" in page
    assert not re.search(r"""(src|href)=["'](?!data:)|https?://""", page)
    animation = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])
    assert {frame["feasible"] for frame in animation["frames"]} >= {False}


def test_the_check_judges_the_joint_angles_and_not_the_pendulum():
    motion, check = moved(Plan(**sway(1.5)), load_config(SPRIG))
    assert check.feasible.all()
    motion.q[80, motion.robot.layout.position_indices(["waist"])] += 0.02
    assert np.flatnonzero(~check_motion(motion).feasible).tolist() == [79, 80, 81]


def test_a_contact_out_of_reach_is_infeasible():
    values = sway(1.0)
    for stance in values["stances"]:
        stance["contacts"] = stance["contacts"] | {"left_hand": {"pos": [0, 1.5, 0.7], "rpy": [1.5, 0, 0]}}
    motion, check = moved(Plan(**values), load_config(SPRIG))
    assert not check.feasible.any() and check.contact_error.min() > 0.05
    assert "left_hand is not held" in verdict(motion, check)[1]


def test_a_com_or_a_free_target_out_of_reach_is_named():
    values = sway(1.0, com_height=0.8)
    values["stances"][1]["free"] = {"left_hand": {"pos": [0, 1.5, 0.7]}}
    motion, check = moved(Plan(**values), load_config(SPRIG))
    assert "see com_height" in (text := verdict(motion, check)[1])
    assert f"In stance 1, left_hand ends {1000 * check.free_miss:.0f} mm from its target" in text


def test_a_contact_past_its_tolerance_is_infeasible_though_forces_exist():
    _, check = moved(Plan(**sway(1.5)), load_config(SPRIG).override({"multi_contact": {"contact_tolerance": 1e-7}}))
    assert check.has_forces.all() and not check.feasible.any()


def test_the_inverted_pendulum_raised_and_slowed():
    config = load_config(SPRIG).override({"multi_contact": {"com_raise": -0.02, "time_scale": 2}})
    motion, check = moved(Plan(**sway(0.8, 0.02)), config)
    assert check.feasible.all() and motion.times[-1] == pytest.approx(1.7)
    assert check.com[-1] == pytest.approx([0, -0.04, 0.52], abs=0.005)
    assert check.zmp[:, 2] == pytest.approx(0) and check.zmp[:, 1].max() > 0.045, "on the floor, it first steps back"


@pytest.mark.parametrize("name", ["cassie", "battobot"])
def test_closed_chains_sway_with_their_loops_shut(data, monkeypatch, name):
    monkeypatch.setenv("MFT_WBC_ROBOTS", str(data / "robots"))
    config = load_config(EXAMPLES / "robots" / f"{name}.yaml")
    robot = Robot(config.robot.describe(), rigid=True)
    model, placed = robot.model, robot.model.createData()
    height = pin.centerOfMass(model, placed, robot.home)[2]
    feet = {}
    for foot in robot.description.contacts:
        x, y, _ = placed.oMi[robot.tree.link_ids[foot.link]].act(np.array(foot.placement.position))
        feet[foot.name] = {"pos": [x, y, 0]}
    stances = [{"contacts": feet, "zmp": [x, y, 1.6], "step_duration": t} for y, t in ((0, 0.05), (0.03, 1.5))]
    motion, check = moved(Plan(**sway(1.0, stances=stances, com_height=height, contact_length=0.3)), config)
    assert check.feasible.all() and check.com[-1, 1] == pytest.approx(0.03, abs=0.005)
    kinematics = Kinematics(Tree(robot.description))
    kinematics.q[:] = motion.q[-1]
    kinematics.place()
    assert np.abs(kinematics.loops.gap).max() < 1e-4
