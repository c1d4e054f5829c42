"""A description and a terrain as MJCF."""

from xml.etree.ElementTree import Element, SubElement

import numpy as np
from scipy.spatial.transform import Rotation

from mft_wbc.export._parts import Solid, foot, numbers, to_text
from mft_wbc.model import GRAVITY, Contact, Joint, Link, Placement
from mft_wbc.scene import Scene

TIMESTEP = 0.0005
QPOS_ORDER = {1: [0], 4: [3, 0, 1, 2], 7: [0, 1, 2, 6, 3, 4, 5]}
"""By a joint's length in q: which of its entries MuJoCo takes in turn, its quaternions having w first."""
VIEW_EXTENT = 2.0
"""The size that a viewer takes the scene to have (m). Left to the ground's size, it would clip the robot away."""
_GROUND = {"contype": "0", "conaffinity": "1", "rgba": "0.75 0.75 0.72 1"}
_SLAB = 0.1
"""How far each piece of ground reaches below the lowest (m)."""
_LIGHT = 0.01
"""MuJoCo's pins yield in proportion to 1/mass, so links below this share of the robot's mass get its hardest."""
_TRACE_MASS, _TRACE_INERTIA = 1e-10, (1e-13, 1e-13, 1e-13)
"""For massless links, which MuJoCo refuses."""


def to_mjcf(scene: Scene) -> str:
    """Bodies, joints and motors keep their names. A loop's sites are ``NAME/a`` and ``NAME/b``.

    The key ``home`` is the standing posture.
    """
    description, friction = scene.description, scene.friction
    root = Element("mujoco", model=description.name)
    SubElement(root, "compiler", angle="radian", balanceinertia="true")
    gravity = numbers((0, 0, -GRAVITY))
    SubElement(root, "option", timestep=numbers(TIMESTEP), gravity=gravity, cone="elliptic", impratio="10")
    SubElement(root, "statistic", extent=numbers(VIEW_EXTENT))
    default = SubElement(root, "default")
    # Hard feet on hard ground, and steel pins: MuJoCo's defaults would yield by millimetres.
    SubElement(default, "geom", friction=numbers((friction, 0, 0)), solref="0.005 1", solimp="0.95 0.99 0.001")
    SubElement(default, "equality", solref="0.002 1", solimp="0.99 0.999 0.001")
    world = SubElement(root, "worldbody")
    SubElement(world, "light", directional="true", dir="0.3 0.6 -1")
    _add_ground(root, world, scene)

    links = {link.name: link for link in description.links}
    grounded = description.links[0].name == "world"  # MuJoCo keeps that name for itself
    base = world if grounded else _add_body(world, description.links[0], Placement())
    if description.base == "planar":
        for name, kind, axis in (("x", "slide", "1 0 0"), ("z", "slide", "0 0 1"), ("pitch", "hinge", "0 1 0")):
            SubElement(base, "joint", name=f"base_{name}", type=kind, axis=axis)
    elif description.base == "free":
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
        pin = SubElement(equality, kind, name=loop.name, site1=f"{loop.name}/a", site2=f"{loop.name}/b")
        if min(links[loop.link_a].mass, links[loop.link_b].mass) < _LIGHT * scene.robot.mass:
            pin.attrib |= {"solimp": "0.9999 0.9999 0.001", "solref": numbers((2 * TIMESTEP, 1))}
    tendons = SubElement(root, "tendon")
    for coupling in description.couplings:
        tendon = SubElement(tendons, "fixed", name=coupling.name)
        for name, ratio in zip(coupling.joints, coupling.ratios, strict=True):
            SubElement(tendon, "joint", joint=name, coef=numbers(ratio))
        held = {"polycoef": numbers((coupling.offset, 0, 0, 0, 0)), "solimp": "0.9999 0.9999 0.001"}
        SubElement(equality, "tendon", held, tendon1=coupling.name)
    motors = SubElement(root, "actuator")
    for actuator in description.actuators:
        limits = numbers((-actuator.max_torque, actuator.max_torque))
        SubElement(motors, "motor", name=actuator.joint, joint=actuator.joint, ctrlrange=limits)
    sensors = SubElement(root, "sensor")
    SubElement(sensors, "framequat", name="orientation", objtype="site", objname="imu")
    SubElement(sensors, "gyro", name="gyro", site="imu")
    SubElement(sensors, "accelerometer", name="accelerometer", site="imu")
    order = [joint.get("name", "") for joint in world.iter() if joint.tag in ("joint", "freejoint")]
    joints = [scene.robot.model.joints[scene.robot.model.getJointId(name)] for name in order]
    home = [scene.start[joint.idx_q + k] for joint in joints for k in QPOS_ORDER[joint.nq]]
    SubElement(SubElement(root, "keyframe"), "key", name="home", qpos=numbers(home))
    return to_text(root)


