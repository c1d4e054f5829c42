"""A PROTO and a world for Webots R2025a."""

from typing import Any
from urllib.parse import quote

import numpy as np
import pinocchio as pin

from mft_wbc.errors import InputError
from mft_wbc.export._parts import (
    CARRIAGE_SHARE,
    FOOT_COLOUR,
    GROUND_COLOUR,
    LINK_COLOUR,
    Solid,
    capsule,
    feet_on,
    ground,
    inertia_with_armature,
    require_exportable,
    without_massless_links,
)
from mft_wbc.export._vrml import HEADER, node, placed, proto
from mft_wbc.export._webots_in_world import world_with_robot
from mft_wbc.kernels import Array
from mft_wbc.model import GRAVITY, Joint, Link, se3
from mft_wbc.scene import TICK, Scene

WORLD = "worlds/robot.wbt"
IMU_DEVICES = {"InertialUnit": "orientation", "Gyro": "gyro", "Accelerometer": "accelerometer"}
"""Each node, and the role that names it."""
_PROTO = "MftWbcRobot"
_WELD_PINS = (0.0, 0.0, 0.0), (0.1, 0.0, 0.0), (0.0, 0.0, 0.1)
"""No fixed joint can close a loop, so a weld is three ball joints, at these points of its frame."""
_SILENT = '""'
"""Webots would download its default sounds."""
_WORLD_SETTINGS = {
    "basicTimeStep": f"{1000 * TICK:g}",
    "physicsDisableLinearThreshold": "0",  # or a robot that stands still is put to sleep
    "physicsDisableAngularThreshold": "0",
}


def webots_files(scene: Scene, robot_name: str = "") -> dict[str, str]:
    """Links are posed as the robot stands, and a joint's zero is the controller's, or else where its spring rests.

    Link k is ``DEF LINK_k``, but for a free base, which is the Robot itself. A motor has its joint's name.
    """
    require_exportable(scene, "Webots")
    scene = without_massless_links(scene)
    description = scene.description
    if not all(link.name for link in description.links) or not all(joint.name for joint in description.joints):
        raise InputError("Webots cannot take a link or a joint with an empty name")
    name = _name(robot_name) if robot_name else _name(description.name, "robot")
    if scene.world:
        world = world_with_robot(scene.world, _PROTO, scene.origin * _start(scene), _WORLD_SETTINGS)
    else:
        world = "\n\n".join([HEADER, f'EXTERNPROTO "../protos/{_PROTO}.proto"', *_world(scene, name)]) + "\n"
    return {
        f"protos/{_PROTO}.proto": f"{HEADER}\n# Written by mft-wbc export.\n\n{_proto(scene, name)}\n",
        WORLD: world,
    }


def spring_zero(joint: Joint) -> float:
    """The controller's position of the joint where Webots' is zero: a spring there can only rest at zero."""
    return joint.spring_rest if joint.stiffness else 0.0


def webots_name(name: str, role: str = "") -> str:
    """Percent-encoded, since Webots reads ``%<`` as a template, ``\\n`` as a line's end and ``::`` as coupled motors.

    Brackets are encoded too, so a name with a ``role`` in brackets is never one of the description's.
    """
    return " ".join(filter(None, (quote(name, safe=" "), role and f"({role})")))


def _name(name: str, role: str = "") -> str:
    return f'"{webots_name(name, role)}"'


def _start(scene: Scene) -> pin.SE3:
    """Of the Robot node."""
    return pin.SE3.Identity() if scene.robot.layout.planar else scene.poses[scene.description.links[0].name]


def _proto(scene: Scene, name: str) -> str:
    description = scene.description
    base, planar = description.links[0], description.base == "planar"
    start = placed(_start(scene))
    fields = {
        "translation": ("SFVec3f", start["translation"]),
        "rotation": ("SFRotation", start["rotation"]),
        "name": ("SFString", name),
        "controller": ("SFString", '"<extern>"'),
        "supervisor": ("SFBool", True),
    }
    body = {"children": [_boom(scene)]} if planar else _base(scene, base.mass)
    return proto(_PROTO, fields, node("Robot", **{key: f"IS {key}" for key in fields}, synchronization=True, **body))


