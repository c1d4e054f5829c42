"""The same whole-body problem in TSID, without MFT rows or joint limits."""

from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
from tsid import tsid_pywrap as tsid
from worker import serve

LEVEL = np.eye(3)


class Tsid:
    def __init__(self, urdf: Path, setup: dict[str, Any], walk: dict[str, np.ndarray]) -> None:
        self.walk, self.gains = walk, setup["controller"]
        model = pin.buildModelFromUrdf(str(urdf))
        model.armature = np.array(setup["armature"])
        self.robot = robot = tsid.RobotWrapper(model, tsid.FIXED_BASE_SYSTEM, False)
        self.problem = problem = tsid.InverseDynamicsFormulationAccForce("biped", robot, False)
        problem.computeProblemData(0.0, walk["q"][0], walk["v"][0])
        gains, self.kept = self.gains, []
        for name in setup["loops"]:
            loop = tsid.ContactTwoFramePositions(name, robot, f"{name}_a", f"{name}_b", -1e4, 1e4)
            loop.setKp(np.zeros(3))
            loop.setKd(np.zeros(3))
            problem.addRigidContact(loop, 1e-6, gains["loop_weight"], 1)
            self.kept.append(loop)
        self.driven = [model.joints[model.getJointId(name)].idx_v for name in setup["driven"]]
        bound = np.zeros(model.nv)
        bound[self.driven] = setup["max_torque"]
        self.bounds = tsid.TaskActuationBounds("torques", robot)
        self.bounds.setBounds(-bound, bound)
        problem.addActuationTask(self.bounds, 1.0, 0, 0.0)
        self.base = self._tracking(setup["base"], [0, 0, 1, 0, 1, 0], gains["height_kp"], gains["height_kd"])
        problem.addMotionTask(self.base, gains["height_weight"], 1, 0.0)
        self.swings, self.contacts = [], []
        for name in setup["feet"]:
            self.swings.append(self._tracking(name, [1, 0, 1, 0, 0, 0], gains["swing_kp"], gains["swing_kd"]))
            contact = tsid.ContactPoint(
                f"{name} contact", robot, name, np.array([0, 0, 1.0]), gains["friction"], 0, 1e3
            )
            contact.setKp(np.zeros(3))
            contact.setKd(np.full(3, gains["stance_kd"]))
            contact.useLocalFrame(False)
            self.contacts.append(contact)
        self.standing: list[bool | None] = [None] * len(self.contacts)
        self.solver = tsid.SolverHQuadProgFast("solver")

    def _tracking(self, frame: str, mask: list[int], kp: float, kd: float, name: str = "") -> Any:
        task = tsid.TaskSE3Equality(name or frame, self.robot, frame)
        task.setKp(np.full(6, kp))
        task.setKd(np.full(6, kd))
        task.setMask(np.array(mask, dtype=float))
        task.useLocalFrame(False)
        return task

    def prepare(self, tick: int) -> None:
        walk, problem = self.walk, self.problem
        self.state = walk["q"][tick], walk["v"][tick]
        self.targets = [(self.base, _sample(np.outer(walk["base_height"][tick], [0, 0, 1])))]
        for foot, (swing, contact) in enumerate(zip(self.swings, self.contacts, strict=True)):
            standing = bool(walk["support"][tick, foot] > 0)
            if standing != self.standing[foot]:
                if standing:
                    problem.removeTask(swing.name, 0.0)
                    problem.addRigidContact(contact, self.gains["force_weight"], self.gains["stance_weight"], 1)
                else:
                    problem.removeRigidContact(contact.name, 0.0)
                    problem.addMotionTask(swing, self.gains["swing_weight"], 1, 0.0)
                self.standing[foot] = standing
            if not standing:
                self.targets.append((swing, _sample(walk["feet"][tick, foot])))

    def solve(self) -> Any:
        for task, sample in self.targets:
            task.setReference(sample)
        solution = self.solver.solve(self.problem.computeProblemData(0.0, *self.state))
        return self.problem.getActuatorForces(solution) if solution.status == 0 else None

    def size(self) -> str:
        return f"{self.robot.nv} / {self.problem.nVar} / {self.problem.nEq + self.problem.nIn}"

    def torques(self, solution: Any) -> np.ndarray:
        return np.full(len(self.driven), np.nan) if solution is None else solution[self.driven]


def _sample(motion: np.ndarray, rotation: np.ndarray = LEVEL) -> Any:
    sample = tsid.TrajectorySample(12, 6)
    sample.value(np.r_[motion[0], rotation.T.ravel()])
    sample.derivative(np.r_[motion[1], 0, 0, 0])
    sample.second_derivative(np.r_[motion[2], 0, 0, 0])
    return sample


if __name__ == "__main__":
    serve(Tsid)