def _add_body(parent: Element, link: Link, placement: Placement) -> Element:
    body = SubElement(parent, "body", _pose(placement), name=link.name)
    inertia = numbers((*(link.inertia if link.mass else _TRACE_INERTIA), *link.inertia_products))
    SubElement(body, "inertial", pos=numbers(link.com), mass=numbers(link.mass or _TRACE_MASS), fullinertia=inertia)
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
    if joint.friction:
        values["frictionloss"] = numbers(joint.friction)
    if joint.spring_rest:
        values["springref"] = numbers(joint.spring_rest)
    SubElement(body, "joint", values, name=joint.name, type=kind)


def _add_foot(body: Element, contact: Contact) -> None:
    SubElement(body, "site", _pose(contact.placement), name=f"{contact.name}/contact")
    look = {"name": f"{contact.name}/foot", "contype": "1", "conaffinity": "0", "rgba": "0.85 0.4 0.1 1"}
    kind, pose, size = mujoco_foot(contact)
    quaternion = numbers(np.roll(Rotation.from_matrix(pose.rotation).as_quat(), 1))
    SubElement(body, "geom", look, type=kind, size=numbers(size), pos=numbers(pose.translation), quat=quaternion)


def mujoco_foot(contact: Contact) -> Solid:
    """The foot's solid, with the three sizes of a MuJoCo geom: radii and half lengths."""
    solid = foot(contact)
    shares = {"sphere": [1.0], "capsule": [1.0, 0.5], "box": [0.5] * 3}[solid.kind]
    return solid._replace(size=(*np.multiply(solid.size, shares).tolist(), 0.0, 0.0)[:3])


def _add_ground(root: Element, world: Element, scene: Scene) -> None:
    assets = SubElement(root, "asset")
    checker = {"builtin": "checker", "rgb1": "1 1 1", "rgb2": "0.85 0.85 0.85", "width": "64", "height": "64"}
    SubElement(assets, "texture", checker, name="ground", type="2d")
    SubElement(assets, "material", name="ground", texture="ground", texrepeat="2 2", texuniform="true")
    lowest = scene.floor
    SubElement(world, "geom", _GROUND, type="plane", size="0 0 1", pos=numbers((0, 0, lowest)), material="ground")
    for index, ((start, end), slab) in enumerate(zip(scene.pieces(), scene.slabs(), strict=True)):
        run, rise = end - start
        bottom, side = lowest - _SLAB, slab.size[1] / 2
        if rise and not scene.robot.layout.planar:  # a line or a sole rests on a box more steadily than on a mesh
            pose = _pose(Placement(position=slab.centre, rpy=(0.0, slab.pitch, 0.0)))
            SubElement(world, "geom", _GROUND | pose, type="box", size=numbers(np.divide(slab.size, 2)))
        elif rise:
            corners = [(x, y, z) for x, top in (start, end) for y in (-side, side) for z in (bottom, top)]
            SubElement(assets, "mesh", name=f"slope {index}", vertex=numbers(np.ravel(corners)))
            SubElement(world, "geom", _GROUND, type="mesh", mesh=f"slope {index}")
        else:
            centre = (start[0] + end[0]) / 2, 0, (start[1] + bottom) / 2
            size = run / 2, side, (start[1] - bottom) / 2
            SubElement(world, "geom", _GROUND, type="box", pos=numbers(centre), size=numbers(size))


def _pose(placement: Placement) -> dict[str, str]:
    quaternion = np.roll(Rotation.from_matrix(placement.rotation).as_quat(), 1)
    return {"pos": numbers(placement.position), "quat": numbers(quaternion)}
