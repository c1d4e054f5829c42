"""The simulated robot's rigid bodies, in MuJoCo."""

import math

import mujoco
import numpy as np

from mft_wbc.errors import InputError, MftWbcError
from mft_wbc.export import QPOS_ORDER, to_mjcf
from mft_wbc.kernels import Array, Indices, indices
from mft_wbc.model import Robot
from mft_wbc.model.loading.mjcf import driven_joint
from mft_wbc.scene import TICK, Scene
from mft_wbc.simulation._loose_joints import BACKLASH, Bearings, loosen
from mft_wbc.simulation._own_mjcf import PREFIX, compile_own
from mft_wbc.simulation._plant import Plant
from mft_wbc.simulation._their_mjcf import compile_in_world


class MujocoPlant(Plant):
    def __init__(self, scene: Scene) -> None:
        robot, description = scene.robot, scene.description
        self.model = model = compile_own(scene.mjcf, scene) if scene.mjcf else _compile_export(scene)
        ours = PREFIX if scene.mjcf else ""
        self.data = data = mujoco.MjData(model)
        self._free = description.base == "free"
        self._substeps = round(TICK / model.opt.timestep)
        whole = model.opt.integrator == mujoco.mjtIntegrator.mjINT_RK4  # mj_step2 would fall back to Euler
        self._integrate = mujoco.mj_step if whole else mujoco.mj_step2
        driven = [driven_joint(model, index) for index in range(model.nu)]
        self._motors = indices([driven.index(name) for name in robot.actuator_names])
        self._gears = (model.actuator_gear[:, 0] * model.actuator_gainprm[:, 0])[self._motors]
        self._in_qpos, self._in_qvel = _layout(robot, model)
        self.q, self.v, self.imu = scene.start.copy(), np.zeros(robot.nv), np.zeros(10)
        self._driven_q, self._driven_v = robot.layout.driven_q, robot.layout.driven_v
        self._play: tuple[Indices, Indices] | None = None
        if scene.flaws.backlash:
            plays = [model.joint(name + BACKLASH) for name in robot.actuator_names]
            self._play = indices([play.qposadr[0] for play in plays]), indices([play.dofadr[0] for play in plays])
            self._motor_state = self.q.copy(), self.v.copy()
        self._bearings = Bearings(model, data, scene)
        self._qpos, self._qvel, self._ctrl = data.qpos, data.qvel, data.ctrl
        self._sensors = data.sensordata[model.sensor(f"{ours}orientation").adr[0] :][:10]
        self._imu_rotation = data.site(f"{ours}imu").xmat.reshape(3, 3)
        body = model.body(description.links[0].name).id
        self.base_position: Array = data.xpos[body]
        self.base_rotation: Array = data.xmat[body].reshape(3, 3)
        self.base_velocity: Array = data.qvel[model.body_dofadr[body] :][:3] if robot.layout.base_nv else np.zeros(3)
        self._push = data.xfrc_applied[body]
        self._own_qvel = model.body_rootid[model.dof_bodyid] == body
        own_joints = model.body_rootid[model.jnt_bodyid] == body
        self._own_qpos = np.repeat(own_joints, np.diff(model.jnt_qposadr, append=model.nq))
        self._sites = data.site_xpos
        self._feet = [model.site(f"{ours}{name}/contact").id for name in robot.contact_names]
        self._pins = [[model.site(f"{ours}{x.name}/{end}").id for end in "ab"] for x in description.loops]
        welded = model.body_weldid[model.geom_bodyid]
        self._feet_of_geom: list[list[int]] = [[] for _ in welded]
        self._on_robot: list[bool] = (model.body_rootid[model.geom_bodyid] == body).tolist()
        for k, contact in enumerate(description.contacts):
            own = np.flatnonzero(welded == model.body(contact.link).id)
            for geom in own if scene.mjcf else [model.geom(f"{contact.name}/foot").id]:
                self._feet_of_geom[geom].append(k)
        self.hold()

    def hold(self) -> None:
        self.place(self.q, np.zeros(len(self.v)))
        self.imu[7:] = -self.model.opt.gravity @ self._imu_rotation

    def place(self, q: Array, v: Array) -> None:
        """Put the robot in a state. Other bodies stay as they are."""
        self._qpos[self._own_qpos] = self._qvel[self._own_qvel] = 0.0  # any play is at its middle
        self._qpos[self._in_qpos], self._qvel[self._in_qvel] = q, v
        if self._free:
            mujoco.mju_rotVecQuat(self.base_velocity, np.array(v[:3]), np.roll(q[3:7], 1))
        self._observe()

    def step(self, torques: Array, push: float, sideways: float = 0.0, upward: float = 0.0) -> None:
        self._ctrl[self._motors] = torques / self._gears
        self._push[0], self._push[1], self._push[2] = push, sideways, upward
        time, specific_force = self.data.time, self.imu[7:]
        specific_force.fill(0.0)
        for substep in range(self._substeps):
            if substep:
                mujoco.mj_step1(self.model, self.data)
            self._integrate(self.model, self.data)
            specific_force += self._sensors[7:]
        specific_force /= self._substeps
        self.bearing_load = self._bearings.update()
        self._observe()
        if self.data.time < time + 0.9 * TICK:  # MuJoCo starts again from zero when it diverges
            raise MftWbcError(f"the simulation diverged at {time:.3f} s; check the robot's masses and inertias")

    def _observe(self) -> None:
        mujoco.mj_step1(self.model, self.data)
        self._qpos.take(self._in_qpos, out=self.q)
        self._qvel.take(self._in_qvel, out=self.v)
        if self._play:
            self._motor_state[0][:], self._motor_state[1][:] = self.q, self.v
            self.q[self._driven_q] += self._qpos[self._play[0]]
            self.v[self._driven_v] += self._qvel[self._play[1]]
        if self._free:
            self.v[:3] = self.v[:3] @ self.base_rotation
        self.imu[:3], self.imu[3] = self._sensors[1:4], self._sensors[0]  # MuJoCo's quaternion has w first
        self.imu[4:7] = self._sensors[4:7]  # the gyro

    def at_the_motors(self) -> tuple[Array, Array]:
        return self._motor_state if self._play else (self.q, self.v)

    def foot_position(self, contact: int) -> list[float]:
        return self._sites[self._feet[contact]].tolist()

    def loop_gap(self) -> float:
        sites = self._sites.tolist()
        return max((math.dist(sites[a], sites[b]) for a, b in self._pins), default=0.0)

    def touching(self) -> set[int]:
        found = set()
        for index, (a, b) in enumerate(self.data.contact.geom.tolist()):
            if self._on_robot[a] and self._on_robot[b]:  # the robot touches itself
                continue
            feet = self._feet_of_geom[a] or self._feet_of_geom[b]
            if len(feet) == 1:
                found.add(feet[0])
            elif feet:
                found.add(self._nearest(feet, self.data.contact.pos[index]))
        return found

    def _nearest(self, feet: list[int], point: Array) -> int:
        """Choose among feet that share one geom, such as a heel and a toe."""
        return min(feet, key=lambda foot: math.dist(self._sites[self._feet[foot]], point))


def _compile_export(scene: Scene) -> mujoco.MjModel:
    try:
        spec = mujoco.MjSpec.from_string(to_mjcf(scene))
        loosen(spec, scene)
        return compile_in_world(spec, scene, scene.world) if scene.world else spec.compile()
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"MuJoCo refuses the robot: {' '.join(str(error).split())}") from None


def _layout(robot: Robot, model: mujoco.MjModel) -> tuple[np.ndarray, np.ndarray]:
    """For each entry of q and v, its place in MuJoCo's, whose quaternions have w first."""
    in_qpos, in_qvel = [], []
    base = iter(np.flatnonzero(model.jnt_bodyid == model.body(robot.description.links[0].name).id))
    for name, joint in zip(list(robot.model.names)[1:], list(robot.model.joints)[1:], strict=True):
        own = model.joint(next(base) if joint.idx_v < robot.layout.base_nv else name)
        in_qpos += [own.qposadr[0] + k for k in np.argsort(QPOS_ORDER[joint.nq])]
        in_qvel += [own.dofadr[0] + k for k in range(joint.nv)]
    return indices(in_qpos), indices(in_qvel)
