"""MJCF, as MuJoCo's own compiler understands it."""

import functools
import warnings
from pathlib import Path
from typing import Any

import mujoco
import numpy as np
import pinocchio as pin

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array
from mft_wbc.model._tree import GRAVITY
from mft_wbc.model.loading._draft import Draft, Frame, Part, pose
from mft_wbc.model.loading._solids import Primitive
from mft_wbc.model.loading._visuals import Mesh, MeshFile, Visual
from mft_wbc.model.loading.mjcf._couplings import LEFT_OUT, add_couplings
from mft_wbc.model.loading.mjcf._file import MjcfFile, refusals
from mft_wbc.model.loading.mjcf._motors import add_motors
from mft_wbc.model.loading.mjcf._paint import colour_of

_FREE, _BALL, _SLIDE, _HINGE = (int(getattr(mujoco.mjtJoint, f"mjJNT_{n}")) for n in ("FREE", "BALL", "SLIDE", "HINGE"))
_KINDS = {_BALL: "ball", _SLIDE: "prismatic", _HINGE: "revolute"}
_SHOWN_GROUPS = (0, 1, 2)  # as in MuJoCo's viewer
_BOOM = [(_SLIDE, [1, 0, 0]), (_SLIDE, [0, 0, 1]), (_HINGE, [0, 1, 0])]
_PRIMITIVES = {  # each with the entries of geom_size that are its half extents
    int(mujoco.mjtGeom.mjGEOM_SPHERE): ("ellipsoid", [0, 0, 0]),
    int(mujoco.mjtGeom.mjGEOM_ELLIPSOID): ("ellipsoid", [0, 1, 2]),
    int(mujoco.mjtGeom.mjGEOM_CAPSULE): ("capsule", [0, 0, 1]),
    int(mujoco.mjtGeom.mjGEOM_CYLINDER): ("cylinder", [0, 0, 1]),
    int(mujoco.mjtGeom.mjGEOM_BOX): ("box", [0, 1, 2]),
}


def read_mjcf(file: MjcfFile, files: list[Path]) -> Draft:
    with refusals(), warnings.catch_warnings(record=True, action="always") as complaints:
        spec = file.spec(lean=True)
        model = spec.compile()
    root, base = _base(model)
    draft = Draft(spec.modelname, model.body(root).name, files, base)
    for complaint in complaints:
        draft.warn(f"MuJoCo says: {' '.join(str(complaint.message).split())}")
    keys = [model.key(k).name for k in range(model.nkey)]
    home = model.key_qpos[keys.index("home") if "home" in keys else 0] if keys else model.qpos0
    frames = {root: Frame(draft.root, pin.SE3.Identity())}
    for index in range(root, model.nbody):
        body = model.body(index)
        if index != root and int(body.parentid[0]) in frames:
            frame = frames[int(body.parentid[0])].moved(_pose(body.pos, body.quat))
            joints = range(body.jntadr[0], body.jntadr[0] + body.jntnum[0])
            for joint in joints:
                link = body.name if joint == joints[-1] else f"{body.name}/{model.joint(joint).name}"
                frame = _add_joint(draft, model, joint, frame, link, home)
            frames[index] = frame
        if index in frames:
            draft.frames[body.name] = frames[index]
            draft.parts.append(_part(model, index, frames[index]))
    for index in range(model.nbody):
        if index not in frames and model.body_jntnum[index]:
            draft.warn(f"bodies that are not on the robot are {LEFT_OUT}", model.body(index).name)
    sites = {}
    for site in map(model.site, range(model.nsite)):
        if int(site.bodyid[0]) in frames:
            sites[site.id] = frames[int(site.bodyid[0])].moved(_pose(site.pos, site.quat))
            draft.frames.setdefault(site.name or draft.root, sites[site.id])
    gyros = model.sensor_objid[model.sensor_type == int(mujoco.mjtSensor.mjSENS_GYRO)].tolist()
    draft.imu = next((sites[site] for site in gyros if site in sites and sites[site].link == draft.root), None)
    draft.posed = set(draft.joints) if keys else set()
    _add_loops(draft, model, frames, sites)
    add_couplings(draft, model)
    add_motors(draft, model)
    draft.mesh_points = functools.partial(_mesh_points, file)
    draft.visuals = functools.partial(_visuals, file, draft.parts)
    _warn_of_the_rest(draft, model, root, home)
    return draft


