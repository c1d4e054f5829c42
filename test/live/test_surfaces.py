"""The drawn robot, against where MuJoCo puts the same file's shapes."""

import mujoco
import numpy as np
import pinocchio as pin
import pytest
import trimesh
from PIL import Image
from scipy.spatial import KDTree

from mft_wbc.config import load_config
from mft_wbc.live import _surfaces
from mft_wbc.live._surfaces import robot_surfaces
from mft_wbc.model import Robot, RobotSettings, load

INERTIAL = '<inertial><mass value="1"/><inertia ixx=".01" iyy=".01" izz=".01" ixy="0" ixz="0" iyz="0"/></inertial>'
URDF = f"""<robot name="arm">
  <material name="red"><color rgba="1 0 0 1"/></material>
  <link name="world"/>
  <link name="upper">{INERTIAL}<collision><geometry><box size="0.1 0.2 0.3"/></geometry></collision></link>
  <link name="cover"><visual>
    <origin xyz="0.1 0 0" rpy="0.3 0 0.5"/><material name="red"/>
    <geometry><mesh filename="FILE" scale="2 -1 1"/></geometry>
  </visual></link>
  <joint name="shoulder" type="continuous"><parent link="world"/><child link="upper"/><axis xyz="0 1 0"/></joint>
  <joint name="bolts" type="fixed">
    <parent link="upper"/><child link="cover"/><origin xyz="0 0.2 0.3" rpy="0 1 0"/>
  </joint>
</robot>"""
WEDGE = trimesh.convex.convex_hull([(0, 0, 0), (0.1, 0, 0), (0, 0.2, 0), (0, 0, 0.3)])


def drawn(settings):
    """The surfaces, and all their vertices in the world at home."""
    robot = Robot(settings.describe())
    data, surfaces = robot.model.createData(), robot_surfaces(robot, settings)
    pin.forwardKinematics(robot.model, data, robot.home)
    poses = [data.oMi[robot.tree.link_ids[surface.link]] for surface in surfaces]
    return surfaces, np.concatenate(
        [x.vertices @ y.rotation.T + y.translation for x, y in zip(surfaces, poses, strict=True)]
    )


def mesh_vertices(model, data):
    mujoco.mj_kinematics(model, data)
    points = []
    for geom in np.flatnonzero(model.geom_type == int(mujoco.mjtGeom.mjGEOM_MESH)):
        mesh = model.geom_dataid[geom]
        own = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]]
        points.append(own @ data.geom_xmat[geom].reshape(3, 3).T + data.geom_xpos[geom])
    return np.concatenate(points)


def farthest(a, b):
    return max(KDTree(a).query(b)[0].max(), KDTree(b).query(a)[0].max())


def arm(folder, mesh):
    (folder / "arm.urdf").write_text(URDF.replace("FILE", mesh))
    return RobotSettings(file=str(folder / "arm.urdf"))


@pytest.mark.parametrize("suffix", ["stl", "obj", "dae"])
def test_a_urdfs_mesh_is_where_mujoco_puts_it(tmp_path, suffix):
    WEDGE.export(tmp_path / "wedge.stl")
    options = '<mujoco><compiler discardvisual="false"/></mujoco></robot>'
    model = mujoco.MjModel.from_xml_string(
        URDF.replace("FILE", str(tmp_path / "wedge.stl")).replace("</robot>", options)
    )
    if suffix == "dae":  # in millimetres, and with a colour of its own
        text = WEDGE.copy().apply_scale(1000).export(file_type="dae").decode()
        (tmp_path / "wedge.dae").write_text(text.replace("<up_axis>", '<unit name="mm" meter="0.001"/><up_axis>'))
    else:
        WEDGE.export(tmp_path / f"wedge.{suffix}")
    (surface,), points = drawn(arm(tmp_path, f"package://{tmp_path.name}/wedge.{suffix}"))
    assert farthest(points, mesh_vertices(model, mujoco.MjData(model))) < 1e-6
    assert trimesh.Trimesh(surface.vertices, surface.faces).volume == pytest.approx(2 * WEDGE.volume)  # not inside out
    assert (surface.colour == (255, 0, 0)) == (suffix != "dae")


@pytest.mark.parametrize(
    ("name", "limit", "cause"),
    [
        ("gone.stl", None, "gone.stl is missing"),
        ("package://gone/wedge.stl", None, "package 'gone' was not found"),
        ("broken.dae", None, "broken.dae cannot be read"),
        ("broken.step", None, "broken.step is not one of"),
        ("wedge.stl", "MAX_MESH_BYTES", "wedge.stl is over the limit"),
        ("wedge.stl", "MAX_TRIANGLES", "limit of 3 triangles"),
    ],
)
def test_the_collision_shape_stands_in_for_a_mesh_that_cannot_be_used(
    tmp_path, monkeypatch, caplog, name, limit, cause
):
    WEDGE.export(tmp_path / "wedge.stl")
    for broken in ("broken.dae", "broken.step"):
        (tmp_path / broken).write_text("<not a mesh")
    if limit:
        monkeypatch.setattr(_surfaces, limit, 3)
    _, points = drawn(arm(tmp_path, name))
    assert np.ptp(points, axis=0) == pytest.approx((0.1, 0.2, 0.3))
    assert cause in caplog.text


@pytest.mark.parametrize(("has_texture", "colour"), [(True, (0, 0, 255)), (False, (0, 255, 0))])
def test_an_objs_texture_gives_its_colour_or_else_its_material(tmp_path, has_texture, colour):
    (tmp_path / "a.obj").write_text("mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0.5 0.5\nf 1/1 2/1 3/1\n")
    (tmp_path / "a.mtl").write_text("newmtl a\nKd 0 1 0\nmap_Kd a.png\n")
    if has_texture:
        Image.new("RGB", (4, 4), "blue").save(tmp_path / "a.png")
    (surface,), _ = drawn(arm(tmp_path, "a.obj"))
    assert surface.colour == colour


def test_an_mjcfs_missing_mesh_is_named(tmp_path, caplog):
    (tmp_path / "arm.xml").write_text("""<mujoco><asset><mesh file="gone.stl"/></asset><worldbody><body><joint/>
        <geom type="mesh" mesh="gone" mass="0"/><geom type="box" size="0.05 0.1 0.15" group="3"/>
    </body></worldbody></mujoco>""")
    _, points = drawn(RobotSettings(file=str(tmp_path / "arm.xml")))
    assert np.ptp(points, axis=0) == pytest.approx((0.1, 0.2, 0.3))
    assert "gone.stl is missing" in caplog.text


def test_cassies_meshes_are_where_mujoco_puts_them(example):
    settings = load_config(example("cassie")).robot
    robot, (surfaces, points) = Robot(settings.describe()), drawn(settings)
    model = load(settings).mjcf.spec().compile()  # the file, with a name on every joint
    data = mujoco.MjData(model)
    data.qpos[:3] = robot.home[:3]
    for joint in robot.description.joints:
        start, own = robot.layout.position_indices([joint.name])[0], data.joint(joint.name).qpos
        own[:] = np.roll(robot.home[start : start + len(own)], 1)
    assert farthest(points, mesh_vertices(model, data)) < 1e-5
    assert len({surface.colour for surface in surfaces}) > 2, "the texture gives it colours"
