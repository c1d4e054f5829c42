"""A Webots world rebuilt in MuJoCo, whose compiled model shows where its joints and loops are."""

import json
from xml.etree.ElementTree import Element, SubElement, tostring

import mujoco
import numpy as np

from support.webots_files import find


def to_mujoco(world):
    """Bodies and motors keep their names, and ``qpos0`` is the posture in the file."""
    (info,) = find(world, "WorldInfo")
    root = Element("mujoco")
    _add(root, "compiler", angle="radian", balanceinertia="true")
    step, gravity = info["basicTimeStep"] / 1000, (0, 0, -info["gravity"])
    _add(root, "option", timestep=step, gravity=gravity, cone="elliptic", impratio=10)
    default, friction = _add(root, "default"), (*info["contactProperties"][0]["coulombFriction"], 0, 0)
    _add(default, "geom", friction=friction, solref=(0.005, 1), solimp=(0.95, 0.99, 0.001))
    _add(default, "equality", solref=(0.002, 1), solimp=(0.99, 0.999, 0.001))
    ground, *_ = (_add(root, tag) for tag in ("worldbody", "equality", "actuator"))
    for solid in world:
        if solid["kind"] in ("Robot", "Solid"):
            body = _add_solid(root, ground, solid)
            if "physics" in solid:
                _add(body, "freejoint")
    return mujoco.MjModel.from_xml_string(tostring(root, encoding="unicode"))


def _add(parent, tag, **values):
    texts = {k: v if isinstance(v, str) else json.dumps(np.ravel(v).tolist())[1:-1] for k, v in values.items()}
    return SubElement(parent, tag, {key: text.replace(",", "") for key, text in texts.items()})


def _pose(node):
    *axis, angle = node.get("rotation", (0, 0, 1, 0))
    quaternion = np.r_[np.cos(angle / 2), np.sin(angle / 2) * np.divide(axis, np.linalg.norm(axis))]
    return {"pos": node.get("translation", np.zeros(3)), "quat": quaternion}


def _add_solid(root, parent, solid):
    body, physics = _add(parent, "body", name=solid["name"], **_pose(solid)), solid.get("physics")
    if physics:
        assert physics["density"] == -1
        _add(body, "inertial", mass=physics["mass"], pos=physics["centerOfMass"], fullinertia=physics["inertiaMatrix"])
    if bounds := solid.get("boundingObject"):
        for part in bounds["children"] if bounds["kind"] == "Group" else [{"children": [bounds]}]:
            (shape,) = part["children"]
            size = shape.get("radius") or np.r_[shape["size"] / 2, 1][:3]
            masks = {"contype": int(bool(physics)), "conaffinity": int(not physics)}
            _add(body, "geom", type=shape["kind"].lower(), size=size, **masks, **_pose(part))
    for joint in solid.get("children", []):
        if joint["kind"].endswith("Joint"):
            _add_joint(root, body, joint)
    return body


def _add_joint(root, parent, joint):
    kind, values, end = joint["kind"], joint["jointParameters"], joint["endPoint"]
    assert values["kind"] == ("JointParameters" if kind == "SliderJoint" else f"{kind}Parameters")
    anchor = values.get("anchor", np.zeros(3))
    if end["kind"] == "SolidReference":
        assert kind == "BallJoint"
        _add(root.find("equality"), "connect", body1=parent.get("name"), body2=end["solidName"], anchor=anchor)
        return
    assert "physics" in end, "Webots would move it kinematically"
    pose, rotation = _pose(end), np.zeros(9)
    mujoco.mju_quat2Mat(rotation, pose["quat"])
    to_child = rotation.reshape(3, 3).T
    _add(
        _add_solid(root, parent, end),
        "joint",
        name=end["name"],
        type={"HingeJoint": "hinge", "SliderJoint": "slide", "BallJoint": "ball"}[kind],
        pos=to_child @ (anchor - pose["pos"]),
        axis=to_child @ values.get("axis", (1, 0, 0)),
        ref=values.get("position", 0),
        damping=values.get("dampingConstant", 0),
        stiffness=values.get("springConstant", 0),
    )
    for motor in find(joint.get("device"), "RotationalMotor" if kind == "HingeJoint" else "LinearMotor"):
        limit = motor.get("maxTorque", motor.get("maxForce", 10))
        _add(root.find("actuator"), "motor", name=motor["name"], joint=end["name"], ctrlrange=(-limit, limit))
