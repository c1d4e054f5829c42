"""Small descriptions: what each format can say, how it may be saved, and how it can be wrong."""

import inspect
import math
import re
import subprocess
import sys

import numpy as np
import pinocchio as pin
import pytest
import xacro
from numpy.testing import assert_allclose

from mft_wbc.config import Config, load_config
from mft_wbc.errors import InputError
from mft_wbc.model import Robot, load_robot
from mft_wbc.model.loading import _xacro

INERTIAL = (
    '<inertial><origin xyz="0 0 -.1" rpy=".1 .2 .3"/><mass value="1"/>'
    '<inertia ixx=".02" iyy=".03" izz=".04" ixy=".001" ixz="0" iyz="0"/></inertial>'
)
XACRO = '<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{}</robot>'


def member(name, parent, xyz, kind="revolute", rpy="0 0 0", limit='lower="-3" upper="3"'):
    return (
        f'<link name="{name}">{INERTIAL}</link><joint name="{name}" type="{kind}"><parent link="{parent}"/>'
        f'<child link="{name}"/><origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="0 1 0"/>'
        f'<limit effort="12" velocity="7" {limit}/></joint>\n'
    )


def four_bar(rpy="0 0 0", y=0.0, **rocker):
    """At zero its ends are open by 0.22 m. It closes as a parallelogram, or crossed."""
    return (
        f'<?xml version="1.0"?>\n<robot name="bar"><link name="base">{INERTIAL}</link>\n'
        + member("crank", "base", "0 0 0")
        + member("rod", "crank", "0 0 -.1")
        + member("rocker", "base", f".2 {y} 0", rpy=rpy, **rocker)
        + member("rod_end", "rod", "0 0 -.2", "fixed")
        + member("rocker_end", "rocker", "0 0 -.1", "fixed", rpy=f"0 {math.pi / 2} 0")
        + "</robot>\n"
    )


LOOPS = "closed_loop: [[rod_end, rocker_end]]\ntype: [3d]\nname_mot: [crank]\n"


def mjcf(inside="", after="", joint=""):
    body = f'<body name="b"><freejoint/><geom size=".1"/><body name="c"><joint name="j" {joint}/><geom size=".1"/>'
    return f"<mujoco><worldbody>{body}{inside}</body></body></worldbody>{after}</mujoco>"


@pytest.fixture
def load(tmp_path):
    def write_and_load(text, files=None, **keys):
        for name, content in {"robot.xml": text, **(files or {})}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_robot(tmp_path / "robot.xml", **keys)

    return write_and_load


def homes(description):
    return {joint.name: joint.home for joint in description.joints}


def test_a_urdf_tree_is_pinocchios(load):
    robot, theirs = Robot(load(four_bar(), base="fixed")), pin.buildModelFromXML(four_bar())
    q = np.array([0.3, -0.5, 0.7])
    assert list(robot.model.names) == list(theirs.names)
    assert_allclose(pin.crba(robot.model, robot.model.createData(), q), pin.crba(theirs, theirs.createData(), q))


def test_an_open_loop_closes_on_the_branch_nearest_the_guess_and_within_limits(load):
    parallel = load(four_bar(), {"robot.yaml": LOOPS}, home={"rod": -1})
    assert homes(parallel) == pytest.approx({"crank": 0, "rod": -math.pi / 2, "rocker": 0})
    crossed = load(four_bar(limit='lower="1" upper="3"'), home={"rod": -1, "rocker": 1})
    assert homes(crossed)["rocker"] == pytest.approx(2 * math.atan(2))
    with pytest.raises(InputError, match="closes only outside the limits of joint 'rocker'"):
        load(four_bar(limit='lower="1" upper="1.1"'), home={"crank": 0})
    with pytest.raises(InputError, match=r"loop 'rod_end-rocker_end' cannot close.* 0.5"):
        load(four_bar().replace(".2 0.0 0", ".9 0 0"))


def test_a_loop_that_is_planar_but_for_rounding_is_made_exact(load, caplog):
    description = load(
        four_bar("3.14 0 3.1415", y=0.004).replace('0 0 -.1" rpy="0 1', '0 0 .1" rpy="0 1'), {"robot.yaml": LOOPS}
    )
    assert Robot(description).mobility == 1
    assert "made parallel" in caplog.text
    assert "mm apart along the hinges" in caplog.text


