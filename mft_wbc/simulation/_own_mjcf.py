"""A robot's own MJCF, with only what a run needs put around it."""

import math

import mujoco
import numpy as np
import pinocchio as pin

from mft_wbc.export import VIEW_EXTENT, mujoco_foot
from mft_wbc.model import se3
from mft_wbc.model.loading.mjcf import MjcfFile, driven_joint, is_motor, refusals
from mft_wbc.scene import TICK, Scene
from mft_wbc.simulation._loose_joints import loosen
from mft_wbc.simulation._their_mjcf import OUR_FEET, compile_in_world

PREFIX = "mft_wbc/"
"""Begins every name that is added to the file. The rest of the name is the same as in an export."""
_ANY = 2**31 - 1
"""Every bit of a collision mask."""


def compile_own(file: MjcfFile, scene: Scene) -> mujoco.MjModel:
    spec = file.spec()
    with refusals():
        plain = file.spec(lean=True).compile()
        ground = _add_ground(spec, scene)
        _add_sites(spec, plain, scene, ground)
        _fit_motors(spec, plain, scene)
        if scene.payload or scene.com_offset:
            _load_base(spec, plain, scene)
        loosen(spec, scene)
        for geom in spec.geoms:
            geom.friction[0] = scene.friction
        for pair in spec.pairs:
            pair.friction[:2] = scene.friction
        model = compile_in_world(spec, scene, scene.world) if scene.world else spec.compile()
    model.stat.extent = min(model.stat.extent, VIEW_EXTENT)
    model.opt.timestep = TICK / math.ceil(TICK / model.opt.timestep - 1e-9)
    for key in ("armature", "damping"):  # the description has these at the joints
        getattr(model, f"actuator_{key}", np.zeros(0))[:] = 0.0
    for joint in scene.description.joints:
        own = model.joint(joint.name)
        own.damping, own.armature, own.frictionloss = joint.damping, joint.armature, joint.friction
        if joint.kind != "ball":
            own.stiffness, model.qpos_spring[own.qposadr[0]] = joint.stiffness, joint.spring_rest
    if scene.description.base == "planar":  # so that the boom's joints are the base's coordinates
        base = model.body(scene.description.links[0].name)
        base.pos[:] = model.qpos0[model.jnt_qposadr[model.jnt_bodyid == base.id]] = 0.0
    return model


def _add_ground(spec: mujoco.MjSpec, scene: Scene) -> mujoco.MjsGeom:
    """The file's level plane becomes the terrain's floor. Returns that floor."""
    added = {"contype": _ANY, "conaffinity": _ANY, "condim": 3, "group": 0, "rgba": (0.75, 0.75, 0.72, 1)}
    planes = [g for g in spec.worldbody.geoms if g.type == mujoco.mjtGeom.mjGEOM_PLANE and (g.contype or g.conaffinity)]
    level = [g for g in planes if not g.quat[1:3].any() and g.alt.type == mujoco.mjtOrientation.mjORIENTATION_QUAT]
    floor = level[0] if level else spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=(0, 0, 1), **added)
    floor.pos[2] = scene.floor
    floor.conaffinity |= OUR_FEET
    for centre, pitch, size in scene.slabs():
        pose = {"pos": centre, "quat": (math.cos(pitch / 2), 0, math.sin(pitch / 2), 0)}
        spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_BOX, size=np.divide(size, 2), **pose, **added)
    return floor


