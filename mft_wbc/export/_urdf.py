"""A description's spanning tree as URDF."""

from typing import Any
from xml.etree.ElementTree import Comment, Element, SubElement

import pinocchio as pin

from mft_wbc._io import Record, to_yaml
from mft_wbc.export._parts import Solid, capsule, feet_on, numbers, to_text
from mft_wbc.model import Joint, Link, MotorChanges, Placement, RobotDescription
from mft_wbc.scene import Scene

_UNBOUNDED = 1e6


def urdf_files(scene: Scene) -> dict[str, str]:
    """URDF holds only a tree, so a file beside it declares the loops, motors and ball joints, as
    example-parallel-robots does. Under ``mft_wbc`` is the rest, with which it loads back as the same robot."""
    description = scene.description
    *names, imu = (name for name, _, _ in fixed_frames(description))
    feet, ends = names[: len(description.contacts)], names[len(description.contacts) :]
    declared: dict[str, Any] = {
        "closed_loop": [ends[k : k + 2] for k in range(0, len(ends), 2)],
        "type": ["3d" if loop.kind == "point" else "6d" for loop in description.loops],
        "name_mot": list(scene.robot.actuator_names),
    }
    if balls := [joint.name for joint in description.joints if joint.kind == "ball"]:
        declared |= {"joint_name": balls, "joint_type": ["SPHERICAL"] * len(balls)}

    def values(record: Record, *keys: str) -> dict[str, Any]:
        return record.model_dump(mode="json", include=set(keys) or None, exclude_defaults=True)

    declared["mft_wbc"] = {
        "base": description.base,
        "home": {j.name: list(j.home_turn) if j.kind == "ball" else j.home for j in description.joints},
        "joints": {
            j.name: values(j, "armature", "stiffness", "spring_rest", "straight_at") for j in description.joints
        },
        "motors": {motor.joint: values(motor, *MotorChanges.model_fields) for motor in description.actuators},
        "feet": {
            contact.name: {"link": frame, "rpy": [0, 0, 0], **values(contact, "radius", "half_size")}
            for contact, frame in zip(description.contacts, feet, strict=True)
        },
        "couplings": {
            x.name: {"ratios": dict(zip(x.joints, x.ratios, strict=True)), "offset": x.offset}
            for x in description.couplings
        },
        "imu": {"link": imu},
        "limbs": [values(limb) for limb in description.limbs],
    }
    return {"robot.urdf": to_urdf(description), "robot.yaml": to_yaml(declared)}


def to_urdf(description: RobotDescription, boom: bool = True) -> str:
    return to_text(urdf_tree(description, boom))


def urdf_tree(description: RobotDescription, boom: bool = True) -> Element:
    """With ``boom``, a planar base becomes three joints from ``world``. Contacts and loop ends become massless links,
    named ``NAME`` for a contact and ``NAME_a`` and ``NAME_b`` for a loop."""
    root = Element("robot", name=description.name)
    joints = list(description.joints)
    if boom and description.base == "planar":
        for name in ("world", "boom_x", "boom_z"):
            SubElement(root, "link", name=name)
        joints[:0] = [
            Joint(name="base_x", parent="world", child="boom_x", kind="prismatic", axis=(1, 0, 0)),
            Joint(name="base_z", parent="boom_x", child="boom_z", kind="prismatic", axis=(0, 0, 1)),
            Joint(name="base_pitch", parent="boom_z", child=description.links[0].name, axis=(0, 1, 0)),
        ]
    for link in description.links:
        _add_link(root, link, feet_on(description, link))
    motors = {motor.joint: motor for motor in description.actuators}
    for joint in joints:
        kind = "revolute" if joint.kind == "ball" else joint.kind
        element = _add_joint(root, joint.name, kind, joint.parent, joint.child, joint.placement)
        if joint.kind == "ball":
            element.append(Comment(" A ball joint, which URDF lacks. "))
        SubElement(element, "axis", xyz=numbers(joint.axis))
        SubElement(element, "dynamics", damping=numbers(joint.damping), friction=numbers(joint.friction))
        motor = motors.get(joint.name)
        effort, speed = (motor.max_torque, motor.max_speed) if motor else (_UNBOUNDED, _UNBOUNDED)
        values = (*(joint.limits or (-_UNBOUNDED, _UNBOUNDED)), effort, speed)
        SubElement(
            element, "limit", dict(zip(("lower", "upper", "effort", "velocity"), map(numbers, values), strict=True))
        )
    for name, parent, placement in fixed_frames(description):
        SubElement(root, "link", name=name)
        _add_joint(root, f"{name}_mount", "fixed", parent, name, placement)
    return root


def fixed_frames(description: RobotDescription) -> list[tuple[str, str, Placement]]:
    """The name, link and placement of each contact, loop end and the IMU."""
    frames = [(contact.name, contact.link, contact.placement) for contact in description.contacts]
    for loop in description.loops:
        frames += [(f"{loop.name}_a", loop.link_a, loop.placement_a), (f"{loop.name}_b", loop.link_b, loop.placement_b)]
    frames.append(("imu", description.links[0].name, description.imu))
    links = {link.name for link in description.links}
    return [(f"{name}_frame" if name in links else name, link, placement) for name, link, placement in frames]


def _add_link(root: Element, link: Link, feet: list[Solid]) -> None:
    element = SubElement(root, "link", name=link.name)
    for solid in (solid for shape in link.shapes for solid in capsule(shape)):
        visual = _add_solid(element, "visual", solid)
        SubElement(SubElement(visual, "material", name="link"), "color", rgba="0.25 0.45 0.7 1")
    for solid in feet:
        _add_solid(element, "collision", solid)
    inertial = SubElement(element, "inertial")
    SubElement(inertial, "origin", xyz=numbers(link.com))
    SubElement(inertial, "mass", value=numbers(link.mass))
    entries = map(numbers, (*link.inertia, *link.inertia_products))
    SubElement(inertial, "inertia", dict(zip(("ixx", "iyy", "izz", "ixy", "ixz", "iyz"), entries, strict=True)))


def _add_joint(root: Element, name: str, kind: str, parent: str, child: str, placement: Placement) -> Element:
    element = SubElement(root, "joint", name=name, type=kind)
    SubElement(element, "parent", link=parent)
    SubElement(element, "child", link=child)
    SubElement(element, "origin", xyz=numbers(placement.position), rpy=numbers(placement.rpy))
    return element


def _add_solid(link: Element, tag: str, solid: Solid) -> Element:
    element, (kind, pose, size) = SubElement(link, tag), solid
    SubElement(element, "origin", xyz=numbers(pose.translation), rpy=numbers(pin.rpy.matrixToRpy(pose.rotation)))
    sizes = {"size": size} if kind == "box" else dict(zip(("radius", "length"), size, strict=False))
    SubElement(SubElement(element, "geometry"), kind, {key: numbers(value) for key, value in sizes.items()})
    return element