def _boom(scene: Scene) -> str:
    """It hangs from a Robot without physics, which is fixed to the world.

    It pivots at the base's CoM, so the carriage that moves with it takes its mass from the base exactly.
    """
    base = scene.description.links[0]
    mass, pose = CARRIAGE_SHARE * base.mass, scene.poses[base.name]
    pivot = pose.act(np.array(base.com))
    mount = placed(pin.SE3(pose.rotation, pose.translation - pivot))
    solid = node("DEF LINK_0 Solid", **mount, name=_name(base.name), **_base(scene, base.mass - mass))
    joint = node("HingeJoint", jointParameters=node("HingeJointParameters", axis=(0, 1, 0)), endPoint=solid)
    physics = _physics(mass, (0, 0, 0), base.inertia[1] * np.eye(3))
    for role, axis, place in (("boom z", (0, 0, 1), (0, 0, 0)), ("boom x", (1, 0, 0), pivot)):
        carriage = node("Solid", translation=place, name=_name("", role), children=[joint], physics=physics)
        joint = node("SliderJoint", jointParameters=node("JointParameters", axis=axis), endPoint=carriage)
    return joint


def _base(scene: Scene, mass: float) -> dict[str, Any]:
    """Its fields, which hold the whole tree."""
    description = scene.description
    links = {link.name: (index, link) for index, link in enumerate(description.links)}
    carried = _loops(scene)
    for joint in reversed(description.joints):
        index, link = links[joint.child]
        mount = placed(scene.poses[joint.parent].actInv(scene.poses[link.name]))
        body = _body(scene, link, link.mass, carried[link.name])
        solid = node(f"DEF LINK_{index} Solid", **mount, name=_name(link.name), **body)
        carried[joint.parent].insert(0, _joint(scene, joint, solid))
    imu = [node(kind, **placed(se3(description.imu)), name=_name("", role)) for kind, role in IMU_DEVICES.items()]
    return _body(scene, description.links[0], mass, imu + carried[description.links[0].name])


def _body(scene: Scene, link: Link, mass: float, carried: list[str]) -> dict[str, Any]:
    """Only feet collide. With an inertia matrix, a body needs no bounding object."""
    feet = feet_on(scene.description, link)
    shapes = [_posed(solid, LINK_COLOUR) for shape in link.shapes for solid in capsule(shape)]
    return {
        "children": shapes + [_posed(solid, FOOT_COLOUR) for solid in feet] + carried,
        "boundingObject": node("Group", children=[_posed(solid) for solid in feet]) if feet else None,
        "physics": _physics(mass, link.com, inertia_with_armature(scene, link)),
    }


def _physics(mass: float, com: Any, inertia: Array) -> str:
    entries = [inertia.diagonal(), inertia[np.triu_indices(3, 1)]]
    return node("Physics", density=-1, mass=mass, centerOfMass=[com], inertiaMatrix=entries)


def _joint(scene: Scene, joint: Joint, child: str) -> str:
    """Anchors and axes are in the parent's frame. ``position`` does not move the child: it says where it is."""
    anchor, damping = joint.placement.position, joint.damping
    if joint.kind == "ball":
        return node(
            "BallJoint",
            jointParameters=node("BallJointParameters", anchor=anchor, dampingConstant=damping),
            jointParameters2=node("JointParameters", axis=(0, 1, 0), dampingConstant=damping),
            jointParameters3=node("JointParameters", axis=(0, 0, 1), dampingConstant=damping),
            endPoint=child,
        )
    values = {
        "position": scene.start[scene.robot.layout.position_indices([joint.name])] - spring_zero(joint),
        "axis": joint.placement.rotation @ joint.axis / np.linalg.norm(joint.axis),
        "springConstant": joint.stiffness,
        "dampingConstant": damping,
        **({"staticFriction": joint.friction} if joint.friction else {}),
    }
    if joint.kind == "revolute":
        kind, motor, limit = "HingeJoint", "RotationalMotor", "maxTorque"
        parameters = node("HingeJointParameters", anchor=anchor, **values)
    else:
        kind, motor, limit = "SliderJoint", "LinearMotor", "maxForce"
        parameters = node("JointParameters", **values)
    devices = None
    for actuator in scene.description.actuators:
        if actuator.joint == joint.name:
            limits = {limit: actuator.max_torque, "maxVelocity": actuator.max_speed}
            sensor = node("PositionSensor", name=_name(joint.name, "position"))
            devices = [node(motor, name=_name(joint.name), **limits, sound=_SILENT), sensor]
    return node(kind, jointParameters=parameters, device=devices, endPoint=child)


