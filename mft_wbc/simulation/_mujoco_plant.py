"""The simulated robot's rigid bodies, in MuJoCo."""

import math

import mujoco
import numpy as np

from mft_wbc._kernels import Array, indices
from mft_wbc.errors import InputError, MftWbcError
from mft_wbc.model import Robot
from mft_wbc.simulation._plant import Plant
from mft_wbc.simulation._scenario import TICK
from mft_wbc.simulation._scene import Scene
from mft_wbc.simulation.export._mjcf import QPOS_ORDER, TIMESTEP, to_mjcf

_SUBSTEPS = round(TICK / TIMESTEP)


class MujocoPlant(Plant):
    def __init__(self, scene: Scene) -> None:
        robot, description = scene.robot, scene.description
        try:
            self.model = model = mujoco.MjModel.from_xml_string(to_mjcf(scene))
        except ValueError as error:
            raise InputError(f"MuJoCo refuses the robot: {' '.join(str(error).split())}") from None
        self.data = data = mujoco.MjData(model)
        self._free = not robot._planar
        self._in_qpos, self._in_qvel = _layout(robot, model)
        self.q, self.v, self.imu = scene.start.copy(), np.zeros(robot.nv), np.zeros(10)
        self._qpos, self._qvel, self._ctrl, self._sensors = data.qpos, data.qvel, data.ctrl, data.sensordata
        body = model.body(description.links[0].name).id
        self.base_position: Array = data.xpos[body]
        self.base_rotation: Array = data.xmat[body].reshape(3, 3)
        self.base_velocity: Array = data.qvel[:3]
        self._push = data.xfrc_applied[body]
        self._sites = data.site_xpos
        self._feet = [model.site(f"{name}/contact").id for name in robot.contact_names]
        self._pins = [(model.site(f"{x.name}/a").id, model.site(f"{x.name}/b").id) for x in description.loops]
        self._foot_of_geom = {model.geom(f"{name}/foot").id: k for k, name in enumerate(robot.contact_names)}
        self.hold()

    def hold(self) -> None:
        self.place(self.q, np.zeros(len(self.v)))
        self.imu[7:] = -self.model.opt.gravity @ self.data.site("imu").xmat.reshape(3, 3)

    def place(self, q: Array, v: Array) -> None:
        """Put the robot in a state."""
        self._qpos[self._in_qpos], self._qvel[self._in_qvel] = q, v
        if self._free:
            mujoco.mju_rotVecQuat(self._qvel[:3], np.array(v[:3]), self._qpos[3:7])
        self._observe()

    def step(self, torques: Array, push: float) -> None:
        self._ctrl[:] = torques
        self._push[0] = push
        time, specific_force = self.data.time, self.imu[7:]
        specific_force.fill(0.0)
        for substep in range(_SUBSTEPS):
            if substep:
                mujoco.mj_step1(self.model, self.data)
            mujoco.mj_step2(self.model, self.data)
            specific_force += self._sensors[7:]
        specific_force /= _SUBSTEPS
        self._observe()
        if self.data.time < time + 0.9 * TICK:  # MuJoCo starts again from zero when it diverges
            raise MftWbcError(f"the simulation diverged at {time:.3f} s; check the robot's masses and inertias")

    def _observe(self) -> None:
        mujoco.mj_step1(self.model, self.data)
        self._qpos.take(self._in_qpos, out=self.q)
        self._qvel.take(self._in_qvel, out=self.v)
        if self._free:
            self.v[:3] = self.v[:3] @ self.base_rotation
        self.imu[:3], self.imu[3], self.imu[4:7] = self._sensors[1:4], self._sensors[0], self._sensors[4:7]

    def foot_height(self, contact: int) -> float:
        return self._sites.item(self._feet[contact], 2)

    def loop_gap(self) -> float:
        sites = self._sites.tolist()
        return max((math.dist(sites[a], sites[b]) for a, b in self._pins), default=0.0)

    def touching(self) -> set[int]:
        return {
            self._foot_of_geom[geom] for geom in self.data.contact.geom.ravel().tolist() if geom in self._foot_of_geom
        }


def _layout(robot: Robot, model: mujoco.MjModel) -> tuple[np.ndarray, np.ndarray]:
    """For each entry of q and v, its place in MuJoCo's, whose quaternions have w first."""
    in_qpos, in_qvel = [], []
    for name, joint in zip(list(robot.model.names)[1:], list(robot.model.joints)[1:], strict=True):
        in_qpos += [model.joint(name).qposadr[0] + k for k in np.argsort(QPOS_ORDER[joint.nq])]
        in_qvel += [model.joint(name).dofadr[0] + k for k in range(joint.nv)]
    return indices(in_qpos), indices(in_qvel)
