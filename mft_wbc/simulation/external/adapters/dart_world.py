"""An exported Harmonic world in DART, built as gz-physics 7 builds it.

DART's own SDF parser knows nothing of Gazebo's systems, solver settings or planes. This one reads only what the export
writes: poses with no ``relative_to``, and each joint after the one that carries its parent.
"""

from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import dartpy as dart
import numpy as np

_JOINTS = {"revolute": "Revolute", "prismatic": "Prismatic", "ball": "Ball", "fixed": "Weld", "free": "Free"}
_DETECTORS = {"ode": "Ode", "bullet": "Bullet", "fcl": "FCL", "dart": "DART"}
_PLANE_EDGE = 2100.0
"""gz-physics makes a plane the top of a cube this large (m)."""


class SdfWorld:
    """Attributes:
    bodies, joints: Of the models that move, by name.
    """

    def __init__(self, path: str) -> None:
        root = ElementTree.parse(path).findall("world")[0]
        self.bodies: dict[str, Any] = {}
        self.joints: dict[str, Any] = {}
        self._world = dart.simulation.World()
        self._world.setGravity(_numbers(root, "gravity"))
        self._world.setTimeStep(_number(root, "physics/max_step_size"))
        if hasattr(self._world, "getDeactivationOptions"):  # Harmonic's older DART never puts a body to sleep
            options = self._world.getDeactivationOptions()
            options.mEnabled = False
            self._world.setDeactivationOptions(options)
        self._solver = self._world.getConstraintSolver()
        # dartpy cannot make a PGS solver, but DART's fallback is one. Older releases hide it, and stay with Dantzig's.
        if _text(root, "physics/dart/solver/solver_type") == "pgs" and hasattr(
            self._solver, "getSecondaryBoxedLcpSolver"
        ):
            self._solver.setBoxedLcpSolver(self._solver.getSecondaryBoxedLcpSolver())
        detector = _DETECTORS[_text(root, "physics/dart/collision_detector")]
        self._solver.setCollisionDetector(getattr(dart.collision, f"{detector}CollisionDetector")())
        for model in root.findall("model"):
            self._add_model(model)

    @property
    def time(self) -> float:
        return self._world.getTime()

    def step(self) -> None:
        """It clears the forces and commands."""
        self._world.step()

    def state(self, body: Any) -> list[float]:
        """As the link reports it."""
        x, y, z, _ = body.getWorldTransform().matrix().tolist()
        velocities = body.getLinearVelocity().tolist() + body.getAngularVelocity().tolist()
        touches = self._world.getLastCollisionResult().inCollision(body)
        return [x[3], y[3], z[3], *x[:3], *y[:3], *z[:3], *velocities, float(touches)]

    @staticmethod
    def push(body: Any, force: Sequence[float]) -> None:
        """On its CoM, along the world's axes."""
        body.addExtForce(force, body.getLocalCOM(), False, True)

    def _add_model(self, model: Element) -> None:
        skeleton = dart.dynamics.Skeleton(model.get("name"))
        skeleton.setMobile(model.findtext("static") != "true")
        links = {link.attrib["name"]: link for link in model.findall("link")}
        joints = {_text(joint, "child"): joint for joint in model.findall("joint")}
        bodies: dict[str, Any] = {"world": None}

        def build(name: str) -> Any:
            if name not in bodies:
                joint = joints.get(name)
                parent = None if joint is None else build(_text(joint, "parent"))
                bodies[name] = self._add_link(skeleton, links[name], _pose(model), joint, parent)
            return bodies[name]

        built = {name: build(name) for name in links}
        self._world.addSkeleton(skeleton)
        for weld in model.findall("plugin[@name='gz::sim::systems::DetachableJoint']"):
            child = _text(weld, "child_link")
            self._weld(skeleton, built[_text(weld, "parent_link")], built[child], links[child])
        if skeleton.isMobile():
            self.bodies |= built

    def _add_link(self, skeleton: Any, link: Element, frame: np.ndarray, element: Element | None, parent: Any) -> Any:
        kind, offset = ("free", np.eye(4)) if element is None else (element.attrib["type"], _pose(element))
        joint, body = _attach(skeleton, kind, parent, link.attrib["name"], frame @ _pose(link), offset)
        _set_inertia(body, link, 1.0)
        for collision in link.findall("collision"):
            _add_collision(body, collision)
        if element is not None:
            self.joints[element.attrib["name"]] = joint
            if element.find("axis") is not None:
                joint.setAxis(_numbers(element, "axis/xyz"))
                joint.setDampingCoefficient(0, _number(element, "axis/dynamics/damping"))
                joint.setSpringStiffness(0, _number(element, "axis/dynamics/spring_stiffness"))
                joint.setRestPosition(0, _number(element, "axis/dynamics/spring_reference"))
        return body

    def _weld(self, skeleton: Any, parent: Any, child: Any, link: Element) -> None:
        """The child has a parent already. So it is halved, and a constraint ties it to the half fixed to ``parent``."""
        pose = child.getWorldTransform().matrix()
        _, half = _attach(skeleton, "fixed", parent, f"{child.getName()}::half", pose, np.eye(4))
        for body in (child, half):
            _set_inertia(body, link, 0.5)
        self._solver.addConstraint(dart.constraint.WeldJointConstraint(child, half))


