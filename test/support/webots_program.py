"""Stands in for the ``webots`` command: real ODE moves the world's bodies for one extern controller."""

import argparse
import os
import sys
from multiprocessing.connection import Listener

from webots_files import find, read_world
from webots_ode import OdeWorld


def options():
    parser = argparse.ArgumentParser(allow_abbrev=False)
    for flag in ("--batch", "--stdout", "--stderr", "--no-rendering", "--minimize"):
        parser.add_argument(flag, action="store_true")
    parser.add_argument("--mode", choices=("pause", "realtime", "fast"))
    parser.add_argument("--port", type=int, default=1234)
    parser.add_argument("world")
    return parser.parse_args()


def main():
    """With ``$WEBOTS_STAND_IN_FAULT``, it will ``crash``, ``hang`` or ``close`` at its second step."""
    arguments, fault = options(), os.environ.get("WEBOTS_STAND_IN_FAULT")
    nodes = read_world(arguments.world)
    world = OdeWorld(nodes)
    (robot,) = (node for node in find(nodes, "Robot") if node["controller"] == "<extern>")  # Webots waits for each
    assert (robot["supervisor"], robot["synchronization"]) == (True, True)
    solids = [solid for solid in find(robot, "Robot", "Solid") if "physics" in solid]
    bodies, motors = [world.bodies[id(solid)] for solid in solids], list(world.motors.values())
    folder = os.environ.get("WEBOTS_TMPDIR") or os.environ.get("TMPDIR") or "/tmp"  # as Webots' start script does
    with Listener(f"{folder}/webots-stand-in-{arguments.port}", "AF_UNIX") as listener:
        controller = listener.accept()
    defs = {solid["DEF"]: index for index, solid in enumerate(solids) if "DEF" in solid}
    controller.send((robot["name"], 0 if "physics" in robot else None, defs, list(world.motors)))
    while True:
        controller.send((world.time, [body.state() for body in bodies]))
        order, *values = controller.recv()
        if order == "quit":
            sys.exit(values[0])
        if fault and world.time:
            if fault == "crash":
                sys.exit("out of memory")
            if fault == "close":
                controller.send(None)
            controller.recv()
            sys.exit()
        milliseconds, torques, forces = values
        assert milliseconds == 1000 * world.period
        for motor, torque in zip(motors, torques, strict=True):
            motor(torque)
        for index, force in forces:
            world.push(bodies[index], force)
        world.step()


if __name__ == "__main__":
    main()
