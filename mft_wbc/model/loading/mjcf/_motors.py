"""MJCF's actuators, as torques at the joints."""

import mujoco
import numpy as np

from mft_wbc.errors import InputError
from mft_wbc.model.loading._draft import Draft
from mft_wbc.model.loading.mjcf._couplings import tendon_name

_ON_JOINT = int(mujoco.mjtTrn.mjTRN_JOINT), int(mujoco.mjtTrn.mjTRN_JOINTINPARENT)


def driven_joint(model: mujoco.MjModel, actuator: int) -> str | None:
    on_joint = int(model.actuator_trntype[actuator]) in _ON_JOINT and model.actuator_gear[actuator, 0]
    return model.joint(model.actuator_trnid[actuator, 0]).name if on_joint else None


def is_motor(model: mujoco.MjModel, actuator: int) -> bool:
    """Whether its force is a constant times its control. Each of these three types is 0 for that."""
    kinds = model.actuator_dyntype, model.actuator_gaintype, model.actuator_biastype
    return not any(kind[actuator] for kind in kinds) and bool(model.actuator_gainprm[actuator, 0])


def add_motors(draft: Draft, model: mujoco.MjModel) -> None:
    if not model.nu == len(model.actuator_trntype) == len(model.actuator_gear):
        raise InputError("has an actuator with several inputs or outputs; use <motor>")
    for index in range(model.nu):
        name, joint = model.actuator(index).name or f"actuator {index}", driven_joint(model, index)
        on_tendon = model.actuator_trntype[index] == int(mujoco.mjtTrn.mjTRN_TENDON)
        if on_tendon and model.actuator_gear[index, 0]:
            joint = tendon_name(model, model.actuator_trnid[index, 0])
        if joint is None or joint not in draft.ratings or joint in draft.motors:
            draft.warn("only the first actuator of each hinge, slide or fixed tendon is used, so these stay idle", name)
            continue
        gear, joint_id = model.actuator_gear[index, 0], model.actuator_trnid[index, 0]
        ranges = []
        if on_tendon and model.tendon_actfrclimited[joint_id]:
            ranges.append(model.tendon_actfrcrange[joint_id])
        elif not on_tendon and model.jnt_actfrclimited[joint_id]:
            ranges.append(model.jnt_actfrcrange[joint_id])
        if model.actuator_forcelimited[index]:
            ranges.append(gear * model.actuator_forcerange[index])
        if not is_motor(model, index):
            draft.warn("servos and other actuators with dynamics are driven as plain torque motors", name)
        elif model.actuator_ctrllimited[index]:
            ranges.append(gear * model.actuator_gainprm[index, 0] * model.actuator_ctrlrange[index])
        draft.motors[joint] = {}
        if ranges:
            back, forth = -np.min(ranges, axis=1).max(), np.max(ranges, axis=1).min()
            if min(back, forth) <= 0:
                raise InputError(f"actuator '{name}' acts one way only; the controller needs both")
            if not np.isclose(back, forth):
                draft.warn("of an uneven torque range, the smaller side is taken", name)
            draft.ratings[joint] = {"max_torque": min(back, forth)}
        for key in ("armature", "damping"):  # newer MuJoCo lets an actuator bring its own
            if hasattr(model, f"actuator_{key}"):
                draft.joints[joint][key] += gear**2 * getattr(model, f"actuator_{key}")[index]
