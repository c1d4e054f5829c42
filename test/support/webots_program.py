"""Stands in for the ``webots`` command: MuJoCo moves the world's bodies for one extern controller."""

import argparse
import os
import sys
from multiprocessing.connection import Listener

import mujoco
import numpy as np
from webots_files import find, read_world, to_mujoco


def options():
    parser = argparse.ArgumentParser(allow_abbrev=False)
    for flag in ("--batch", "--stdout", "--stderr", "--no-rendering", "--minimize"):
        parser.add_argument(flag, action="store_true")
    parser.add_argument("--mode", choices=("pause", "realtime", "fast"))
    parser.add_argument("--port", type=int, default=1234)
    parser.add_argument("world")
    return parser.parse_args()


def state(model, data):
    """Per body, as the supervisor reports them: the frame's pose, but the velocity of the CoM."""
    velocities = np.zeros((model.nbody, 6))
    for body, velocity in enumerate(velocities):
        mujoco.mj_objectVelocity(model, data, mujoco.mjtObj.mjOBJ_BODY, body, velocity, 0)
    return data.time, data.xpos.tolist(), data.xmat.tolist(), np.roll(velocities, 3, axis=1).tolist()


def main():
    """With ``$WEBOTS_STAND_IN_FAULT``, it will ``crash``, ``hang`` or ``close`` at its second step."""
    arguments, fault = options(), os.environ.get("WEBOTS_STAND_IN_FAULT")
    world = read_world(arguments.world)
    (robot,), model = find(world, "Robot"), to_mujoco(world)
    assert (robot["controller"], robot["supervisor"], robot["synchronization"]) == ("<extern>", True, True)
    data = mujoco.MjData(model)
    mujoco.mj_step1(model, data)
    with Listener(f"ipc-{arguments.port}", "AF_UNIX") as listener:
        controller = listener.accept()
    defs = {solid["DEF"]: model.body(solid["name"]).id for solid in find(robot, "Solid") if "DEF" in solid}
    motors = [model.actuator(index).name for index in range(model.nu)]
    controller.send((model.body(robot["name"]).id, defs, motors))
    controller.send(state(model, data))
    while True:
        order, *values = controller.recv()
        if order == "quit":
            sys.exit(values[0])
        if fault and data.time:
            if fault == "crash":
                sys.exit("out of memory")
            if fault == "close":
                controller.send(None)
            controller.recv()
            sys.exit()
        milliseconds, data.ctrl, forces = values
        for body, force in forces:
            data.xfrc_applied[body, :3] += force
        for _ in range(round(milliseconds / 1000 / model.opt.timestep)):
            mujoco.mj_step2(model, data)
            mujoco.mj_step1(model, data)
            data.xfrc_applied = 0
        controller.send(state(model, data))


if __name__ == "__main__":
    main()
