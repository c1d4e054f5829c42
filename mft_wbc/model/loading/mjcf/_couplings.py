"""MJCF's joint and tendon equalities and its fixed tendons, as couplings."""

import mujoco
import numpy as np
import pinocchio as pin

from mft_wbc.model.loading._draft import Draft, Frame, Part

LEFT_OUT = "left out of the controller's model"
_JOINT, _TENDON = int(mujoco.mjtEq.mjEQ_JOINT), int(mujoco.mjtEq.mjEQ_TENDON)
_LOOPS = int(mujoco.mjtEq.mjEQ_CONNECT), int(mujoco.mjtEq.mjEQ_WELD)
_MOST_PLAY = 0.1
"""A fixed tendon whose range is narrower than this stands for gears with backlash."""
_PULLEY_MASS, _PULLEY_INERTIA = 1e-4, 1e-6

Terms = list[tuple[str, float]]


def add_couplings(draft: Draft, model: mujoco.MjModel) -> None:
    tied: set[int] = set()
    for index in np.flatnonzero(model.eq_active0).tolist():
        kind, ends = int(model.eq_type[index]), (int(model.eq_obj1id[index]), int(model.eq_obj2id[index]))
        if kind not in _LOOPS and _add_equality(draft, model, index, kind, ends) and kind == _TENDON:
            tied.update(ends)
    driven = model.actuator_trnid[model.actuator_trntype == int(mujoco.mjtTrn.mjTRN_TENDON), 0]
    for index in range(model.ntendon):
        name, terms, (low, high) = tendon_name(model, index), _terms(draft, model, index), model.tendon_range[index]
        loads = model.tendon_stiffness[index], model.tendon_damping[index], model.tendon_frictionloss[index]
        if not terms:
            draft.warn(f"tendons that run through space are {LEFT_OUT}", name)
        elif index in driven:
            _add_pulley(draft, model, index, terms)
        elif model.tendon_limited[index] and high - low < _MOST_PLAY and index not in tied:
            draft.add_coupling(name, terms, (low + high) / 2)
            draft.warn("a tendon with a narrow range is taken as a gear without play", name)
        elif model.tendon_limited[index] or any(loads) or model.tendon_armature[index]:
            draft.warn(f"the limits, springs, friction and inertia of tendons without a motor are {LEFT_OUT}", name)


def tendon_name(model: mujoco.MjModel, index: int) -> str:
    return str(model.tendon(index).name or f"tendon {index}")


def _add_equality(draft: Draft, model: mujoco.MjModel, index: int, kind: int, ends: tuple[int, int]) -> bool:
    """MuJoCo holds y − y₀ = a + b (x − x₀), where the zeros are the values in the file's reference posture."""
    (constant, ratio, *curvature), name = model.eq_data[index, :5].tolist(), model.equality(index).name
    terms, offset = Terms(), constant
    for end, factor in zip(ends, (1.0, -ratio), strict=True):
        if end < 0:
            continue
        own, rest = Terms(), 0.0
        if kind == _JOINT and model.joint(end).name in draft.ratings:
            own, rest = [(model.joint(end).name, 1.0)], model.qpos0[model.jnt_qposadr[end]]
        elif kind == _TENDON:
            own, rest = _terms(draft, model, end), model.tendon_length0[end]
        if not own or (any(curvature) and ends[1] >= 0):
            draft.warn(f"equalities that are not linear in the joints are {LEFT_OUT}", name or f"equality {index}")
            return False
        terms += [(joint, factor * share) for joint, share in own]
        offset += factor * rest
    draft.add_coupling(name or terms[0][0], terms, offset)
    return True


def _terms(draft: Draft, model: mujoco.MjModel, tendon: int) -> Terms:
    """Empty unless it is a fixed tendon on the robot's own joints."""
    wraps = range(model.tendon_adr[tendon], model.tendon_adr[tendon] + model.tendon_num[tendon])
    if any(model.wrap_type[wrap] != int(mujoco.mjtWrap.mjWRAP_JOINT) for wrap in wraps):
        return []
    terms = [(model.joint(model.wrap_objid[wrap]).name, float(model.wrap_prm[wrap])) for wrap in wraps]
    return terms if all(joint in draft.ratings for joint, _ in terms) else []


def _add_pulley(draft: Draft, model: mujoco.MjModel, tendon: int, terms: Terms) -> None:
    """A motor needs a joint. So a tendon with a motor gets a light hinge, whose angle is the tendon's length."""
    name = tendon_name(model, tendon)
    values = {
        "axis": (0.0, 0.0, 1.0),
        "home": sum(ratio * draft.joints[joint]["home"] for joint, ratio in terms),
        "limits": tuple(model.tendon_range[tendon]) if model.tendon_limited[tendon] else None,
        "damping": model.tendon_damping[tendon],
        "friction": model.tendon_frictionloss[tendon],
        "armature": model.tendon_armature[tendon],
        "stiffness": model.tendon_stiffness[tendon],
        "spring_rest": model.tendon_lengthspring[tendon].mean(),
    }
    carrier = Frame(draft.joints[terms[0][0]]["parent"], pin.SE3.Identity())
    frame = draft.add_joint(name, carrier, f"{name} pulley", **values)
    draft.parts.append(Part(frame.link, frame, _PULLEY_MASS, np.zeros(3), _PULLEY_INERTIA * np.eye(3), []))
    draft.ratings[name], draft.runs_as_it_is = {}, False
    draft.add_coupling(name, [*terms, (name, -1.0)], 0.0)
