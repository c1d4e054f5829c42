"""Stands in for ``gz sim``: loads the world's plugin, and steps DART between its updates.

``$STAND_IN_EVENT`` is what a user does at the fifth step: ``pause``, ``reset`` or ``remove``.
"""

import argparse
import ctypes
import itertools
import os
from xml.etree import ElementTree

from dart_world import SdfWorld


def doubles(values):
    return (ctypes.c_double * len(values))(*values)


def serve(path, running):
    tag = next(tag for tag in ElementTree.parse(path).iterfind("world/model/plugin") if "::" not in tag.get("name"))
    world, plugin = SdfWorld(path), ctypes.CDLL(tag.get("filename"))
    links = {plugin.add_link(name.encode(), doubles(world.state(body))): body for name, body in world.bodies.items()}
    joints = {plugin.add_joint(name.encode()): joint for name, joint in world.joints.items() if joint.getNumDofs() == 1}
    plugin[f"instantiate_{tag.get('name')}"]()
    plugin.configure()
    events = {"pause": lambda: plugin.pre_update(4, True), "reset": plugin.reset, "remove": plugin.remove_all}
    force = doubles([0, 0, 0])
    for step in itertools.count(1):
        if step == 5 and "STAND_IN_EVENT" in os.environ:
            events[os.environ["STAND_IN_EVENT"]]()
        plugin.pre_update(step, not running)
        for entity, body in links.items():
            plugin.take_force(entity, force)
            world.push(body, list(force))
        for entity, joint in joints.items():
            plugin.take_force(entity, force)
            joint.setCommand(0, force[0])
        world.step()
        for entity, body in links.items():
            plugin.publish(entity, doubles(world.state(body)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--force-version", choices=[os.environ["STAND_IN_VERSION"]])
    parser.add_argument("-s", action="store_true", required=True)
    parser.add_argument("-r", action="store_true")
    parser.add_argument("command", choices=["sim"])
    parser.add_argument("world")
    arguments = parser.parse_args()
    serve(arguments.world, arguments.r)
