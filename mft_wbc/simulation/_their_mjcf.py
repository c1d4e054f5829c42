"""A user's MJCF world, put around the robot."""

import math

import mujoco
import numpy as np
import pinocchio as pin

from mft_wbc.errors import InputError
from mft_wbc.model.loading.mjcf import MjcfFile, refusals
from mft_wbc.scene import TICK, Scene, WorldFile

_PREFIX = "mft_wbc world/"
"""Begins each of the world's names, so that none clashes with the robot's."""
OUR_FEET = 2**30
"""The bit of the collision masks that pairs the robot with any ground."""
_SHORTEST_STEP = TICK / 100


def compile_in_world(spec: mujoco.MjSpec, scene: Scene, world: WorldFile) -> mujoco.MjModel:
    """The world takes the place of the robot's own ground. It is moved so that the start is at the origin.

    It brings its gravity, and its time step if that is the shorter. The other options stay the robot's.
    """
    theirs, from_start = MjcfFile(world.content.text).spec(), scene.origin.inverse()
    try:
        with refusals():
            _let_touch(spec, theirs)
            _remove_copy(theirs, scene)
            _remove_surroundings(spec, scene)
            for owner in (spec, theirs):
                for key in list(owner.keys):  # their postures no longer fit
                    owner.delete(key)
            step = max(min(spec.option.timestep, theirs.option.timestep), _SHORTEST_STEP)
            spec.option.timestep, spec.option.gravity = TICK / math.ceil(TICK / step - 1e-9), scene.gravity
            theirs.option = spec.option
            turn = np.roll(pin.SE3ToXYZQUAT(from_start)[3:], 1)
            frame = spec.worldbody.add_frame(pos=from_start.translation, quat=turn)
            spec.attach(theirs, prefix=_PREFIX, frame=frame)
            return spec.compile()
    except InputError as error:
        raise InputError(f"{world.path}: {error}") from None


def _remove_copy(theirs: mujoco.MjSpec, scene: Scene) -> None:
    """A scene often includes the robot itself."""
    for body in theirs.worldbody.bodies:
        if scene.is_the_robot(part.name for part in (body, *body.find_all("body"))):
            _delete(theirs, body)


def _let_touch(spec: mujoco.MjSpec, theirs: mujoco.MjSpec) -> None:
    """Whatever collides at all in the robot's file collides with whatever does in the world's."""
    for owner, mask in ((spec, "contype"), (theirs, "conaffinity")):
        paired = {name for pair in owner.pairs for name in (pair.geomname1, pair.geomname2)}
        for geom in owner.geoms:
            if geom.contype or geom.conaffinity or geom.name in paired:
                setattr(geom, mask, getattr(geom, mask) | OUR_FEET)


def _remove_surroundings(spec: mujoco.MjSpec, scene: Scene) -> None:
    for part in (*spec.worldbody.geoms, *spec.worldbody.bodies):
        if not isinstance(part, mujoco.MjsBody) or part.name != scene.description.links[0].name:
            _delete(spec, part)


def _delete(spec: mujoco.MjSpec, part: mujoco.MjsBody | mujoco.MjsGeom) -> None:
    """With the pairs that name it. A light or a camera that followed it stays where it is."""
    spec.delete(part)
    geoms, bodies = {geom.name for geom in spec.geoms}, {body.name for body in spec.bodies}
    for pair in [pair for pair in spec.pairs if not {pair.geomname1, pair.geomname2} <= geoms]:
        spec.delete(pair)
    for follower in (*spec.lights, *spec.cameras):
        if follower.targetbody and follower.targetbody not in bodies:
            follower.mode, follower.targetbody = mujoco.mjtCamLight.mjCAMLIGHT_FIXED, ""
