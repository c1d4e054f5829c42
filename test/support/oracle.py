"""The terms of the equations of motion according to MuJoCo, in the layout of q and v."""

import mujoco
import numpy as np

from mft_wbc.scene._scene import Scene
from mft_wbc.simulation import Terrain
from mft_wbc.simulation._mujoco_plant import MujocoPlant


class Oracle:
    def __init__(self, robot, q, v):
        self.robot, self.v = robot, v
        self.plant = plant = MujocoPlant(Scene(robot, Terrain(), 1.0))
        self.model, self.data = model, data = plant.model, plant.data
        model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONTACT
        model.eq_solimp[:, :2] = 0.9999
        plant.place(q, v)
        mujoco.mj_forward(model, data)
        # qvel = to_mujoco v, and qacc = to_mujoco q̈ + offset: MuJoCo has a free base's linear velocity in the world.
        self.to_mujoco, self.offset = np.zeros((robot.nv, robot.nv)), np.zeros(robot.nv)
        self.to_mujoco[plant._in_qvel, np.arange(robot.nv)] = 1
        if robot.description.base == "free":
            self.to_mujoco[:3, :3] = plant.base_rotation
            self.offset[:3] = plant.base_rotation @ np.cross(v[3:6], v[:3])
        mass = np.zeros((robot.nv, robot.nv))
        for row, unit in zip(mass, np.eye(robot.nv), strict=True):
            mujoco.mj_mulM(model, data, row, unit)
        self.mass = self.to_mujoco.T @ mass @ self.to_mujoco
        self.bias = self.to_mujoco.T @ (data.qfrc_bias - data.qfrc_passive + mass @ self.offset)

    def point(self, position, body):
        """The 6-row Jacobian and drift of a point fixed in a body."""
        jacobian, rate = np.zeros((2, 6, self.robot.nv))
        mujoco.mj_jac(self.model, self.data, jacobian[:3], jacobian[3:], position, body)
        mujoco.mj_jacDot(self.model, self.data, rate[:3], rate[3:], position, body)
        return jacobian @ self.to_mujoco, rate @ self.data.qvel + jacobian @ self.offset

    def site(self, name):
        """Position, Jacobian and drift."""
        position = self.data.site(name).xpos.copy()
        return position, *self.point(position, self.model.site(name).bodyid[0])

    def base(self):
        return self.plant.base_position.copy(), *self.point(self.plant.base_position, 1)

    def loops(self):
        rows = [
            (self.site(f"{loop.name}/a"), self.site(f"{loop.name}/b"), loop.rows)
            for loop in self.robot.description.loops
        ]
        return tuple(np.concatenate([(b[k] - a[k])[:count] for a, b, count in rows]) for k in (1, 2))

    def contact_jacobian(self):
        rows = []
        for index, contact in enumerate(self.robot.description.contacts):
            site = self.data.site(f"{contact.name}/contact")
            axes = site.xmat.reshape(3, 3) if contact.half_size else np.eye(3)
            jacobian, _ = self.point(site.xpos - [0, 0, contact.radius], self.model.site(site.name).bodyid[0])
            rows += list(
                np.r_[axes.T @ jacobian[:3], axes.T @ jacobian[3:]][
                    self.robot.force_axis[self.robot.force_contact == index]
                ]
            )
        return np.array(rows)

    def accelerate(self, torques, forces):
        """q̈ by MuJoCo's own forward dynamics and loop constraints."""
        self.model.actuator_ctrllimited[:] = False
        self.data.ctrl[:] = torques
        self.data.qfrc_applied[:] = np.linalg.solve(self.to_mujoco.T, self.contact_jacobian().T @ forces)
        mujoco.mj_forward(self.model, self.data)
        return np.linalg.solve(self.to_mujoco, self.data.qacc - self.offset)
