"""The same walk in space in PlaCo, with the same omissions as in TSID and no angular momentum task."""

from pathlib import Path
from typing import Any

import numpy as np
from joint_order import states
from placo_boom import Placo
from worker import serve


class PlacoInSpace(Placo):
    """The loops are hard, which is faster: PlaCo eliminates equalities before it solves."""

    def __init__(self, urdf: Path, setup: dict[str, Any], walk: dict[str, np.ndarray]) -> None:
        self._mechanism(urdf, setup, setup["joints"], setup["loop_axes"])
        self.walk, self.states = walk, states(list(self.robot.joint_names()), setup["joints"], walk)
        solver, gains = self.solver, self.gains
        solver.torque_cost = 0.0
        self.feet, self.contacts, self.soles = [], [], {}
        for name, half_size in zip(setup["feet"], setup["half_sizes"], strict=True):
            self._add_foot(name, *half_size)

        self.height = self._tracking(solver.add_position_task(setup["base"], np.zeros(3)), "z", "height")
        self.orientation = self._tracking(solver.add_orientation_task(setup["base"], np.eye(3)), "xyz", "orientation")
        self.com = solver.add_com_task(np.zeros(3))
        self.com.configure("com", "soft", gains["pressure_weight"])
        self.com.mask.set_axises("xy")
        self.com.kp = self.com.kd = 0.0  # the planner's feedback is all in the acceleration
        posture = solver.add_joints_task()
        posture.set_joints(dict(zip(setup["driven"], setup["posture"], strict=True)))
        posture.configure("posture", "soft", gains["posture_weight"])
        posture.kp, posture.kd = gains["posture_kp"], gains["posture_kd"]

    def _add_foot(self, name: str, x: float, y: float) -> None:
        solver, gains = self.solver, self.gains
        if x:
            frame = solver.add_frame_task(name, np.eye(4))
            position, self.soles[len(self.feet)] = frame.position(), frame.orientation()
            frame.orientation().mask.set_axises("xyz" if y else "yz", "local")
            contact = solver.add_planar_contact(frame) if y else solver.add_unilateral_line_contact(frame)
            contact.length, contact.weight_moments = 2 * x, gains["force_weight"] / gains["force_lever"] ** 2
            if y:
                contact.width = 2 * y
        else:
            position = solver.add_position_task(name, np.zeros(3))
            contact = solver.add_unilateral_point_contact(position)
        contact.mu, contact.weight_forces = gains["friction"] / np.sqrt(2), gains["force_weight"]
        self.feet.append(position)
        self.contacts.append(contact)

    def prepare(self, tick: int) -> None:
        walk, gains, self.state = self.walk, self.gains, self.states[tick]
        self._prepare_tasks(tick)
        self.rotations = [(self.orientation, walk["base_rotation"][tick])]
        self.acceleration = walk["com"][tick, 2]
        for foot, sole in self.soles.items():
            standing = walk["support"][tick, foot] > 0
            sole.configure("sole", "soft", gains["sole_weight"] * (1.0 if standing else gains["sole_swing_share"]))
            sole.kp, sole.kd = 0.0 if standing else gains["sole_kp"], gains["sole_kd"]
            if not standing:
                self.rotations.append((sole, walk["ground_rotation"][tick, foot]))

    def solve(self) -> Any:
        for task, rotation in self.rotations:
            task.R_world_frame = rotation
        self.com.ddtarget_world = self.acceleration
        return super().solve()


if __name__ == "__main__":
    serve(PlacoInSpace)
