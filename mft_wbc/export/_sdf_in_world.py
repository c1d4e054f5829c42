"""The robot's model in the SDF world of a run: ours, or a user's."""

from xml.etree.ElementTree import Element, SubElement

import numpy as np

from mft_wbc._io import parse_xml
from mft_wbc.export._parts import GUEST, to_text
from mft_wbc.export._sdf import add, add_pose, check_names, world
from mft_wbc.scene import TICK, Scene


class SdfWorld:
    """Change ``world`` and ``physics`` as the engine needs, add the robot, and take the ``text``."""

    def __init__(self, scene: Scene, engine: str, version: str) -> None:
        self._scene = scene
        if scene.world is None:
            self._root, self.world = Element("sdf", version=version), world(scene)
            self._root.append(self.world)
        else:
            self._root = parse_xml(scene.world.content.text, scene.world.path)
            self.world = self._root.findall("world")[0]
            _remove_copies(self.world, scene)
        physics = self.world.find("physics")
        self.physics = SubElement(self.world, "physics", name="lockstep") if physics is None else physics
        self.physics.set("type", engine)
        add(self.physics, "max_step_size", TICK)

    def add_robot(self, model: Element) -> None:
        check_names(model)
        if self._scene.world:
            model.set("name", GUEST)
            add_pose(model, self._scene.origin)
        if [int(part) for part in self._root.attrib["version"].split(".")] < [1, 5]:
            _express_axes_in_the_model(model, self._scene)
        self.world.append(model)

    def text(self) -> str:
        return to_text(self._root)


def _remove_copies(root: Element, scene: Scene) -> None:
    """A world that began as an export still has the robot, and perhaps its saved state."""
    for parent in (root, *root.findall("state")):
        for model in parent.findall("model"):
            if model.get("name") == GUEST or scene.is_the_robot(link.get("name") for link in model.findall("link")):
                parent.remove(model)


def _express_axes_in_the_model(model: Element, scene: Scene) -> None:
    """Before SDF 1.5, a joint's axis is not in its child's frame."""
    for joint in model.iterfind("joint[axis]"):
        if (pose := scene.poses.get(joint.findtext("child", ""))) is not None:
            add(joint, "axis/xyz", pose.rotation @ np.array(joint.findtext("axis/xyz", "").split(), dtype=float))
