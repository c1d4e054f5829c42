"""Finds the ground in a user's world, by lowering the robot's feet onto it in a short run of their own.

Only the simulator knows all of the world's includes, meshes and height maps, so it is asked in place of the file.
"""

import contextlib
import dataclasses
from collections.abc import Callable

import numpy as np
import pinocchio as pin

from mft_wbc.errors import InputError
from mft_wbc.model import Link, Placement, Robot, RobotDescription, se3
from mft_wbc.scene import TICK, Scene, WorldFile
from mft_wbc.simulation._plant import Plant

_HEAD_START = 0.05
"""How far above the start the feet begin (m)."""
_SPEEDS = (2.0, -2.0, 0.2, -0.02)
"""The feet rise until they are free and sink until they touch, first fast and then slowly (m/s)."""
_REACH = 10.0
"""The farthest that they go at the first of these speeds (m). Each stage gets as much time."""
_MASS, _INERTIA = 1.0, 1e4
"""So much inertia keeps the feet level."""


def on_the_ground(scene: Scene, world: WorldFile, start_plant: Callable[[Scene], Plant]) -> Scene:
    """The scene in that world, with its origin as high as the ground that the first foot touches."""
    x, y, z = world.start
    probe = Scene(Robot(_feet_alone(scene)), world=world, origin=world.pose(z + _HEAD_START), stands_in_for=scene.robot)
    with contextlib.closing(start_plant(probe)) as plant:
        first = plant.base_position.copy()
        for speed in _SPEEDS:
            if not _move(plant, probe, first, speed):
                cause = (
                    "there is no ground within {:g} m under" if speed < 0 else "there is no room within {:g} m above"
                )
                place = f"({x:g}, {y:g}, {z:g})"
                raise InputError(f"{world.path}: {cause.format(_REACH)} the start {place}; give another start")
        height = z + _HEAD_START + plant.base_position.item(2) - first.item(2)
    return dataclasses.replace(scene, world=world, origin=world.pose(round(height, 4) + 0.0))


def _move(plant: Plant, probe: Scene, first: np.ndarray, speed: float) -> bool:
    """Hold the speed until the feet are free, going up, or touch, going down. Returns whether that happened."""
    for _ in range(round(_REACH / _SPEEDS[0] / TICK)):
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