def test_a_planar_loop_declared_as_a_weld_has_the_same_mobility(load):
    text = four_bar().replace('"rod_end" type="fixed"', '"rod_end" type="continuous"')
    description = load(text, {"robot.yaml": LOOPS.replace("3d", "6D")}, home={"rod": -1.5, "rod_end": 3})
    assert (description.loops[0].kind, Robot(description).mobility) == ("weld", 1)
    assert homes(description)["rod_end"] == pytest.approx(math.pi)


def test_the_config_adds_what_the_file_lacks(tmp_path, monkeypatch):
    (tmp_path / "bar.urdf").write_text(four_bar())
    (tmp_path / "bar.yaml").write_text("""
robot:
  file: bar.urdf
  loops: {pin: {a: {link: rod, position: [0, 0, -0.2]}, b: {link: rocker_end}}}
  home: {crank: 0.4, rod: -2, rocker: 0.4}
  joints: {"r*": {damping: 0.5}, rod: {damping: 0.25, limits: [-2.5, 0]}}
  motors: {crank: {max_torque: 3}, "*": {lag: 0.01}}  # no name_mot here
  feet: {sole: {link: rocker_end, half_size: [0.1, 0]}}
  imu: {link: base, rpy: [0, 0, 1]}
""")
    monkeypatch.chdir("/")
    description = load_config(tmp_path / "bar.yaml").robot.describe()
    (motor,), robot = description.actuators, Robot(description)
    assert (motor.joint, motor.max_torque, motor.max_speed, motor.lag) == ("crank", 3, 7, 0.01)
    assert {joint.name: joint.damping for joint in description.joints} == {"crank": 0, "rod": 0.25, "rocker": 0.5}
    assert (description.base, robot.mobility, robot.home_height) == ("free", 7, pytest.approx(0.1 * math.cos(0.4)))
    assert_allclose([description.contacts[0].placement.rpy, description.imu.rpy], [(0, -0.4, 0), (0, 0, 1)], atol=1e-9)


def test_paths_expand_and_a_changed_file_is_read_again(load, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    first = load(four_bar())
    assert first == load_robot("~/robot.xml") == load_robot("${HOME}/robot.xml")
    assert first == load_robot("package://legs/robot.xml", packages={"legs": "~"})
    assert len(load(four_bar(), {"robot.yaml": LOOPS}).loops) == 1
    with pytest.raises(InputError, match="variable NOWHERE is not set"):
        load_robot("${NOWHERE}/robot.xml")


def test_xacro_loads_yaml_in_any_encoding(load):
    text = XACRO.format(
        """<xacro:property name="sizes" value="${xacro.load_yaml('sizes.yaml')}"/>"""
        f'<link name="base">{INERTIAL}</link>{member("leg", "base", "${sizes.hip} 0 0")}'
    )
    (joint,) = load(text, {"sizes.yaml": "hip: 0.25  # µ\r\n".encode("utf-16")}).joints
    assert joint.placement.position[0] == 0.25


def test_xacro_takes_arguments_packages_and_includes_in_any_encoding(load):
    macro = XACRO.format(
        f'<xacro:macro name="leg" params="x">{member("leg${x}", "base", "${x * size} 0 0")}</xacro:macro>'
    )
    text = XACRO.format(
        '<xacro:arg name="size" default="1"/><xacro:include filename="$(find parts)/leg.xacro"/>'
        '<xacro:include filename="package://parts/size.xacro"/><xacro:include filename="gone" optional="true"/>'
        f'<link name="base">{INERTIAL}</link><xacro:leg x="1"/><xacro:leg x="2"/>'
    )
    size = XACRO.format('<xacro:property name="size" value="$(arg size)"/>')
    files = {"parts/package.xml": "<package/>", "parts/leg.xacro": macro.encode("utf-16"), "parts/size.xacro": size}
    description = load(text, files, xacro_args={"size": 0.25})
    assert {joint.name: joint.placement.position[0] for joint in description.joints} == {"leg1": 0.25, "leg2": 0.5}


def test_a_xacro_argument_may_find_a_package_and_be_evaluated(load, tmp_path):
    text = XACRO.format(f'<xacro:include filename="$(arg folder)/leg.xacro"/><link name="base">{INERTIAL}</link>')
    files = {"elsewhere/leg.xacro": XACRO.format(member("leg", "base", "$(eval size * pi) 0 0"))}
    keys = {"packages": {"parts": str(tmp_path / "elsewhere")}, "xacro_args": {"folder": "$(find parts)", "size": 2}}
    (joint,) = load(text.replace("<link", '<xacro:arg name="size" default="1"/><link'), files, **keys).joints
    assert joint.placement.position[0] == pytest.approx(2 * math.pi)


@pytest.mark.parametrize(
    ("caller", "name"),
    [
        ("process_file", "parse"),
        ("process_include", "parse"),
        ("get_include_files", "abs_filename_spec"),
        ("load_yaml", "abs_filename_spec"),
        ("load_yaml", "open"),
        ("eval_text", "safe_eval"),
    ],
)
def test_xacro_still_calls_the_functions_that_we_replace(caller, name):
    calls = re.search(rf"(?<![\w.]){name}\(", inspect.getsource(getattr(xacro, caller)))
    assert calls, f"xacro.{caller} no longer calls {name}; adapt model/loading/_xacro_process.py"


def test_a_mesh_is_read_only_where_an_inertia_depends_on_it(load):
    corners = "v 0 0 0\nv .1 0 0\nv 0 .1 0\nv 0 0 .1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
    text = mjcf('<geom type="mesh" mesh="tip"/>', '<include file="parts/assets.xml"/>')
    assets = {"parts/assets.xml": '<mujoco><asset><mesh file="tip.obj"/></asset></mujoco>'}
    with pytest.raises(InputError, match=r"body 'c' has no <inertial>, so it needs .*tip\.obj"):
        load(text, assets)
    assert load(text, {"parts/tip.obj": corners}).links[1].mass == pytest.approx(4 / 3 * math.pi + 1 / 6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "windows-1252"])
