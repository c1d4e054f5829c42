"""Springs and dampers on light links, restated so that DART gives them their true force.

DART steps a joint's spring k and damper b implicitly, by adding D = b Δt + k Δt² to the inertia I that the joint feels.
It then closes the loops with I alone. So a loop feels only the share I / (I + D) of their force.
"""

import dataclasses

import numpy as np
import pinocchio as pin

from mft_wbc.model import Joint, Robot
from mft_wbc.scene import TICK, Scene

_NEGLIGIBLE = 0.05
"""A joint with a smaller D / I is left as it is."""
_LARGEST = 1 / 3
"""A joint with a larger D / I gets more inertia. No spring or damper could make up for a ratio of 1."""


def with_true_springs_in_dart(scene: Scene) -> Scene:
    """The scene with the passive hinges' stiffness and damping raised by what DART loses of them."""
    robot, description = scene.robot, scene.robot.description
    compliances = np.diag(np.linalg.pinv(pin.crba(robot.model, robot.model.createData(), robot.home), hermitian=True))
    joints = tuple(
        _restated(joint, compliances.item(robot.layout.velocity_indices([joint.name])[0]))
        if joint.kind == "revolute" and joint.name not in robot.actuator_names
        else joint
        for joint in description.joints
    )
    if joints == description.joints:
        return scene
    return dataclasses.replace(scene, robot=Robot(description.model_copy(update={"joints": joints})))


def _restated(joint: Joint, compliance: float) -> Joint:
    """``compliance`` is 1 / I, with every other joint free."""
    implicit = TICK * joint.damping + TICK**2 * joint.stiffness
    if implicit * compliance < _NEGLIGIBLE:
        return joint
    added = max(implicit / _LARGEST - 1 / compliance, 0.0)
    gain = 1 / (1 - min(implicit * compliance, _LARGEST))
    changes = {"armature": joint.armature + added, "damping": gain * joint.damping, "stiffness": gain * joint.stiffness}
    return joint.model_copy(update=changes)