def _attach(skeleton: Any, kind: str, parent: Any, name: str, pose: np.ndarray, offset: np.ndarray) -> tuple[Any, Any]:
    """A body at ``pose`` in the world, on a joint at ``offset`` in the body."""
    joint, body = getattr(skeleton, f"create{_JOINTS[kind]}JointAndBodyNodePair")(parent)
    joint.setName(f"{name}::joint")
    body.setName(name)
    above = np.eye(4) if parent is None else parent.getWorldTransform().matrix()
    joint.setTransformFromParentBodyNode(dart.math.Isometry3(np.linalg.solve(above, pose @ offset)))
    joint.setTransformFromChildBodyNode(dart.math.Isometry3(offset))
    return joint, body


def _set_inertia(body: Any, link: Element, share: float) -> None:
    if link.find("inertial") is not None:
        entries = (_number(link, f"inertial/inertia/i{axes}") for axes in ("xx", "yy", "zz", "xy", "xz", "yz"))
        body.setMass(share * _number(link, "inertial/mass"))
        body.setMomentOfInertia(*(share * entry for entry in entries))
        body.setLocalCOM(_numbers(link, "inertial/pose")[:3])


def _add_collision(body: Any, collision: Element) -> None:
    pose, geometry = _pose(collision), collision.findall("geometry/*")[0]
    if geometry.tag == "sphere":
        shape = dart.dynamics.SphereShape(_number(geometry, "radius"))
    elif geometry.tag == "plane":
        shape = dart.dynamics.BoxShape([_PLANE_EDGE] * 3)
        pose[:3, 3] -= pose[:3, 2] * _PLANE_EDGE / 2
    else:
        shape = dart.dynamics.BoxShape(_numbers(geometry, "size"))
    node = body.createShapeNode(shape)
    node.setRelativeTransform(dart.math.Isometry3(pose))
    node.createCollisionAspect()
    node.createDynamicsAspect().setFrictionCoeff(_number(collision, "surface/friction/ode/mu"))


def _pose(element: Element) -> np.ndarray:
    x, y, z, roll, pitch, yaw = _numbers(element, "pose") or [0.0] * 6
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = dart.math.eulerZYXToMatrix([yaw, pitch, roll]), (x, y, z)
    return pose


def _text(element: Element, path: str) -> str:
    return element.findtext(path, "")


def _numbers(element: Element, path: str) -> list[float]:
    return [float(word) for word in _text(element, path).split()]


def _number(element: Element, path: str) -> float:
    """0 where it is absent."""
    return float(_text(element, path) or 0)
