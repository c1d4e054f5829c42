"""Reads an exported world back, refusing any node or field that Webots lacks, and rebuilds it in MuJoCo."""

import json
import re
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import mujoco
import numpy as np

_POSE = "translation:3 rotation:4 children:[node"
_SOLID = f"{_POSE} name:text boundingObject:node physics:node"
_JOINT = "jointParameters:node device:[node endPoint:node"
_SPRING = "position:1 springConstant:1 dampingConstant:1"
_MOTOR = "name:text maxVelocity:1 sound:text"
_FIELDS = {
    "WorldInfo": "gravity:1 basicTimeStep:1 coordinateSystem:text physicsDisableLinearThreshold:1 "
    "physicsDisableAngularThreshold:1 contactProperties:[node",
    "ContactProperties": "coulombFriction:[1 bounce:1 softCFM:1 bumpSound:text rollSound:text slideSound:text",
    "Viewpoint": "orientation:4 position:3 follow:text",
    "Background": "skyColor:[3",
    "DirectionalLight": "direction:3 ambientIntensity:1",
    "Robot": f"{_SOLID} controller:text supervisor:bool synchronization:bool",
    **dict.fromkeys(("Solid", "InertialUnit", "Gyro", "Accelerometer"), _SOLID),
    "Physics": "density:1 mass:1 centerOfMass:[3 inertiaMatrix:[3",
    **dict.fromkeys(("HingeJoint", "SliderJoint"), _JOINT),
    "BallJoint": f"{_JOINT} jointParameters2:node jointParameters3:node",
    "HingeJointParameters": f"{_SPRING} axis:3 anchor:3",
    "JointParameters": f"{_SPRING} axis:3",
    "BallJointParameters": f"{_SPRING} anchor:3",
    "SolidReference": "solidName:text",
    "RotationalMotor": f"{_MOTOR} maxTorque:1",
    "LinearMotor": f"{_MOTOR} maxForce:1",
    "PositionSensor": "name:text",
    "Pose": _POSE,
    "Group": "children:[node",
    "Shape": "appearance:node geometry:node",
    "Appearance": "material:node",
    "Material": "diffuseColor:3",
    "Sphere": "radius:1",
    "Cylinder": "radius:1 height:1",
    "Box": "size:3",
    "Plane": "size:2",
}
"""Part of Webots' ``resources/nodes/*.wrl``. A digit counts numbers, and ``[`` marks a field of many values."""
_TYPES = {"SFVec3f": "3", "SFRotation": "4", "SFString": "text", "SFBool": "bool"}


class _Parser:
    """A node is a dict of its fields, with ``kind`` and perhaps ``DEF``."""

    def __init__(self, path):
        text = path.read_text(encoding="utf-8")
        assert text.startswith("#VRML_SIM R2025a utf8\n")
        assert not re.search(r"%[<{]|\\", text), "Webots would read a template or an escape"
        words = re.findall(r'#.*|"[^"\n]*"|[][{}]|[^\s{}[\]]+', text)
        self.words = [word for word in reversed(words) if word[0] != "#"]
        self.parameters, self.protos = {}, {}
        for reference in re.finditer(r'solidName ("[^"]*")', text):
            assert f"name {reference[1]}" in text[: reference.start()], "a SolidReference is to an earlier Solid"

    def take(self, word):
        return self.words[-1:] == [word] and bool(self.words.pop())

    def expect(self, *words):
        for word in words:
            assert self.take(word), f"expected {word} before {self.words[-1:]}"

    def value(self, kind):
        if self.take("IS"):
            declared, value = self.parameters[self.words.pop()]
            assert declared == kind
            return value
        if kind[0] == "[":
            self.expect("[")
            return [self.value(kind[1:]) for _ in iter(lambda: self.take("]"), True)]
        if kind == "node":
            return self.node()
        if kind == "bool":
            return {"TRUE": True, "FALSE": False}[self.words.pop()]
        if kind == "text":
            return re.fullmatch('"(.*)"', self.words.pop())[1]
        values = np.array([float(self.words.pop()) for _ in range(int(kind))])
        return values.item() if kind == "1" else values

    def node(self):
        node = {"DEF": self.words.pop()} if self.take("DEF") else {}
        node["kind"] = self.words.pop()
        self.expect("{")
        if node["kind"] in self.protos:
            self.expect("}")
            return self.protos[node["kind"]]
        fields = dict(field.split(":") for field in _FIELDS[node["kind"]].split())
        while not self.take("}"):
            key = self.words.pop()
            node[key] = self.value(fields[key])
        return node


def read_proto(path):
    parser = _Parser(path)
    parser.expect("PROTO", path.stem, "[")
    while parser.take("field"):
        kind, key = _TYPES[parser.words.pop()], parser.words.pop()
        parser.parameters[key] = kind, parser.value(kind)
    parser.expect("]", "{")
    robot = parser.node()
    parser.expect("}")
    assert not parser.words
    return robot


def read_world(path):
    parser, nodes = _Parser(Path(path)), []
    while parser.take("EXTERNPROTO"):
        proto = Path(path).parent / parser.value("text")
        parser.protos[proto.stem] = read_proto(proto)
    while parser.words:
        nodes.append(parser.node())
    return nodes


def find(tree, *kinds):
    """The nodes of these kinds, at any depth."""
    if isinstance(tree, list):
        return [node for item in tree for node in find(item, *kinds)]
    if isinstance(tree, dict):
        return [tree] * (tree["kind"] in kinds) + find(list(tree.values()), *kinds)
    return []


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
