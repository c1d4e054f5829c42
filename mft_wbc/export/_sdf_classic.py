"""SDF for Gazebo Classic 11, whose engine takes a loop as one more joint."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from mft_wbc.export._parts import without_massless_links
from mft_wbc.export._sdf import add, add_joint, add_pose, document, robot_model
from mft_wbc.export._sdf_in_world import SdfWorld
from mft_wbc.model import se3
from mft_wbc.scene import Scene

_VERSION = "1.6"


def classic_files(scene: Scene) -> dict[str, str]:
    return {"model.sdf": document(_model(scene), _VERSION), "robot.world": classic_world(scene)}


def classic_world(scene: Scene, plugin: Path | None = None) -> str:
    sdf, model = SdfWorld(scene, "ode", _VERSION), _model(scene)
    physics = sdf.physics
    add(physics, "real_time_update_rate", 0 if plugin else 1000)
    # The direct solver: the default one leaves the light links' joints soft under the heavy base.
    add(physics, "ode/solver/type", "world")
    add(physics, "ode/constraints/cfm", 1e-9)
    if plugin:
        SubElement(model, "plugin", name="mft_wbc_link", filename=str(plugin))
    sdf.add_robot(model)
    return sdf.text()


def _model(scene: Scene) -> Element:
    model = robot_model(without_massless_links(scene))
    add(model, "allow_auto_disable", "false")
    for loop in scene.description.loops:
        kind = "ball" if loop.kind == "point" else "fixed"
        joint = add_joint(model, f"{loop.name}_loop", kind, loop.link_a, loop.link_b)
        add_pose(joint, se3(loop.placement_b))
    return model
