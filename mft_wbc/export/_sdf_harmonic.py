"""SDF for Gazebo Harmonic and later, whose engine builds only trees. A ``DetachableJoint`` welds each loop shut."""

from collections import Counter
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from mft_wbc.errors import InputError
from mft_wbc.export._implicit_joints import with_true_springs_in_dart
from mft_wbc.export._sdf import add, add_joint, add_link, document, robot_model
from mft_wbc.export._sdf_in_world import SdfWorld
from mft_wbc.model import Loop, se3
from mft_wbc.scene import Scene

_VERSION = "1.9"
_WORLD_SYSTEMS = {
    "physics": "Physics",
    "user-commands": "UserCommands",
    "scene-broadcaster": "SceneBroadcaster",
    "imu": "Imu",
}
"""The first three are Gazebo's defaults, which it drops once a world names any system."""
_PIN_SHARE, _PIN_GYRATION = 1e-3, 0.01
"""A pin's mass, of that of the link that carries it, and its radius of gyration (m)."""


def harmonic_files(scene: Scene) -> dict[str, str]:
    return {"model.sdf": document(_model(scene), _VERSION), "world.sdf": harmonic_world(scene)}


def harmonic_world(scene: Scene, plugin: Path | None = None) -> str:
    model = _model(scene)
    sdf = SdfWorld(scene, model, "dart", _VERSION)
    root, physics = sdf.world, sdf.physics
    add(physics, "real_time_factor", 0 if plugin else 1)
    # A planar loop makes rows of its weld redundant, which the default solver cannot bear once the plane tilts.
    add(physics, "dart/solver/solver_type", "pgs")
    # Gazebo's default, but SDF's is another one.
    add(physics, "dart/collision_detector", physics.findtext("dart/collision_detector") or "ode")
    systems = {system.get("name", "").rpartition("::")[2]: system for system in root.findall("plugin")}
    for file, name in _WORLD_SYSTEMS.items():
        if name not in systems:
            _add_system(root, file, name)
    for engine in systems["Physics"].findall("engine") if "Physics" in systems else ():
        systems["Physics"].remove(engine)  # the default is DART
    if plugin:
        SubElement(model, "plugin", name="MftWbcLink", filename=str(plugin))
    if scene.world is None:
        _check_unique(root)
    return sdf.text()


def _model(scene: Scene) -> Element:
    """A joint that has a link's name gets ``_joint`` after it, since both name a frame."""
    model = robot_model(with_true_springs_in_dart(scene))
    links = {link.get("name") for link in model.iter("link")}
    for joint in model.iter("joint"):
        if joint.get("name") in links:
            joint.set("name", f"{joint.get('name')}_joint")
    for loop in scene.description.loops:
        _close(model, scene, loop)
    _check_unique(model)
    return model


def _close(model: Element, scene: Scene, loop: Loop) -> None:
    """A weld is the only constraint on offer, so it holds a light pin, which is jointed to the loop's other end."""
    pin = f"{loop.name}_closure_pin"
    mass = _PIN_SHARE * next(link.mass for link in scene.description.links if link.name == loop.link_b)
    pose = scene.poses[loop.link_b] * se3(loop.placement_b)
    add_link(model, pin, pose, mass, (0, 0, 0), mass * _PIN_GYRATION**2 * np.eye(3))
    add_joint(model, f"{loop.name}_closure", "ball" if loop.kind == "point" else "fixed", loop.link_b, pin)
    weld = _add_system(model, "detachable-joint", "DetachableJoint")
    for key, value in (("parent_link", loop.link_a), ("child_model", "__model__"), ("child_link", pin)):
        add(weld, key, value)


def _add_system(parent: Element, file: str, name: str) -> Element:
    return SubElement(parent, "plugin", name=f"gz::sim::systems::{name}", filename=f"gz-sim-{file}-system")


def _check_unique(scope: Element) -> None:
    names = Counter(child.get("name") for child in scope if child.tag != "plugin" and "name" in child.attrib)
    if taken := [name for name, count in names.items() if count > 1]:
        raise InputError(f"the SDF has a part of its own named {taken[0]!r}; rename the robot's")