def _base(model: mujoco.MjModel) -> tuple[int, str]:
    """The root of the tree with the most joints; the world, where no tree floats."""
    if not model.njnt:
        raise InputError("has no joints, so it is not a robot")
    root = int(np.bincount(model.body_rootid[model.jnt_bodyid]).argmax())
    joints = np.flatnonzero(model.jnt_bodyid == root)
    if len(joints) and model.jnt_type[joints[0]] == _FREE:
        return root, "free"
    boom = [(int(model.jnt_type[joint]), model.jnt_axis[joint].tolist()) for joint in joints]
    if boom == _BOOM and model.body_quat[root, 0] == 1 and not model.jnt_pos[joints[2]].any():
        return root, "planar"
    if (model.jnt_type == _FREE).any():
        raise InputError("has a fixed robot beside free bodies; remove those bodies")
    return 0, "fixed"


def _add_joint(draft: Draft, model: mujoco.MjModel, index: int, body: Frame, link: str, home: Array) -> Frame:
    """The link's frame is at the joint, and turned back by ``ref`` so that q is MuJoCo's qpos. Returns the body's."""
    joint, kind = model.joint(index), _KINDS[int(model.jnt_type[index])]
    at, dof, anchor = model.jnt_qposadr[index], model.jnt_dofadr[index], pose(model.jnt_pos[index])
    values: dict[str, Any] = {"kind": kind, "damping": model.dof_damping[dof], "armature": model.dof_armature[dof]}
    back = np.zeros(6)
    if kind == "ball":
        values["home_turn"] = tuple(pin.log3(_pose(np.zeros(3), home[at : at + 4]).rotation))
        if model.jnt_limited[index] or model.jnt_stiffness[index]:
            draft.warn(f"the limits and springs of ball joints are {LEFT_OUT}", joint.name)
    else:
        values |= {"axis": tuple(model.jnt_axis[index]), "home": home[at], "stiffness": model.jnt_stiffness[index]}
        values["spring_rest"] = model.qpos_spring[at]
        values["limits"] = tuple(model.jnt_range[index]) if model.jnt_limited[index] else None
        back[slice(0, 3) if kind == "prismatic" else slice(3, 6)] = -model.qpos0[at] * model.jnt_axis[index]
        draft.ratings[joint.name] = {}
    values["friction"] = model.dof_frictionloss[dof]
    curved = ("jnt_stiffnesspoly", index), ("jnt_springyield", index), ("dof_dampingpoly", dof)  # newer MuJoCo's
    if any(hasattr(model, name) and np.any(getattr(model, name)[row]) for name, row in curved):
        draft.warn(f"nonlinear stiffness and damping are {LEFT_OUT}", joint.name)
    return draft.add_joint(joint.name, body.moved(anchor * pin.exp6(back)), link, **values).moved(anchor.inverse())


def _part(model: mujoco.MjModel, index: int, frame: Frame) -> Part:
    body, solids = model.body(index), []
    for geom in np.flatnonzero(model.geom_bodyid == index) if index else ():
        if (kind := int(model.geom_type[geom])) in _PRIMITIVES:
            name, entries = _PRIMITIVES[kind]
            solid = Primitive(name, _pose(model.geom_pos[geom], model.geom_quat[geom]), model.geom_size[geom, entries])
            solids.append((_collides(model, int(geom)), solid))
    chosen = [solid for collides, solid in solids if collides] or [solid for _, solid in solids]
    axes = _pose(body.ipos, body.iquat).rotation
    return Part(body.name, frame, float(body.mass[0]), body.ipos.copy(), axes * body.inertia @ axes.T, chosen)


def _collides(model: mujoco.MjModel, geom: int) -> bool:
    is_paired = geom in model.pair_geom1 or geom in model.pair_geom2
    return bool(model.geom_contype[geom] or model.geom_conaffinity[geom] or is_paired)


def _mesh_points(file: MjcfFile) -> dict[str, Array]:
    with refusals(), warnings.catch_warnings(action="ignore"):
        spec = file.spec()
        if not any(geom.meshname and (geom.contype or geom.conaffinity or geom.name) for geom in spec.geoms):
            return {}
        model = spec.compile()
    found: dict[str, Array] = {}
    for geom in np.flatnonzero(model.geom_type == int(mujoco.mjtGeom.mjGEOM_MESH)).tolist():
        if _collides(model, geom):
            mesh, frame = model.geom_dataid[geom], _pose(model.geom_pos[geom], model.geom_quat[geom])
            points = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]]
            name = model.body(model.geom_bodyid[geom]).name
            found[name] = np.r_[found.get(name, np.zeros((0, 3))), points @ frame.rotation.T + frame.translation]
    return found


