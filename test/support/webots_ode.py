"""A Webots world on real ODE, Webots' engine. Bodies, joints and contacts are set up as Webots sets them up."""

import ctypes
import ctypes.util
from ctypes import POINTER, byref, c_double, c_int, c_void_p

import numpy as np

LIBRARY = ctypes.util.find_library("ode")
_LOW_STOP, _HIGH_STOP, _MAX_FORCE, _STOP_ERP, _STOP_CFM, _NEXT_AXIS = 0, 1, 5, 9, 10, 0x100
_BOUNCE, _SOFT_WITH_PYRAMID = 0x4, 0x8 | 0x10 | 0x7000
_CONTACT_DEFAULTS = {"coulombFriction": [1.0], "bounce": 0.5, "softCFM": 0.001}
_MOST_CONTACTS = 10


class _Surface(ctypes.Structure):
    _NUMBERS = "mu mu2 rho rho2 rhoN bounce bounce_vel soft_erp soft_cfm motion1 motion2 motionN slip1 slip2"
    _fields_ = [("mode", c_int), *((name, c_double) for name in _NUMBERS.split())]


class _Touch(ctypes.Structure):
    _fields_ = [("point", c_double * 4), ("normal", c_double * 4), ("depth", c_double), ("rest", c_void_p * 3)]


class _Contact(ctypes.Structure):
    _fields_ = [("surface", _Surface), ("touch", _Touch), ("direction", c_double * 4)]


class _Handle(c_void_p):
    """ctypes turns a plain ``c_void_p`` into an int, which it would pass on as 32 bits."""


class _Ode:
    """``ode.BodyCreate(world)`` calls ``dBodyCreate``. Floats are passed as doubles, and arrays number by number."""

    def __init__(self):
        self._library = ctypes.CDLL(LIBRARY)
        assert self._library.dCheckConfiguration(b"ODE_double_precision")
        self._library.dInitODE()

    def __getattr__(self, name):
        function = getattr(self._library, f"d{name}")
        if "Create" in name or name == "GeomGetBody":
            function.restype = _Handle
        elif "Get" in name:
            function.restype = POINTER(c_double) if name.startswith("Body") else c_double

        def call(*arguments):
            flat = (x for value in arguments for x in (value.tolist() if isinstance(value, np.ndarray) else [value]))
            return function(*(c_double(value) if isinstance(value, float) else value for value in flat))

        setattr(self, name, call)
        return call


class Body:
    """A Solid with physics. ODE's body is at its CoM."""

    def __init__(self, ode, world, physics, pose):
        self.handle, (self.com,), self.points = ode.BodyCreate(world), physics["centerOfMass"], []
        self.mass = physics["mass"] if physics["mass"] > 0 else 1.0  # as WbPhysics::checkMass does
        (xx, yy, zz), (xy, xz, yz) = physics["inertiaMatrix"]
        if np.linalg.eigvalsh([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]).min() <= 0:
            xx, yy, zz, xy, xz, yz = 1.0, 1.0, 1.0, 0.0, 0.0, 0.0  # Webots drops it too
        mass = (c_double * 17)()
        ode.MassSetParameters(mass, np.array([self.mass, 0, 0, 0, xx, yy, zz, xy, xz, yz]))
        ode.BodySetMass(self.handle, mass)
        ode.BodySetPosition(self.handle, _placed(pose, self.com))
        ode.BodySetRotation(self.handle, _matrix(pose))
        self._centre, self._linear, self._angular = (
            np.ctypeslib.as_array(get(self.handle), (3,))
            for get in (ode.BodyGetPosition, ode.BodyGetLinearVel, ode.BodyGetAngularVel)
        )
        self._rotation = np.ctypeslib.as_array(ode.BodyGetRotation(self.handle), (3, 4))[:, :3]

    def state(self):
        """As the supervisor reports it: the frame's pose, but the velocity of the CoM. Then the contact points."""
        position, velocity = self._centre - self._rotation @ self.com, self._linear.tolist() + self._angular.tolist()
        return position.tolist(), self._rotation.ravel().tolist(), velocity, self.points


