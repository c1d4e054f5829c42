"""A motion's check in words: what fails first, and what to change."""

import numpy as np

from mft_wbc.multi_contact._check import MotionCheck, offset, worst_miss
from mft_wbc.multi_contact._motion import Motion

_FAR = 0.05
"""The IK's other tasks pull a reachable target off by less than this (m)."""


def verdict(motion: Motion, check: MotionCheck) -> tuple[bool, str]:
    total, bad = len(motion.times), np.flatnonzero(~check.feasible)
    text = f"Valid contact forces hold all {total} samples of {len(motion.segments)} stances."
    if len(bad):
        where = f"{motion.times[bad[0]]:.2f} s, in stance {motion.stance[bad[0]]}"
        text = f"{len(bad)} of {total} samples are infeasible. At the first, {where}, {_cause(motion, check, bad[0])}."
    miss, stance, limb = worst_miss(motion, check.corners)
    if miss > _FAR:
        text += f" In stance {stance}, {limb} ends {1000 * miss:.0f} mm from its target"
        most, last_speed = motion.settings.ik.max_joint_speed, check.joint_speed[motion.stance == stance][-1]
        if last_speed > 0.999 * most:
            text += f", with a joint still at the {most:g} rad/s of ik.max_joint_speed; raise that, or step_duration."
        else:
            text += ", which may be out of reach."
    return not len(bad), text


def _cause(motion: Motion, check: MotionCheck, sample: int) -> str:
    stance, cause = motion.stance[sample], "no valid contact forces exist"
    if max(check.contact_error[sample], check.loop_gap[sample]) > motion.settings.contact_tolerance:
        contacts, corners = motion.plan.stances[stance].contacts, check.corners[sample]
        limb = max(contacts, key=lambda x: np.linalg.norm(offset(motion, corners, x, contacts[x]), axis=1).max())
        slipped = check.contact_error[sample] >= check.loop_gap[sample]
        cause = f"{limb} is not held on its contact" if slipped else "a loop is open"
    if (far := np.linalg.norm(check.com[sample] - motion.reference_com[sample])) > _FAR:
        return f"{cause}, and the CoM is {1000 * far:.0f} mm from its place; see com_height, zmp and com_raise"
    speed = check.joint_speed[: sample + 1][motion.stance[: sample + 1] >= stance - 1].max()
    hurried = speed > 0.999 * motion.settings.ik.max_joint_speed
    if hurried:
        cause += ", after a joint met its speed limit"
    if hurried or not check.has_forces[sample]:
        cause += "; a longer step_duration or time_scale may help"
    return cause
