"""A robot's motors, limb by limb."""

import os

import numpy as np

from mft_wbc.model import Robot

_MOST_GROUPS = 10


def motors_by_limb(robot: Robot) -> dict[str, list[int]]:
    """From each limb's name to its motors' places in a torque vector. The legs come first.

    A leg is all that is tied to a foot, short of the base. The other motors form chains, which end where they fork.
    """
    legs: dict[tuple[int, ...], list[str]] = {}
    for foot in robot.description.contacts:
        motors = np.flatnonzero(np.isin(robot.layout.driven_v, robot.tree.branch(foot.link)))
        if len(motors) and foot.link != robot.description.links[0].name:
            legs.setdefault(tuple(motors.tolist()), []).append(foot.name)
    named = [(f"{_shared_name(feet)} leg", list(motors)) for motors, feet in legs.items()]
    others = [motor for motor in range(len(robot.actuator_names)) if not any(motor in leg for leg in legs)]
    named += [(_shared_name([robot.actuator_names[k] for k in chain]), chain) for chain in _chains(robot, others)]
    if len(named) > _MOST_GROUPS:
        named[_MOST_GROUPS - 1 :] = [("others", [motor for _, chain in named[_MOST_GROUPS - 1 :] for motor in chain])]
    groups: dict[str, list[int]] = {}
    for name, members in named:
        groups[f"{name} {len(groups) + 1}" if name in groups else name] = members
    return groups


def _chains(robot: Robot, motors: list[int]) -> list[list[int]]:
    """Motors are in one chain if they carry the same outermost motors."""
    joints = {motor: robot.tree.joint_ids[robot.actuator_names[motor]] for motor in motors}
    carried = {motor: {k for k in motors if joints[motor] in list(robot.model.supports[joints[k]])} for motor in motors}
    chains: dict[frozenset[int], list[int]] = {}
    for motor in motors:
        chains.setdefault(frozenset(k for k in carried[motor] if carried[k] == {k}), []).append(motor)
    return list(chains.values())


def _shared_name(names: list[str]) -> str:
    """A pattern that fits them all, such as waist_* for waist_yaw and waist_roll. Or else the first."""
    shared = os.path.commonprefix(names)  # noqa: RUF071 (they are not paths)
    return f"{shared}*" if len(names) > 1 and shared else names[0]