def _visuals(file: MjcfFile, parts: list[Part]) -> list[Visual]:
    with refusals(), warnings.catch_warnings(action="ignore"):
        model = file.spec().compile()
    frames = {part.name: part.frame for part in parts}
    found = [solid for part in parts for solid in part.stand_ins()]
    for body, path in file.missing_meshes():
        if body in frames:
            found.append(Visual(*frames[body], MeshFile(functools.partial(Path, path), np.ones(3))))
    for geom in map(model.geom, range(model.ngeom)):
        frame, kind = frames.get(model.body(geom.bodyid[0]).name), int(geom.type[0])
        if frame is None or geom.group[0] not in _SHOWN_GROUPS or not geom.rgba[3]:
            continue
        place, colour = frame.pose * _pose(geom.pos, geom.quat), colour_of(model, geom.id)
        if kind in _PRIMITIVES:
            name, entries = _PRIMITIVES[kind]
            found.append(Visual(frame.link, place, Primitive(name, place, geom.size[entries]), colour))
        elif kind == int(mujoco.mjtGeom.mjGEOM_MESH):
            mesh = geom.dataid[0]
            vertices = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]]
            faces = model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]]
            found.append(Visual(frame.link, place, Mesh(vertices.copy(), faces.copy()), colour))
    return found


def _add_loops(draft: Draft, model: mujoco.MjModel, bodies: dict[int, Frame], sites: dict[int, Frame]) -> None:
    for index in np.flatnonzero(model.eq_active0).tolist():
        name, data, kind = model.equality(index).name, model.eq_data[index], int(model.eq_type[index])
        first, second = int(model.eq_obj1id[index]), int(model.eq_obj2id[index])
        weld = kind == int(mujoco.mjtEq.mjEQ_WELD)
        if not weld and kind != int(mujoco.mjtEq.mjEQ_CONNECT):
            continue
        by_site = model.eq_objtype[index] == int(mujoco.mjtObj.mjOBJ_SITE)
        frames, named = (sites, model.site) if by_site else (bodies, model.body)
        name = name or f"{named(first).name}-{named(second).name}"
        if (first in frames) != (second in frames):
            raise InputError(f"equality '{name}' ties the robot to something else; remove it or set active=\"false\"")
        if first in frames and (a := frames[first]).link != (b := frames[second]).link:
            if not by_site and weld:
                a, b = a.moved(_pose(data[3:6], data[6:10])), b.moved(pose(data[:3]))
            elif not by_site:
                a, b = a.moved(pose(data[:3])), b.moved(pose(data[3:6]))
            if any(loop.name == name for loop in draft.loops):
                name += f"-{index}"
            ends = model.site_bodyid[[first, second]] if by_site else [first, second]
            compliance = _compliance(model, index, float(model.body_invweight0[ends, 0].sum()))
            draft.add_loop(name, a, b, "weld" if weld and data[10] else "point", compliance)


def _compliance(model: mujoco.MjModel, equality: int, inverse_mass: float) -> float:
    """At rest, one of MuJoCo's soft constraints is a spring whose stiffness grows with the bodies' mass (m/N)."""
    (time, damping_ratio), impedance = model.eq_solref[equality, :2], min(model.eq_solimp[equality, 1], 0.9999)
    per_stiffness = (max(time, 2 * model.opt.timestep) * damping_ratio) ** 2 if time > 0 else 1 / max(-time, 1e-9)
    return float(f"{(1 - impedance) * inverse_mass * per_stiffness:.2g}")


def _warn_of_the_rest(draft: Draft, model: mujoco.MjModel, root: int, home: Array) -> None:
    for index in np.flatnonzero(model.body_gravcomp).tolist():
        draft.warn(f"gravcomp is {LEFT_OUT}", model.body(index).name)
    if model.opt.density or model.opt.viscosity:
        draft.warn(f"fluid forces are {LEFT_OUT}")
    if not np.allclose(model.opt.gravity, (0, 0, -GRAVITY), atol=0.01):
        draft.warn(f"the file's gravity is {model.opt.gravity.tolist()}; the controller takes {GRAVITY} m/s² down")
    for flag in ("CONSTRAINT", "EQUALITY", "GRAVITY", "ACTUATION", "CONTACT", "SPRING", "DAMPER", "PASSIVE"):
        if model.opt.disableflags & int(getattr(mujoco.mjtDisableBit, f"mjDSBL_{flag}", 0)):
            draft.warn("the controller's model keeps what these flags disable", flag.lower())
    dofs, joints = model.dof_bodyid == root, model.jnt_bodyid == root
    if np.r_[model.dof_damping[dofs], model.dof_armature[dofs], model.jnt_stiffness[joints]].any():
        draft.warn(f"the damping, armature and springs of the base's joints are {LEFT_OUT}")
    if draft.base == "free":
        at = model.jnt_qposadr[joints][0]
        if _pose(np.zeros(3), home[at + 3 : at + 7]).rotation[2, 2] < 0.9999:
            draft.warn("the base is tilted in the file's posture, but the home posture has it level")


def _pose(position: Array, quaternion: Array) -> pin.SE3:
    return pin.SE3(pin.Quaternion(*map(float, quaternion)).normalized().matrix(), np.array(position))