class OdeWorld:
    """Attributes:
    bodies: Of each Solid with physics, by the ``id`` of its node.
    motors: Each one's name, and the function that applies a torque or a force to it.
    """

    def __init__(self, nodes):
        self._ode = ode = _Ode()
        (info,) = (node for node in nodes if node["kind"] == "WorldInfo")
        self.time, self.period = 0.0, info.get("basicTimeStep", 32) / 1000
        self._world, self._space, self._contacts = (
            ode.WorldCreate(),
            ode.SimpleSpaceCreate(None),
            ode.JointGroupCreate(0),
        )
        ode.WorldSetGravity(self._world, 0.0, 0.0, -info.get("gravity", 9.81))
        ode.WorldSetCFM(self._world, 1e-5)
        ode.WorldSetERP(self._world, 0.2)
        contact = _CONTACT_DEFAULTS | info.get("contactProperties", [{}])[0]
        self._found = (_Contact * _MOST_CONTACTS)()
        for found in self._found:
            found.surface = _Surface(
                _SOFT_WITH_PYRAMID | _BOUNCE * bool(contact["bounce"]), *contact["coulombFriction"]
            )
            found.surface.bounce, found.surface.bounce_vel = contact["bounce"], 0.01
            found.surface.soft_erp, found.surface.soft_cfm = 0.2, contact["softCFM"]
        self._near = ctypes.CFUNCTYPE(None, c_void_p, _Handle, _Handle)(self._collide)
        self.bodies, self.motors, self._named, self._owners, self._springs = {}, {}, {}, {}, []
        for node in nodes:
            if node["kind"] in ("Robot", "Solid"):
                self._add_solid(node, np.eye(4), node)

    def push(self, body, force):
        self._ode.BodyAddForce(body.handle, np.array(force, dtype=float))

    def step(self):
        ode = self._ode
        for body in self.bodies.values():
            body.points = []
        for spring, hinge in self._springs:
            ode.JointSetAMotorAngle(spring, 0, ode.JointGetHingeAngle(hinge))
        ode.SpaceCollide(self._space, None, self._near)
        ode.WorldStep(self._world, self.period)
        ode.JointGroupEmpty(self._contacts)
        self.time += self.period

    def _collide(self, _, first, second):
        (top_a, a), (top_b, b) = self._owners[first.value], self._owners[second.value]
        if top_a is top_b or not (a or b):  # a robot does not collide with itself
            return
        ode, touches = self._ode, byref(self._found, _Contact.touch.offset)
        for found in self._found[: ode.Collide(first, second, _MOST_CONTACTS, touches, ctypes.sizeof(_Contact))]:
            ode.JointAttach(ode.JointCreateContact(self._world, self._contacts, byref(found)), *_handles(a, b))
            for body in filter(None, (a, b)):
                body.points.append(found.touch.point[:3])

    def _add_solid(self, solid, above, top):
        pose, body = above @ _pose(solid), None
        if "physics" in solid:
            body = self.bodies[id(solid)] = Body(self._ode, self._world, solid["physics"], pose)
        self._named[solid.get("name")] = body
        if bounds := solid.get("boundingObject"):
            for part in bounds["children"] if bounds["kind"] == "Group" else [{"children": [bounds]}]:
                self._owners[self._add_geometry(*part["children"], pose @ _pose(part), body).value] = top, body
        for joint in solid.get("children", []):
            if joint["kind"].endswith("Joint"):
                end = joint["endPoint"]
                child = self._add_solid(end, pose, top) if end["kind"] == "Solid" else self._named[end["solidName"]]
                assert child, "Webots would move it kinematically"
                self._add_joint(joint, pose, child, body)
        return body

    def _add_geometry(self, shape, pose, body):
        ode, position, normal = self._ode, pose[:3, 3], pose[:3, 2]
        if shape["kind"] == "Plane":
            return ode.CreatePlane(self._space, normal, float(normal @ position))
        geometry = getattr(ode, f"Create{shape['kind']}")(self._space, shape.get("radius") or shape["size"])
        if body:
            ode.GeomSetBody(geometry, body.handle)
        prefix = "GeomSetOffsetWorld" if body else "GeomSet"
        getattr(ode, f"{prefix}Position")(geometry, position)
        getattr(ode, f"{prefix}Rotation")(geometry, _matrix(pose))
        return geometry

    def _add_joint(self, node, pose, child, parent):
        """With the child as ODE's first body, ODE's angle is Webots' ``position`` less its value in the file."""
        ode, kind, values = self._ode, node["kind"].removesuffix("Joint"), node["jointParameters"]
        joint, axis = (
            getattr(ode, f"JointCreate{kind}")(self._world, None),
            pose[:3, :3] @ values.get("axis", (1, 0, 0)),
        )
        ode.JointAttach(joint, *_handles(child, parent))
        if kind != "Slider":
            getattr(ode, f"JointSet{kind}Anchor")(joint, _placed(pose, values.get("anchor", np.zeros(3))))
        if kind != "Ball":
            getattr(ode, f"JointSet{kind}Axis")(joint, axis)
        motors = [device for device in node.get("device", []) if device["kind"].endswith("Motor")]
        for motor in motors:
            limit = motor.get("maxTorque", motor.get("maxForce", 10.0))
            apply = ode.JointAddHingeTorque if kind == "Hinge" else ode.JointAddSliderForce
            self.motors[motor["name"]] = lambda value, a=apply, m=limit: a(joint, float(min(max(value, -m), m)))
        if "staticFriction" in values and not motors:  # a motor that is given a torque turns it off
            getattr(ode, f"JointSet{kind}Param")(joint, _MAX_FORCE, values["staticFriction"])
        if values.get("springConstant") or values.get("dampingConstant"):
            self._add_spring(joint, kind, values, pose, axis, _handles(child, parent))

    def _add_spring(self, joint, kind, values, pose, axis, bodies):
        """Webots makes it of two stops at one place, whose softness gives the spring and the damper."""
        ode, spring = self._ode, self.period * values.get("springConstant", 0.0)
        total, rest = spring + values.get("dampingConstant", 0.0), -values.get("position", 0.0)
        stops = {_LOW_STOP: rest, _HIGH_STOP: rest, _STOP_ERP: spring / total, _STOP_CFM: 1 / total}
        if kind == "Slider":
            for key, value in stops.items():
                ode.JointSetSliderParam(joint, key, value)
            return
        motor, axes = ode.JointCreateAMotor(self._world, None), [axis] if kind == "Hinge" else pose[:3, :3].T
        ode.JointAttach(motor, *bodies)
        ode.JointSetAMotorNumAxes(motor, len(axes))
        for index, direction in enumerate(axes):
            ode.JointSetAMotorAxis(motor, index, 1, direction)
            for key, value in stops.items():
                ode.JointSetAMotorParam(motor, key + index * _NEXT_AXIS, value)
        if kind == "Hinge" and spring:
            self._springs.append((motor, joint))


def _handles(*bodies):
    return [body and body.handle for body in bodies]


def _pose(node):
    *axis, angle = node.get("rotation", (0, 0, 1, 0))
    cross, pose = np.cross(np.eye(3), np.divide(axis, np.linalg.norm(axis))), np.eye(4)
    pose[:3, :3] += np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    pose[:3, 3] = node.get("translation", 0.0)
    return pose


def _placed(pose, point):
    return pose[:3, :3] @ point + pose[:3, 3]


def _matrix(pose):
    return (c_double * 12)(*pose[:3].ravel())
