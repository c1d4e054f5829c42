"""Solve the whole-body QP once, to raise the standing biped by 1 cm. There is no simulator, estimator or planner."""

from mft_wbc.control import ControllerSettings, WholeBodyController
from mft_wbc.estimation import State
from mft_wbc.model import FiveBarBiped, Robot
from mft_wbc.planning import Reference

robot = Robot(FiveBarBiped().describe(), rigid=True)
settings = ControllerSettings()
controller = WholeBodyController(robot, settings.tasks(robot.contact_names), settings.limits())

state, reference = State.blank(robot), Reference(robot)
reference.base_height[0] = state.q[robot.layout.height_index] + 0.01
solution = controller.step(state, reference)

print(f"solved: {solution.solved}")
for joint, torque in zip(robot.actuator_names, solution.torques, strict=True):
    print(f"{joint}: {torque:.2f} N·m")
for foot in robot.contact_names:
    forward, upward = solution.forces[robot.layout.force_indices(foot)]
    print(f"{foot} foot: {forward:z.1f} N forward, {upward:.1f} N upward")