def _add_sites(spec: mujoco.MjSpec, plain: mujoco.MjModel, scene: Scene, floor: mujoco.MjsGeom) -> None:
    """A foot with no geom that can touch the ground, as when its mesh is missing, gets the config's shape."""
    description = scene.description
    carriers = {joint.child: plain.joint(joint.name) for joint in description.joints}

    def on_body(link: str, pose: pin.SE3) -> tuple[mujoco.MjsBody, dict[str, np.ndarray]]:
        """A link's frame is its body's, moved to the joint."""
        offset = carriers[link].pos if link in carriers else np.zeros(3)
        return spec.body(link), {"pos": pose.translation + offset, "quat": np.roll(pin.SE3ToXYZQUAT(pose)[3:], 1)}

    sites = [("imu", description.links[0].name, description.imu)]
    sites += [(f"{contact.name}/contact", contact.link, contact.placement) for contact in description.contacts]
    for loop in description.loops:
        sites += [(f"{loop.name}/a", loop.link_a, loop.placement_a), (f"{loop.name}/b", loop.link_b, loop.placement_b)]
    for name, link, placement in sites:
        body, pose = on_body(link, se3(placement))
        body.add_site(name=PREFIX + name, group=5, **pose)
    for name, kind in (("orientation", "FRAMEQUAT"), ("gyro", "GYRO"), ("accelerometer", "ACCELEROMETER")):
        sensor = spec.add_sensor(name=PREFIX + name, type=getattr(mujoco.mjtSensor, f"mjSENS_{kind}"))
        sensor.objtype, sensor.objname = mujoco.mjtObj.mjOBJ_SITE, PREFIX + "imu"
    paired = {name for pair in spec.pairs for name in (pair.geomname1, pair.geomname2)}
    can_touch_ground = {
        plain.body(plain.body(body.name).weldid[0]).name
        for body in spec.bodies
        for geom in body.geoms
        if geom.contype & floor.conaffinity or geom.conaffinity & floor.contype or geom.name in paired
    }
    for contact in description.contacts:
        if contact.link not in can_touch_ground:
            kind, place, size = mujoco_foot(contact)
            body, pose = on_body(contact.link, place)
            geom = body.add_geom(type=getattr(mujoco.mjtGeom, f"mjGEOM_{kind.upper()}"), size=size, mass=0, **pose)
            geom.contype, geom.conaffinity, geom.priority, geom.condim = OUR_FEET, 0, 1, 3
            geom.solref, geom.solimp[:3] = (0.005, 1), (0.95, 0.99, 0.001)


def _fit_motors(spec: mujoco.MjSpec, plain: mujoco.MjModel, scene: Scene) -> None:
    """Make each actuator a torque motor with the same gear and no limits. ``Actuators`` applies the config's."""
    for index, actuator in enumerate(spec.actuators):
        if not is_motor(plain, index):
            actuator.set_to_motor()
            actuator.actdim, actuator.inheritrange, actuator.actlimited, actuator.actrange = 0, 0, 0, (0, 0)
        actuator.ctrllimited = actuator.forcelimited = 0
    driven = {driven_joint(plain, index) for index in range(plain.nu)}
    for name in scene.robot.actuator_names:
        spec.joint(name).actfrclimited = 0
        if name not in driven:
            motor = spec.add_actuator(trntype=mujoco.mjtTrn.mjTRN_JOINT, target=name, ctrllimited=0, forcelimited=0)
            motor.set_to_motor()
    for key in spec.keys:
        key.ctrl = key.act = []


def _load_base(spec: mujoco.MjSpec, plain: mujoco.MjModel, scene: Scene) -> None:
    """Every inertia is spelt out first, or the compiler's options could derive or scale it again."""
    spec.compiler.inertiafromgeom, spec.compiler.settotalmass = 0, -1
    before, after = scene.robot.description.links[0], scene.description.links[0]
    for body in spec.bodies[1:]:
        own = plain.body(body.name)
        body.explicitinertial, body.fullinertia[0], body.ialt.type = True, math.nan, 0
        body.mass, body.ipos, body.iquat, body.inertia = own.mass[0], own.ipos, own.iquat, own.inertia
        if body.name == before.name:
            if (mass := body.mass + scene.payload) <= 0:
                raise ValueError(f"a payload of {scene.payload:g} kg leaves body '{body.name}' with no mass")
            moment = after.mass * np.array(after.com) - before.mass * np.array(before.com)
            body.mass, body.ipos = mass, (body.mass * own.ipos + moment) / mass
