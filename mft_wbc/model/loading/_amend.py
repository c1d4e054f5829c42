"""A draft, changed as the config says."""

from collections.abc import Collection
from fnmatch import fnmatchcase

from mft_wbc.errors import InputError, unknown_name
from mft_wbc.model._description import Actuator
from mft_wbc.model.loading._draft import Draft, Frame
from mft_wbc.model.loading._keys import Mount, RobotKeys

_ASSUMED = {"max_torque": 1000.0, "max_speed": 100.0}
_CORNER_SHARE, _MOTOR_INERTIA = 0.9, 0.01


def amend(draft: Draft, settings: RobotKeys) -> None:
    draft.base = settings.base or draft.base
    for name, loop in settings.loops.items():
        a, b = (locate(draft, end, f"loops.{name}") for end in (loop.a, loop.b))
        draft.add_loop(name, a, b, loop.kind)
    for name, coupling in settings.couplings.items():
        draft.add_coupling(name, list(coupling.ratios.items()), coupling.offset)
    for pattern, changes in settings.joints.items():
        for name in _matching("joints", pattern, draft.joints):
            values = changes.model_dump(exclude_none=True)
            if draft.joints[name].get("kind") == "ball" and name != pattern:
                values = {key: value for key, value in values.items() if key in ("damping", "armature", "friction")}
            draft.joints[name] |= values
    for pattern, position in settings.home.items():
        turn = isinstance(position, tuple)
        fitting = [name for name, joint in draft.joints.items() if (joint.get("kind") == "ball") == turn]
        for name in _matching("home", pattern, fitting, "ball joint" if turn else "revolute or prismatic joint"):
            draft.joints[name]["home_turn" if turn else "home"] = position
            draft.posed.add(name)
    _amend_motors(draft, settings)
    if settings.imu:
        draft.imu = locate(draft, settings.imu, "imu")
        if draft.imu.link != draft.root:
            raise InputError(f"imu: '{settings.imu.link}' is not fixed to the base, '{draft.root}'")


def _amend_motors(draft: Draft, settings: RobotKeys) -> None:
    """Order the motors by the file, never by the config's keys: commands carry no names, only this order."""
    own = list(draft.motors)
    for pattern, motor in settings.motors.items():
        known = [name for name in draft.motors if name == pattern or fnmatchcase(name, pattern)]
        changes_only = bool(known) if pattern == "*" else any(name in own for name in known)
        names = known if changes_only else _matching("motors", pattern, draft.ratings)
        for name in names:
            draft.motors[name] = draft.motors.get(name, {}) | motor.model_dump(exclude_none=True)
    draft.motors = {name: draft.motors[name] for name in (*own, *draft.ratings) if name in draft.motors}


def locate(draft: Draft, mount: Mount, key: str) -> Frame:
    try:
        return draft.locate(mount)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def build_actuators(draft: Draft) -> list[Actuator]:
    if not draft.motors and draft.loops:
        draft.warn("no joint is driven; name the motors under robot.motors")
    elif not draft.motors:
        draft.warn("no motors or loops are declared, so every joint is taken as driven; see robot.motors and .loops")
        followers = {coupling.joints[0] for coupling in draft.couplings}
        draft.motors = {name: {} for name in draft.ratings if name not in followers}
    actuators = []
    for name, given in draft.motors.items():
        values = _ASSUMED | draft.ratings[name] | given
        for key, what in (("max_torque", "effort"), ("max_speed", "velocity")):
            if key not in given and (draft.placeholders or key not in draft.ratings[name]):
                cause = "looks like a placeholder" if key in draft.ratings[name] else "is a placeholder for none given"
                draft.warn(f"the {what} limit of {values[key]:g} {cause} (set {key} under robot.motors)", name)
        values.setdefault("corner_speed", _CORNER_SHARE * values["max_speed"])
        values.setdefault("motor_inertia", draft.joints[name].get("armature") or _MOTOR_INERTIA)
        try:
            actuators.append(Actuator(joint=name, **values))
        except InputError as error:
            raise InputError(f"motor '{name}': {error}") from None
    return actuators


def _matching(key: str, pattern: str, names: Collection[str], kind: str = "joint") -> list[str]:
    if pattern in names:
        return [pattern]
    if found := [name for name in names if fnmatchcase(name, pattern)]:
        return found
    raise InputError(f"{key}: {unknown_name(kind, pattern, names)}")
