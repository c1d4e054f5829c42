"""SDF for Gazebo Harmonic and later, whose engine builds only trees. A ``DetachableJoint`` welds each loop shut."""

import dataclasses
from collections import Counter
from pathlib import Path
from xml.etree.ElementTree import Comment, Element, SubElement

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
_LINK_REFERENCES = ("parent", "child", "parent_link", "child_link")
_SPAWN_ONLY = (
    " Spawn this model into a running Gazebo. In a world file, its loops would be welded while they are open. "
)
_PIN_SHARE, _PIN_GYRATION = 1e-3, 0.01
"""A pin's mass, of that of the link that carries it, and its radius of gyration (m)."""


def harmonic_files(scene: Scene) -> dict[str, str]:
    return {"model.sdf": document(_model(scene), _VERSION), "world.sdf": harmonic_world(scene)}


def harmonic_world(scene: Scene, plugin: Path | None = None) -> str:
    sdf, model = _world(scene, paced=plugin is None), _model(scene)
    if plugin:
        SubElement(model, "plugin", name="MftWbcLink", filename=str(plugin))
    sdf.add_robot(model)
    if scene.world is None:
        _check_unique(sdf.world)
    return sdf.text()


def spawned_files(scene: Scene, plugin: Element, imu: str) -> dict[str, str]:
    """A model whose driven joints have the controller's zeros and names, and a world without it.

    SDF can only pose a joint at its zero, where the loops are open. ``plugin`` must move the driven joints to home as
    the model is spawned. The welds are made one step later, and so find the loops closed.
    """
    zeros = scene.start.copy()
    zeros[scene.robot.layout.driven_q] = 0.0
    model = _model(dataclasses.replace(scene, posture=zeros), renamed="link")
    model.findall("link/sensor")[0].set("name", imu)
    model.insert(0, Comment(_SPAWN_ONLY))
    model.append(plugin)
    return {"model.sdf": document(model, _VERSION), "world.sdf": _world(scene, paced=True).text()}


def _world(scene: Scene, paced: bool) -> SdfWorld:
    sdf = SdfWorld(scene, "dart", _VERSION)
    add(sdf.physics, "real_time_factor", int(paced))
    # A planar loop makes rows of its weld redundant, which the default solver cannot bear once the plane tilts.
    add(sdf.physics, "dart/solver/solver_type", "pgs")
    # Gazebo's default, but SDF's is another one.
    add(sdf.physics, "dart/collision_detector", sdf.physics.findtext("dart/collision_detector") or "ode")
    systems = {system.get("name", "").rpartition("::")[2]: system for system in sdf.world.findall("plugin")}
    for file, name in _WORLD_SYSTEMS.items():
        if name not in systems:
            systems[name] = _add_system(sdf.world, file, name)
    for engine in systems["Physics"].findall("engine"):  # the default is DART
        systems["Physics"].remove(engine)
    return sdf


def _model(scene: Scene, renamed: str = "joint") -> Element:
    """A joint and a link both name a frame. So where they have one name, the ``renamed`` one gets its kind after it."""
    model = robot_model(with_true_springs_in_dart(scene))
    for loop in scene.description.loops:
        _close(model, scene, loop)
    shared = {link.name for link in scene.description.links} & {joint.get("name") for joint in model.iter("joint")}
    for element in model.iter():
        if element.tag == renamed and element.get("name") in shared:
            element.set("name", f"{element.get('name')}_{renamed}")
        elif renamed == "link" and element.tag in _LINK_REFERENCES and element.text in shared:
            element.text = f"{element.text}_link"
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
