"""A description and a terrain as MJCF."""

import itertools
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np
from scipy.spatial.transform import Rotation

from mft_wbc.model import Contact, Joint, Link, Placement, RobotDescription
from mft_wbc.model._tree import GRAVITY
from mft_wbc.simulation._terrain import Terrain
from mft_wbc.simulation._xml import numbers

TIMESTEP = 0.0005
_GROUND = {"contype": "0", "conaffinity": "1", "rgba": "0.75 0.75 0.72 1"}
_SLAB = 0.1
"""How far each piece of ground reaches below the lowest (m)."""


def to_mjcf(description: RobotDescription, terrain: Terrain, friction: float) -> str:
    """Bodies, joints and motors keep their names. A loop's sites are ``NAME/a`` and ``NAME/b``."""
    root = Element("mujoco", model=description.name)
    SubElement(root, "compiler", angle="radian", balanceinertia="true")
    gravity = numbers((0, 0, -GRAVITY))
    SubElement(root, "option", timestep=numbers(TIMESTEP), gravity=gravity, cone="elliptic", impratio="10")
    default = SubElement(root, "default")
    # Hard feet on hard ground, and steel pins: MuJoCo's defaults would yield by millimetres.
    SubElement(default, "geom", friction=numbers((friction, 0, 0)), solref="0.005 1", solimp="0.95 0.99 0.001")
    SubElement(default, "equality", solref="0.002 1", solimp="0.99 0.999 0.001")
    world = SubElement(root, "worldbody")
    SubElement(world, "light", directional="true", dir="0.3 0.6 -1")
    _add_ground(root, world, terrain)

    links = {link.name: link for link in description.links}
    base = _add_body(world, description.links[0], Placement())
    if description.base == "planar":
        for name, kind, axis in (("x", "slide", "1 0 0"), ("z", "slide", "0 0 1"), ("pitch", "hinge", "0 1 0")):
            SubElement(base, "joint", name=f"base_{name}", type=kind, axis=axis)
    else:
        SubElement(base, "freejoint", name="base")
    SubElement(base, "site", _pose(description.imu), name="imu")
    bodies = {description.links[0].name: base}
    for joint in description.joints:
        bodies[joint.child] = _add_body(bodies[joint.parent], links[joint.child], joint.placement)
        _add_joint(bodies[joint.child], joint)
    for contact in description.contacts:
        _add_foot(bodies[contact.link], contact)

    equality = SubElement(root, "equality")
    for loop in description.loops:
        SubElement(bodies[loop.link_a], "site", _pose(loop.placement_a), name=f"{loop.name}/a")
        SubElement(bodies[loop.link_b], "site", _pose(loop.placement_b), name=f"{loop.name}/b")
        kind = "connect" if loop.kind == "point" else "weld"
        SubElement(equality, kind, name=loop.name, site1=f"{loop.name}/a", site2=f"{loop.name}/b")
    motors = SubElement(root, "actuator")
    for actuator in description.actuators:
        limits = numbers((-actuator.max_torque, actuator.max_torque))
        SubElement(motors, "motor", name=actuator.joint, joint=actuator.joint, ctrlrange=limits)
    sensors = SubElement(root, "sensor")
    SubElement(sensors, "framequat", name="orientation", objtype="site", objname="imu")
    SubElement(sensors, "gyro", name="gyro", site="imu")
    SubElement(sensors, "accelerometer", name="accelerometer", site="imu")
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode")


def _add_body(parent: Element, link: Link, placement: Placement) -> Element:
    body = SubElement(parent, "body", _pose(placement), name=link.name)
    inertia = numbers((*link.inertia, *link.inertia_products))
    SubElement(body, "inertial", pos=numbers(link.com), mass=numbers(link.mass), fullinertia=inertia)
    for shape in link.shapes:
        look = {"size": numbers(shape.radius), "contype": "0", "conaffinity": "0", "rgba": "0.25 0.45 0.7 1"}
        if shape.start == shape.end:
            SubElement(body, "geom", look, type="sphere", pos=numbers(shape.start))
        else:
            SubElement(body, "geom", look, type="capsule", fromto=numbers((*shape.start, *shape.end)))
    return body


def _add_joint(body: Element, joint: Joint) -> None:
    kind = {"revolute": "hinge", "prismatic": "slide", "ball": "ball"}[joint.kind]
    values = {name: numbers(getattr(joint, name)) for name in ("axis", "damping", "armature", "stiffness")}
    SubElement(body, "joint", values, name=joint.name, type=kind)


def _add_foot(body: Element, contact: Contact) -> None:
    SubElement(body, "site", _pose(contact.placement), name=f"{contact.name}/contact")
    look = {"name": f"{contact.name}/foot", "contype": "1", "conaffinity": "0", "rgba": "0.85 0.4 0.1 1"}
    if contact.half_size is None:
        SubElement(
            body, "geom", look | _pose(contact.placement), type="sphere", size=numbers(max(contact.radius, 1e-4))
        )
        return
    half_thickness = 0.005
    centre = np.array(contact.placement.position) + half_thickness * contact.placement.rotation[:, 2]
    size = numbers([max(half, 1e-4) for half in (*contact.half_size, half_thickness)])
    SubElement(body, "geom", look | _pose(contact.placement), type="box", size=size, pos=numbers(centre))


def _add_ground(root: Element, world: Element, terrain: Terrain) -> None:
    assets = SubElement(root, "asset")
    checker = {"builtin": "checker", "rgb1": "1 1 1", "rgb2": "0.85 0.85 0.85", "width": "64", "height": "64"}
    SubElement(assets, "texture", checker, name="ground", type="2d")
    SubElement(assets, "material", name="ground", texture="ground", texrepeat="2 2", texuniform="true")
    points = terrain.points
    lowest = points[:, 1].min()
    SubElement(world, "geom", _GROUND, type="plane", size="0 0 1", pos=numbers((0, 0, lowest)), material="ground")
    points = np.r_[[points[0] - (1000.0, 0.0)], points, [points[-1] + (1000.0, 0.0)]]
    for start, end in itertools.pairwise(points):
        run, rise = end - start
        if run < 1e-4 or start[1] == end[1] == lowest:
            continue
        bottom = lowest - _SLAB
        if rise:
            corners = [(x, y, z) for x, top in (start, end) for y in (-1, 1) for z in (bottom, top)]
            SubElement(assets, "mesh", name=f"slope {start[0]!r}", vertex=numbers(np.ravel(corners)))
            SubElement(world, "geom", _GROUND, type="mesh", mesh=f"slope {start[0]!r}")
        else:
            centre, size = ((start[0] + end[0]) / 2, 0, (start[1] + bottom) / 2), (run / 2, 1, (start[1] - bottom) / 2)
            SubElement(world, "geom", _GROUND, type="box", pos=numbers(centre), size=numbers(size))


def _pose(placement: Placement) -> dict[str, str]:
    quaternion = np.roll(Rotation.from_matrix(placement.rotation).as_quat(), 1)
    return {"pos": numbers(placement.position), "quat": numbers(quaternion)}
