"""Webots' side of the link: an extern controller with a supervisor's rights.

Its arguments are JSON. The first is each link's CoM, since Webots gives the velocity of that point and not of the
link's frame. The second lists the links whose contacts to report, since each costs a request.
"""

import json
import sys
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from controller import Supervisor
from link import Link, fail

_TICK_MS = 1


def run(webots: Any, coms: Sequence[Sequence[float]], feet: Sequence[int]) -> None:
    link, robot = Link(), webots.getSelf()
    solids = [robot.getFromProtoDef(f"LINK_{index}") for index in range(len(link.links))]
    solids[0] = solids[0] or robot  # a free base
    motors = [webots.getDevice(quote(name, safe=" ")) for name in link.joints]
    for name, found in zip(link.links + link.joints, solids + motors, strict=True):
        if found is None:
            fail(f"the robot in Webots has no '{name}'")
    while True:
        states = []
        for index, (solid, com) in enumerate(zip(solids, coms, strict=True)):
            states += [*_state(solid, com), float(index in feet and bool(solid.getContactPoints()))]
        push, torques = link.exchange(webots.getTime(), states)
        for motor, torque in zip(motors, torques, strict=True):
            motor.setTorque(torque)  # on a linear motor, a force
        if any(push):
            solids[0].addForce(push, False)  # on the CoM, for one step
        if webots.step(_TICK_MS) == -1:
            fail("Webots was closed or reset")


def _state(solid: Any, com: Sequence[float]) -> list[float]:
    rotation, (vx, vy, vz, wx, wy, wz) = solid.getOrientation(), solid.getVelocity()
    x, y, z = (sum(rotation[3 * row + k] * com[k] for k in range(3)) for row in range(3))
    linear = vx - wy * z + wz * y, vy - wz * x + wx * z, vz - wx * y + wy * x
    return [*solid.getPosition(), *rotation, *linear, wx, wy, wz]


def main() -> None:
    webots, status = Supervisor(), 1
    try:
        run(webots, *map(json.loads, sys.argv[1:]))
    except SystemExit as end:
        status = int(bool(end.code))
        raise
    finally:
        webots.simulationQuit(status)  # or it would wait for another controller


if __name__ == "__main__":
    main()