def _loops(scene: Scene) -> dict[str, list[str]]:
    """The joints that close them, by the link that holds each.

    The other link is named, so it comes earlier in the file, and is never the base, whose name a world may change.
    A joint takes its anchor on that link from the poses in the file, in which the loops are closed.
    """
    description, order = scene.description, scene.robot.tree.link_ids
    base = description.links[0].name
    joints: dict[str, list[str]] = {link.name: [] for link in description.links}
    for loop in description.loops:
        if loop.link_a == loop.link_b:
            continue
        holder, mount, other = loop.link_a, loop.placement_a, loop.link_b
        if (other == base or order[other] > order[holder]) and holder != base:
            holder, mount, other = other, loop.placement_b, holder
        for point in _WELD_PINS[: 3 if loop.kind == "weld" else 1]:
            parameters = node("BallJointParameters", anchor=se3(mount).act(np.array(point)))
            reference = node("SolidReference", solidName=_name(other))
            joints[holder].append(node("BallJoint", jointParameters=parameters, endPoint=reference))
    return joints


def _world(scene: Scene, followed: str) -> list[str]:
    sounds = dict.fromkeys(("bumpSound", "rollSound", "slideSound"), _SILENT)
    # Hard feet on hard ground: by default they would bounce, and sink by a millimetre.
    contact = node("ContactProperties", coulombFriction=[scene.friction], bounce=0, softCFM=1e-5, **sounds)
    info = node(
        "WorldInfo",
        gravity=GRAVITY,
        coordinateSystem='"ENU"',
        **_WORLD_SETTINGS,
        contactProperties=[contact],
    )
    if scene.description.base == "planar":
        followed = f"{followed[:-1]}:{_name('', 'boom x')[1:]}"
    eye = scene.poses[scene.description.links[0].name].translation - (0.0, 3.0, 0.0)
    return [
        info,
        node("Viewpoint", orientation=(0, 0, 1, np.pi / 2), position=eye, follow=followed),
        node("Background", skyColor=[(0.85, 0.9, 0.95)]),
        node("DirectionalLight", direction=(0.3, 0.6, -1), ambientIntensity=1),
        *_ground(scene),
        node(_PROTO),
    ]


def _ground(scene: Scene) -> list[str]:
    return [
        node(
            "Solid",
            **placed(solid.pose),
            name=_name("", f"ground {index}"),
            children=[_shape(solid, GROUND_COLOUR)],
            boundingObject=_geometry(solid),
        )
        for index, solid in enumerate(ground(scene))
    ]


def _posed(solid: Solid, colour: tuple[float, ...] | None = None) -> str:
    return node("Pose", **placed(solid.pose), children=[_shape(solid, colour) if colour else _geometry(solid)])


def _shape(solid: Solid, colour: tuple[float, ...]) -> str:
    appearance = node("Appearance", material=node("Material", diffuseColor=colour))
    return node("Shape", appearance=appearance, geometry=_geometry(solid))


def _geometry(solid: Solid) -> str:
    if solid.kind in ("box", "plane"):
        return node(solid.kind.title(), size=solid.size)
    return node(solid.kind.title(), **dict(zip(("radius", "height"), solid.size, strict=False)))
