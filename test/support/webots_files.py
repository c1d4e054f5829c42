"""Reads an exported world back, refusing any node or field that Webots lacks."""

import re
from pathlib import Path

import numpy as np

_POSE = "translation:3 rotation:4 children:[node"
_SOLID = f"{_POSE} name:text boundingObject:node physics:node"
_JOINT = "jointParameters:node device:[node endPoint:node"
_SPRING = "position:1 springConstant:1 dampingConstant:1 staticFriction:1"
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
        assert re.match(r"#VRML_SIM R202\d[ab] utf8\n", text)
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
        proto = self.protos.get(node["kind"])
        fields = dict(field.split(":") for field in _FIELDS["Robot" if proto else node["kind"]].split())
        while not self.take("}"):
            key = self.words.pop()
            node[key] = self.value(fields[key])
        return read_proto(proto, node) if proto else node


def read_proto(path, instance):
    parser = _Parser(path)
    parser.expect("PROTO", path.stem, "[")
    while parser.take("field"):
        kind, key = _TYPES[parser.words.pop()], parser.words.pop()
        parser.parameters[key] = kind, instance.get(key, parser.value(kind))
    assert instance.keys() <= {"kind", "DEF", *parser.parameters}
    parser.expect("]", "{")
    robot = parser.node()
    parser.expect("}")
    assert not parser.words
    return robot


def read_world(path):
    parser, nodes = _Parser(Path(path)), []
    while parser.take("EXTERNPROTO"):
        proto = Path(path).parent / parser.value("text")
        parser.protos[proto.stem] = proto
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
