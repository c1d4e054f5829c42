"""DART's side of the link: ``python dart.py WORLD.sdf``."""

import sys
from typing import Any

from dart_world import SdfWorld
from link import Link, fail


def main(path: str) -> None:
    world, link = SdfWorld(path), Link()
    bodies = [_found(world.bodies.get(name), name) for name in link.links]
    joints = [_found(world.joints.get(name, world.joints.get(f"{name}_joint")), name) for name in link.joints]
    while True:
        push, torques = link.exchange(world.time, [value for body in bodies for value in world.state(body)])
        if any(push):
            world.push(bodies[0], push)
        for joint, torque in zip(joints, torques, strict=True):
            joint.setCommand(0, torque)
        world.step()


def _found(part: Any, name: str) -> Any:
    if part is None:
        fail(f"the model has no link or joint named {name}")
    return part


if __name__ == "__main__":
    main(sys.argv[1])
