"""The same standing problem in PlaCo, with the same omissions as in TSID and no angular momentum task."""

from pathlib import Path
from typing import Any

import numpy as np
from joint_order import states
from placo_peer import Placo
from worker import serve


class StandingPlaco(Placo):
    """The loops are hard, which is faster: PlaCo eliminates equalities before it solves."""

    def __init__(self, urdf: Path, setup: dict[str, Any], ticks: dict[str, np.ndarray]) -> None:
        self._mechanism(urdf, setup, setup["joints"], setup["loop_axes"])
        self.ticks, self.states = ticks, states(list(self.robot.joint_names()), setup["joints"], ticks)
        solver, gains = self.solver, self.gains
        solver.torque_cost = 0.0
        for name, half_length in zip(setup["feet"], setup["half_length"], strict=True):
            foot = solver.add_frame_task(name, np.eye(4))
            foot.configure(name, "soft", gains["stance_weight"], gains["sole_weight"])
            foot.orientation().mask.set_axises("yz", "local")
            for part in (foot.position(), foot.orientation()):
                part.kp, part.kd = 0.0, gains["stance_kd"]
            contact = solver.add_unilateral_line_contact(foot)
            contact.length, contact.mu = 2 * half_length, gains["friction"] / np.sqrt(2)
            contact.weight_forces = gains["force_weight"]
            contact.weight_moments = gains["force_weight"] / gains["force_lever"] ** 2

        self.height = self._tracking(solver.add_position_task(setup["base"], np.zeros(3)), "z", "height")
        self.orientation = self._tracking(solver.add_orientation_task(setup["base"], np.eye(3)), "xyz", "orientation")
        self.com = solver.add_com_task(np.zeros(3))
        self.com.configure("com", "soft", gains["com_weight"])
        self.com.mask.set_axises("xy")
        self.com.kp = self.com.kd = 0.0  # the planner's feedback is all in the acceleration
        posture = solver.add_joints_task()
        posture.set_joints(dict(zip(setup["driven"], setup["posture"], strict=True)))
        posture.configure("posture", "soft", gains["posture_weight"])
        posture.kp, posture.kd = gains["posture_kp"], gains["posture_kd"]

    def prepare(self, tick: int) -> None:
        ticks, self.state = self.ticks, self.states[tick]
        self.targets = [(self.height, *np.outer(ticks["base_height"][tick], [0, 0, 1]))]
        self.rotation, self.acceleration = ticks["base_rotation"][tick], ticks["com"][tick, 2]

    def solve(self) -> Any:
        self.orientation.R_world_frame, self.com.ddtarget_world = self.rotation, self.acceleration
        return super().solve()


if __name__ == "__main__":
    serve(StandingPlaco)
