"""Finds the ground in a user's world, by lowering the robot's feet onto it in a short run of their own.

Only the simulator knows all of the world's includes, meshes and height maps, so it is asked in place of the file.
"""

import contextlib
import dataclasses
from collections.abc import Callable

import numpy as np
import pinocchio as pin

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array
from mft_wbc.model import Link, Placement, Robot, RobotDescription, se3
from mft_wbc.scene import TICK, Scene, WorldFile
from mft_wbc.simulation._plant import Plant

_HEAD_STARTS = (0.05, 1.05, 3.05, 10.05)
"""How far above the start the feet begin. The next is tried if they are inside something (m)."""
_SPEEDS = (-2.0, 0.2, -0.02)
"""The feet sink until they touch, rise until they are free, and sink again slowly (m/s)."""
_DEPTH = 10.0
"""How far under the start the ground is looked for (m)."""
_MASS, _INERTIA = 1.0, 1e4
"""So much inertia keeps the feet level."""


def on_the_ground(scene: Scene, world: WorldFile, start_plant: Callable[[Scene], Plant]) -> Scene:
    """The scene in that world, with its origin as high as the ground that the first foot touches."""
    feet, place = Robot(_feet_alone(scene)), "({:g}, {:g}, {:g})".format(*world.start)
    for head_start in _HEAD_STARTS:
        top = world.start[2] + head_start
        probe = Scene(feet, world=world, origin=world.pose(top), stands_in_for=scene.robot)
        with contextlib.closing(start_plant(probe)) as plant:
            first, ticks = plant.base_position.copy(), round((head_start + _DEPTH) / -_SPEEDS[0] / TICK)
            if _move(plant, probe, first, -1e-3, 2):
                continue
            if not all(_move(plant, probe, first, speed, ticks) for speed in _SPEEDS):
                raise InputError(f"{world.path}: there is no ground within {_DEPTH:g} m under the start {place}")
            height = top + plant.base_position.item(2) - first.item(2)
        return dataclasses.replace(scene, world=world, origin=world.pose(round(height, 4) + 0.0))
    raise InputError(f"{world.path}: the start {place} is deep inside something; give a higher one")


def _move(plant: Plant, probe: Scene, first: Array, speed: float, ticks: int) -> bool:
    """Hold the speed until the feet are free, going up, or touch, going down. Returns whether that happened."""
    for _ in range(ticks):
        aside = (first - plant.base_position)[:2]
        wanted = np.array([*(0.1 * aside / TICK).clip(-1.0, 1.0), speed])
        force = _MASS * ((wanted - plant.base_velocity) / TICK - probe.gravity)
        plant.step(np.zeros(0), *force.tolist())
        if bool(plant.touching()) == (speed < 0):
            return True
    return False


def _feet_alone(scene: Scene) -> RobotDescription:
    """One rigid body that has the robot's feet as they are at the start."""
    body, feet = Link(name="feet", mass=_MASS, inertia=(_INERTIA,) * 3), []
    for contact in scene.description.contacts:
        pose = scene.poses[contact.link] * se3(contact.placement)
        placement = Placement(position=pose.translation.tolist(), rpy=pin.rpy.matrixToRpy(pose.rotation).tolist())
        feet.append(contact.model_copy(update={"link": body.name, "placement": placement}))
    return RobotDescription(name="feet", base="free", links=[body], joints=[], contacts=feet)
