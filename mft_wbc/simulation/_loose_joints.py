"""Flaws that need more joints than the robot's model has, or its bearings' loads. Only MuJoCo has them."""

import math

import mujoco
from scipy.linalg import null_space

from mft_wbc.kernels import Array, Indices, bind, indices, kernel
from mft_wbc.model import Joint, joint_scales
from mft_wbc.scene import TICK, Scene

MUJOCO_ONLY = ("backlash", "pin_play", "link_compliance", "bearing_friction")
BACKLASH = "/backlash"
"""Ends the name of the joint that lies between a motor and its link."""
_HARD_STOP = (0.99, 0.999, 0.001, 0.5, 2.0)
_TRACE_INERTIA = 1e-6
"""Two joints on one axis need an inertia between them."""


def loosen(spec: mujoco.MjSpec, scene: Scene) -> None:
    """Add a short joint after each motor, and slides across the axes of the loops' joints."""
    flaws, layout, in_loops = scene.flaws, scene.robot.layout, scene.joints_in_loops()
    if not (flaws.backlash or flaws.pin_play or flaws.link_compliance):
        return
    for key in list(spec.keys):  # their postures no longer fit
        spec.delete(key)
    for joint, scale in zip(layout.driven_joints, joint_scales(layout), strict=True):
        if flaws.backlash:
            own = spec.joint(joint.name)
            in_degrees = spec.compiler.degree and joint.kind == "revolute"
            play = math.degrees(flaws.backlash) if in_degrees else flaws.backlash * scale
            _stop_at(_add_joint(spec, joint, BACKLASH, own.type, own.axis), play)
    for joint in in_loops:
        for index, axis in enumerate(_axes_across(spec.joint(joint.name))):
            if flaws.pin_play and joint.name not in scene.robot.actuator_names:
                _stop_at(_add_joint(spec, joint, f"/play {index}", mujoco.mjtJoint.mjJNT_SLIDE, axis), flaws.pin_play)
            if flaws.link_compliance:
                flex = _add_joint(spec, joint, f"/flex {index}", mujoco.mjtJoint.mjJNT_SLIDE, axis)
                stiffness = 1 / flaws.link_compliance
                flex.stiffness[0], flex.damping[0] = stiffness, stiffness * TICK
                flex.armature = stiffness * TICK**2  # so that it never rings faster than a tick can follow


def _axes_across(joint: mujoco.MjsJoint) -> Array:
    return null_space([joint.axis]).T


def _add_joint(spec: mujoco.MjSpec, joint: Joint, suffix: str, kind: mujoco.mjtJoint, axis: Array) -> mujoco.MjsJoint:
    """With none of what the file's defaults would give it."""
    place = {"pos": spec.joint(joint.name).pos, "axis": axis, "ref": 0.0, "springref": 0.0}
    added = spec.body(joint.child).add_joint(name=joint.name + suffix, type=kind, **place)
    added.armature, added.frictionloss, added.limited, added.margin = _TRACE_INERTIA, 0.0, False, 0.0
    added.stiffness[:] = added.damping[:] = added.springdamper[:] = 0.0
    return added


def _stop_at(joint: mujoco.MjsJoint, play: float) -> None:
    joint.limited, joint.range = True, (-play, play)
    joint.solref_limit, joint.solimp_limit = (2 * TICK, 1.0), _HARD_STOP


class Bearings:
    """Call ``update`` after each step. It sets the hinges' friction for the next, and returns the largest load (N)."""

    def __init__(self, model: mujoco.MjModel, data: mujoco.MjData, scene: Scene) -> None:
        hinges = [model.joint(joint.name) for joint in scene.description.joints if joint.kind == "revolute"]
        bodies, dofs = indices([hinge.bodyid[0] for hinge in hinges]), indices([hinge.dofadr[0] for hinge in hinges])
        frictions = model.dof_frictionloss, model.dof_frictionloss[dofs].copy(), float(scene.flaws.bearing_friction)
        self.update = bind(_load_bearings, data.cfrc_int, bodies, dofs, *frictions)


@kernel
def _load_bearings(
    wrenches: Array, bodies: Indices, dofs: Indices, friction: Array, unloaded: Array, per_newton: float
) -> float:
    """``wrenches`` has a row for each body: the moment and then the force that its parent exerts on it."""
    largest = 0.0
    for k in range(bodies.shape[0]):
        wrench = wrenches[bodies[k]]
        load = math.sqrt(wrench[3] ** 2 + wrench[4] ** 2 + wrench[5] ** 2)
        friction[dofs[k]] = unloaded[k] + per_newton * load
        largest = max(largest, load)
    return largest
