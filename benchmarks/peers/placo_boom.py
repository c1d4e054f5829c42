"""The same whole-body problem in PlaCo, without MFT rows or joint limits."""

from pathlib import Path
from typing import Any

import numpy as np
import placo
from worker import serve

FLOATING_Q, FLOATING_V = np.array([0, 0, 0, 0, 0, 0, 1.0]), np.zeros(6)
"""PlaCo always adds a floating base. It is masked, and the boom's three joints move the torso."""


class Placo:
    def __init__(self, urdf: Path, setup: dict[str, Any], walk: dict[str, np.ndarray]) -> None:
        self.walk = walk
        self._mechanism(urdf, setup, None, ["xz"] * len(setup["loops"]))
        solver, gains = self.solver, self.gains
        solver.mask_fbase(True)
        self.height = self._tracking(solver.add_position_task(setup["base"], np.zeros(3)), "z", "height")
        self._tracking(solver.add_orientation_task(setup["base"], np.eye(3)), "y", "pitch")
        self.feet = [
            self._tracking(solver.add_position_task(name, np.zeros(3)), "xyz", "swing") for name in setup["feet"]
        ]
        self.contacts = [solver.add_unilateral_point_contact(foot) for foot in self.feet]
        for contact in self.contacts:
            contact.mu, contact.weight_forces = gains["friction"], gains["force_weight"]

    def _mechanism(self, urdf: Path, setup: dict[str, Any], joints: list[str] | None, loop_axes: list[str]) -> None:
        """``joints`` gives the order of the armatures, by default PlaCo's own."""
        self.gains = setup["controller"]
        self.robot = robot = placo.RobotWrapper(str(urdf), placo.Flags.ignore_collisions)
        self.solver = solver = placo.DynamicsSolver(robot)
        solver.dt = 0.001
        solver.enable_torque_limits(True)
        passive = solver.add_torque_task()
        for name, armature in zip(joints or robot.joint_names(), setup["armature"], strict=True):
            robot.set_rotor_inertia(name, armature)
            robot.set_gear_ratio(name, 1.0)
            if name not in setup["driven"]:
                passive.set_torque(name, 0.0)
        passive.configure("passive", "hard", 1.0)
        self.driven = [robot.get_joint_v_offset(name) for name in setup["driven"]]
        for name, axes in zip(setup["loops"], loop_axes, strict=True):
            loop = solver.add_relative_position_task(f"{name}_a", f"{name}_b", np.zeros(3))
            loop.configure(name, "hard", 1.0)
            loop.mask.set_axises(axes)
            loop.kp = loop.kd = 0.0
            solver.add_task_contact(loop)

    def _tracking(self, task: Any, axes: str, key: str) -> Any:
        task.configure(key, "soft", self.gains[f"{key}_weight"])
        task.mask.set_axises(axes)
        task.kp, task.kd = self.gains[f"{key}_kp"], self.gains[f"{key}_kd"]
        return task

    def prepare(self, tick: int) -> None:
        self.state = np.r_[FLOATING_Q, self.walk["q"][tick]], np.r_[FLOATING_V, self.walk["v"][tick]]
        self._prepare_tasks(tick)

    def _prepare_tasks(self, tick: int) -> None:
        walk, gains = self.walk, self.gains
        self.targets = [(self.height, *np.outer(walk["base_height"][tick], [0, 0, 1]))]
        for index, (foot, contact) in enumerate(zip(self.feet, self.contacts, strict=True)):
            contact.active = standing = bool(walk["support"][tick, index] > 0)
            foot.configure("foot", "soft", gains["stance_weight" if standing else "swing_weight"])
            foot.kp, foot.kd = (0.0, gains["stance_kd"]) if standing else (gains["swing_kp"], gains["swing_kd"])
            if standing:
                foot.dtarget_world = foot.ddtarget_world = np.zeros(3)
            else:
                self.targets.append((foot, *walk["feet"][tick, index]))

    def solve(self) -> Any:
        state = self.robot.state
        state.q, state.qd = self.state
        self.robot.update_kinematics()
        for task, position, velocity, acceleration in self.targets:
            task.target_world, task.dtarget_world, task.ddtarget_world = position, velocity, acceleration
        result = self.solver.solve(False)
        return result.tau if result.success else None

    def size(self) -> str:
        problem = self.solver.problem
        return f"{self.robot.model.nv} / {problem.n_variables} / {problem.n_equalities + problem.n_inequalities}"

    def torques(self, solution: Any) -> np.ndarray:
        return np.full(len(self.driven), np.nan) if solution is None else solution[self.driven]


if __name__ == "__main__":
    serve(Placo)