@pytest.mark.parametrize("text", [four_bar(), '<?xml version="1.0"?>\n' + mjcf()], ids=["urdf", "mjcf"])
def test_files_may_be_saved_in_any_way(text, encoding, load):
    text, loops = text.replace('"base"', '"bâti"').replace('"c"', '"côté"'), {"robot.yaml": LOOPS}
    clean = load(text, loops)
    saved = text.replace("?>", f' encoding="{encoding}"?>').replace("\n", "\r\n").encode(encoding)
    assert load(saved, {"robot.yaml": LOOPS.replace("\n", "\r\n").encode(encoding)}) == clean


TENDON = '<tendon><fixed name="cable"><joint joint="j" coef="1"/></fixed></tendon>'


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (mjcf(after=TENDON.replace('"cable"', '"cable" stiffness="3"')), "controller's model: cable"),
        (mjcf(after=TENDON + '<actuator><motor name="winch" tendon="cable"/></actuator>'), "gets a pulley"),
        (mjcf(after='<actuator><position name="servo" joint="j"/></actuator>'), "plain torque motors: servo"),
        (mjcf(after='<actuator><motor joint="j" ctrlrange="-1 2"/></actuator>'), "the smaller side"),
        (mjcf(after='<option gravity="0 0 -1.6"/>'), "gravity"),
        (mjcf(joint='type="ball" range="0 10"'), "ball joints"),
        (mjcf(after='<worldbody><body name="toy"><freejoint/><geom size="1"/></body></worldbody>'), "model: toy"),
        (four_bar().replace('effort="12"', 'effort="0"'), "effort limit of 1000 is a placeholder"),
        (four_bar(limit='lower="0" upper="0"'), "placeholder for none: rocker"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_dropped_is_warned_of(text, warning, load, caplog):
    load(text)
    assert warning in caplog.text


BOMB = '<!DOCTYPE robot [<!ENTITY a "aaaaaaaa"><!ENTITY b "&a;&a;&a;&a;">]><robot name="&b;"/>'
BROKEN = {
    "not valid XML: no element found": "",
    "as if truncated": four_bar()[:700],
    "larger than the limit of 8192 KiB": four_bar() + " " * 2**23,
    "limit of 50000 elements": "<robot>" + "<a/>" * 50_000 + "</robot>",
    "nested deeper": "<a>" * 300,
    "entity and attribute declarations are refused": BOMB,
    "begins with <sdf>": "<sdf/>",
    "robot.xml includes itself": mjcf(after='<include file="robot.xml"/>'),
    "gone.xml, which is not a file": mjcf(after='<include file="gone.xml"/>'),
    "limit of 1000 bodies": mjcf('<replicate count="999"><replicate count="999"><body/></replicate></replicate>'),
    "<composite> is not read": mjcf('<composite type="cable"/>'),
    "MuJoCo refuses it: .*'colour'": mjcf(joint='colour="red"'),
    "MuJoCo refuses it: mass.*'hollow'": mjcf('<body name="hollow"><joint/></body>'),
    "ties the robot to something else": mjcf(after='<equality><weld body1="b"/></equality>'),
    "acts one way only": mjcf(after='<actuator><motor joint="j" ctrlrange="0 1"/></actuator>'),
    "link 'rocker' has no mass and carries nothing": four_bar()
    .replace(f'"rocker">{INERTIAL}', '"rocker">')
    .replace(f'"rocker_end">{INERTIAL}', '"rocker_end">'),
    "link 'base' is not positive definite": four_bar().replace('ixx=".02"', 'ixx="-.02"', 1),
    "link 'base' needs a <mass": four_bar().replace('value="1"', 'value="-1"', 1),
    "link 'base': <mass value=\"1,5\"> should be a finite number": four_bar().replace('value="1"', 'value="1,5"', 1),
    "joint 'rocker': <origin rpy=\"0 nan 0\"> should be 3 finite": four_bar("0 nan 0"),
    "joint 'rocker' is of type 'planar'": four_bar(kind="planar"),
    "joint 'rocker' has limits": four_bar(limit='lower="1" upper="-1"'),
    "unknown link 'crnk'; did you mean 'crank'": four_bar().replace('parent link="crank"', 'parent link="crnk"'),
    "link 'rod' has two parents": four_bar().replace('child link="rocker"', 'child link="rod"'),
    "form a ring": four_bar().replace('parent link="base"', 'parent link="rod"', 1),
    "limit of 200 moving joints": '<robot><link name="0"/>'
    + "".join(member(k + 1, k, "0 0 1") for k in range(201))
    + "</robot>",
    "xacro: .*robot.xml includes itself": XACRO.format('<xacro:include filename="robot.xml"/>'),
    "calls itself without end": XACRO.format('<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>'),
    "limit of 1 s of processor time": XACRO.format('<link name="${9**9**9}"/>'),
    "limit of 1024 MiB": XACRO.format("<link name=\"${'a' * 2**31}\"/>"),
    "'__class__' is not allowed": XACRO.format('<link name="${(lambda: ().__class__)()}"/>'),
    "'open' is not defined": XACRO.format('<link name="$(eval open)"/>'),
    "package 'legs' was not found": XACRO.format('<xacro:include filename="$(find legs)/leg.xacro"/>'),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_description_is_refused_with_its_file_and_cause(cause, load, monkeypatch):
    if "processor time" in cause:
        monkeypatch.setattr(_xacro, "CPU_SECONDS", 1)
    with pytest.raises(InputError, match=cause) as refusal:
        load(BROKEN[cause])
    assert "robot.xml" in str(refusal.value)


@pytest.mark.parametrize(
    ("loops", "keys", "cause"),
    [
        (LOOPS.replace("[3d]", "[3d, 6d]"), {}, "'closed_loop' has 1 entries but 'type' has 2"),
        (LOOPS.replace("3d", "5d"), {}, "unknown type '5d'"),
        (LOOPS.replace("rod_end", "rod_ned"), {}, "did you mean 'rod_end'"),
        (LOOPS.replace("[crank]", "[motor]"), {}, "name_mot in its YAML: unknown joint 'motor'"),
        (LOOPS, {"joints": {"knee*": {}}}, r"joints: unknown joint 'knee\*'"),
        (LOOPS, {"motors": {"*": {"corner_speed": 9}}}, "motor 'crank': corner_speed"),
        (LOOPS, {"feet": {"toe": {"link": "tip"}}}, "feet.toe: unknown link or frame 'tip'"),
        (LOOPS, {"imu": {"link": "rod"}}, "not fixed to the base"),
        (LOOPS, {"five_bar": {"torso_mass": 1}}, "cannot go with a 'file'"),
    ],
)
def test_wrong_additions_are_refused(loops, keys, cause, load):
    with pytest.raises(InputError, match=cause):
        load(four_bar(), {"robot.yaml": loops}, **keys)


def test_keys_for_a_file_need_one():
    with pytest.raises(InputError, match="'home' adds to a robot's file"):
        Config(robot={"home": {"knee": 1}})


def test_a_urdf_loads_without_mujoco_and_warns_on_standard_error(tmp_path):
    (tmp_path / "bar.urdf").write_text(four_bar())
    code = "import sys, mft_wbc.model as m; m.load_robot('bar.urdf'); print('mujoco' in sys.modules)"
    process = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (process.stdout, process.stderr[:30]) == ("False\n", "warning: bar.urdf: no motors o")
