"""Differential inverse kinematics on Pink: the five tasks of section V-B, under the limits (77)."""

import math
from collections.abc import Mapping

import numpy as np
import pink
import pinocchio as pin
from pink.limits import ConfigurationLimit, VelocityLimit
from pink.tasks import ComTask, FrameTask, PostureTask, RelativeFrameTask, Task

from mft_wbc.config import IkSettings
from mft_wbc.errors import InputError
from mft_wbc.kernels import Array
from mft_wbc.model import Kinematics, Robot, Tree, se3
from mft_wbc.multi_contact._effectors import Surface
from mft_wbc.multi_contact._paths import Goal, heading

_LOOP_WEIGHT = 100.0
"""Times a contact's."""
_SETTLING_STEPS, _SETTLING_STEP, _SETTLED = 3000, 0.05, 1e-8
_UNLIMITED = 1e30


class _LinearTask(Task):
    """``jacobian`` Δq = ``wanted``."""

    def __init__(self, jacobian: Array, weight: float = 1.0) -> None:
        super().__init__(cost=math.sqrt(weight))
        self.jacobian, self.wanted = jacobian, np.zeros(len(jacobian))

    def compute_error(self, configuration: pink.Configuration) -> Array:
        return -self.wanted

    def compute_jacobian(self, configuration: pink.Configuration) -> Array:
        return self.jacobian

    def __repr__(self) -> str:
        return f"_LinearTask(cost={self.cost})"


class WholeBodyIk:
    """Pink squares its costs, so each is the root of a weight. Loops are closed by tasks that outweigh the rest."""

    def __init__(self, robot: Robot, surfaces: Mapping[str, Surface], settings: IkSettings, period: float) -> None:
        tree = Tree(robot.description)  # Pink writes into its model
        self._model = model = tree.model
        self._period, self._home, self._surfaces = period, robot.home, surfaces
        model.names[1] = "root_joint"
        self._limbs = {
            limb: FrameTask(self._frame(surface.joint, surface.placement), 1.0, 1.0)
            for limb, surface in surfaces.items()
        }
        self._com, posture = ComTask(math.sqrt(settings.com_weight)), PostureTask(math.sqrt(settings.posture_weight))
        posture.gain = settings.posture_gain
        posture.set_target(robot.home)
        self._tasks = [*self._limbs.values(), self._com, posture, *self._loops(tree, settings)]
        self._momentum = _LinearTask(np.zeros((3, model.nv)), settings.momentum_weight)
        self._smoothness = _LinearTask(np.eye(model.nv)[6:], settings.smoothness_weight)

        lower, upper = np.full(model.nq, -_UNLIMITED), np.full(model.nq, _UNLIMITED)
        for joint in robot.description.joints:
            if joint.limits:
                index = tree.position_indices([joint.name])
                lower[index], upper[index] = joint.limits
        model.lowerPositionLimit, model.upperPositionLimit = lower, upper
        self._range = ConfigurationLimit(model, min(settings.limit_gain * period, 1.0))
        speeds = np.zeros(model.nv)
        speeds[robot.layout.driven_v] = np.minimum(robot.motors[:, 2], settings.max_joint_speed)
        self._speed = VelocityLimit(model, speeds)
        description = robot.description
        still = robot.tree.locked if description.loops or description.couplings else robot.layout.passive_v
        couplings = Kinematics(robot.tree).loops.jacobian[sum(loop.rows for loop in description.loops) :]
        rows = np.r_[np.eye(model.nv)[still], couplings[: len(description.couplings)]]
        self._still = [_LinearTask(rows)] if len(rows) else []
        self._configuration = pink.Configuration(model, model.createData(), robot.home)

    @property
    def q(self) -> Array:
        return self._configuration.q

    def pose(self, limb: str) -> pin.SE3:
        return self._configuration.get_transform_frame_to_world(self._limbs[limb].frame)

    def settle(self, com: Array, goals: Mapping[str, Goal]) -> None:
        """From the home posture to the one in which the tasks are at rest. Limbs with no goal go where they will."""
        q = self._home.copy()
        q[3:7] = pin.Quaternion(pin.rpy.rpyToMatrix(0.0, 0.0, heading(list(goals.values())))).coeffs()
        q[:3] += com - pin.centerOfMass(self._model, self._configuration.data, q)
        self._configuration.update(q)
        self._relax(com, goals)

    def resting_poses(self, com: Array, goals: Mapping[str, Goal]) -> dict[str, pin.SE3]:
        """Where the limbs would come to rest from here. The robot stays where it is."""
        q = self.q
        self._relax(com, goals)
        poses = {limb: self.pose(limb) for limb in self._limbs}
        self._configuration.update(q)
        return poses

    def step(self, com: Array, goals: Mapping[str, Goal]) -> None:
        """One sample on."""
        self._aim(com, goals)
        self._momentum.jacobian = pin.computeCentroidalMap(self._model, self._configuration.data, self.q)[3:]
        step = self._solve([*self._tasks, self._momentum, self._smoothness], [self._range, self._speed])
        for task in (self._momentum, self._smoothness):
            task.wanted = task.jacobian @ step
        self._configuration.integrate_inplace(step, 1.0)

    def _relax(self, com: Array, goals: Mapping[str, Goal]) -> None:
        self._aim(com, goals)
        tasks = [task for task in self._tasks if task not in [self._limbs[x] for x in self._limbs if x not in goals]]
        for _ in range(_SETTLING_STEPS):
            step = self._solve(tasks, [self._range])
            self._configuration.integrate_inplace(step, _SETTLING_STEP / max(np.abs(step).max(), _SETTLING_STEP))
            if np.abs(step).max() < _SETTLED:
                break

    def _aim(self, com: Array, goals: Mapping[str, Goal]) -> None:
        self._com.set_target(com)
        for limb, goal in goals.items():
            length, width = self._surfaces[limb].half_size  # a line may roll, and a point turn any way
            task = self._limbs[limb]
            task.cost = math.sqrt(goal.weight) * (np.array([1, 1, 1, width, length, length + width]) > 0)
            task.gain = goal.gain
            task.set_target(goal.pose)

    def _solve(self, tasks: list[Task], limits: list[pink.limits.Limit]) -> Array:
        """Δq."""
        try:
            return self._period * pink.solve_ik(
                self._configuration, tasks, self._period, "daqp", 1e-9, limits, None, self._still, primal_tol=1e-10
            )
        except pink.PinkError as error:
            raise InputError(f"the IK failed: {str(error).splitlines()[0]}") from None

    def _frame(self, joint: int, placement: pin.SE3) -> str:
        name = f"frame {self._model.nframes}"
        self._model.addFrame(pin.Frame(name, joint, 0, placement, pin.FrameType.OP_FRAME))
        return name

    def _loops(self, tree: Tree, settings: IkSettings) -> list[Task]:
        tasks: list[Task] = []
        for loop in tree.description.loops:
            a = self._frame(tree.link_ids[loop.link_a], se3(loop.placement_a))
            b = self._frame(tree.link_ids[loop.link_b], se3(loop.placement_b))
            cost = math.sqrt(_LOOP_WEIGHT * settings.contact_weight)
            orientation_cost = cost if loop.kind == "weld" else 0.0
            task = RelativeFrameTask(a, b, cost, orientation_cost)
            task.set_target(pin.SE3.Identity())
            tasks.append(task)
        return tasks
