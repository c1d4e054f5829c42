"""The same walk in space in TSID, without MFT rows, joint limits, joint damping or a cost on changes of force."""

from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
from joint_order import states
from tsid import tsid_pywrap as tsid
from tsid_boom import Tsid, _sample
from worker import serve

UP = np.array([0, 0, 1.0])


class TsidInSpace(Tsid):
    """A line foot is a point contact at each end. A foot in the air has no force variables."""

    def __init__(self, urdf: Path, setup: dict[str, Any], walk: dict[str, np.ndarray]) -> None:
        self.walk, self.gains = walk, setup["controller"]
        gains, model = self.gains, pin.buildModelFromUrdf(str(urdf), pin.JointModelFreeFlyer())
        joints = list(model.names)[2:]
        model.armature = np.r_[np.zeros(6), [setup["armature"][setup["joints"].index(name)] for name in joints]]
        feet = list(zip(setup["feet"], setup["half_sizes"], strict=True))
        ends = {foot: [_add_end(model, foot, x), _add_end(model, foot, -x)] for foot, (x, y) in feet if x and not y}
        self.states = states(joints, setup["joints"], walk)
        self.driven = [joints.index(name) for name in setup["driven"]]
        self.robot = robot = tsid.RobotWrapper(model, tsid.FLOATING_BASE_SYSTEM, False)
        self.problem = problem = tsid.InverseDynamicsFormulationAccForce("walking", robot, False)
        problem.computeProblemData(0.0, *self.states[0])
        self.kept = []
        for name in setup["loops"]:
            loop = tsid.ContactTwoFramePositions(name, robot, f"{name}_a", f"{name}_b", -1e4, 1e4)
            problem.addRigidContact(loop, 1e-8, gains["loop_weight"], 1)
            self.kept.append(loop)
        most = gains["max_load"] * setup["weight"]
        self.contacts = [[self._contact(name, size, most) for name in ends.get(foot, [foot])] for foot, size in feet]
        self.swings = [self._swing(foot, size) for foot, size in feet]
        self.standing = [None] * len(feet)
        bound, home = np.zeros((2, robot.na))
        bound[self.driven], home[self.driven] = setup["max_torque"], setup["posture"]
        self.bounds = tsid.TaskActuationBounds("torques", robot)
        self.bounds.setBounds(-bound, bound)
        problem.addActuationTask(self.bounds, 1.0, 0, 0.0)

        base = setup["base"]
        self.height = self._tracking(base, [0, 0, 1, 0, 0, 0], gains["height_kp"], gains["height_kd"])
        self.orientation = self._tracking(base, [0, 0, 0, 1, 1, 1], gains["orientation_kp"], gains["orientation_kd"])
        self.pressure = tsid.TaskComEquality("com", robot)  # the CoM's acceleration stands for the centre of pressure
        self.pressure.setMask(np.array([1.0, 1, 0]))
        self.momentum = tsid.TaskAMEquality("momentum", robot)
        self.momentum.setKp(np.full(3, gains["momentum_kd"]))
        self.momentum.setReference(tsid.TrajectorySample(3))
        self.posture = tsid.TaskJointPosture("posture", robot)
        self.posture.setKp(np.full(robot.na, gains["posture_kp"]))
        self.posture.setKd(np.full(robot.na, gains["posture_kd"]))
        self.posture.setMask(np.sign(bound))
        self.posture.setReference(tsid.TrajectoryEuclidianConstant("home", home).computeNext())
        for key in ("height", "orientation", "pressure", "momentum", "posture"):
            problem.addMotionTask(getattr(self, key), gains[f"{key}_weight"], 1, 0.0)
        self.solver = tsid.SolverHQuadProgFast("solver")

    def _contact(self, frame: str, half_size: list[float], most: float) -> Any:
        (x, y), name, friction = half_size, f"{frame} contact", self.gains["friction"] / np.sqrt(2)
        if x and y:
            corners = np.array([[x, x, -x, -x], [y, -y, y, -y], [0, 0, 0, 0.0]])
            contact = tsid.Contact6d(name, self.robot, frame, corners, UP, friction, 0, most)
        else:
            contact = tsid.ContactPoint(name, self.robot, frame, UP, friction, 0, most)
            contact.useLocalFrame(False)
            contact.setRegularizationTaskWeightVector(np.ones(3))
        contact.setKd(np.full(contact.n_motion, self.gains["stance_kd"]))
        return contact

    def _swing(self, foot: str, half_size: list[float]) -> list[tuple[Any, float]]:
        """The tasks for a foot in the air, with their weights."""
        gains, (x, y) = self.gains, half_size
        tasks = [
            (self._tracking(foot, [1, 1, 1, 0, 0, 0], gains["swing_kp"], gains["swing_kd"]), gains["swing_weight"])
        ]
        if x:
            sole = self._tracking(foot, [0, 0, 0, bool(y), 1, 1], gains["sole_kp"], gains["sole_kd"], f"{foot} sole")
            tasks.append((sole, gains["sole_weight"] * gains["sole_swing_share"]))
        return tasks

    def prepare(self, tick: int) -> None:
        walk, self.state = self.walk, self.states[tick]
        base, com = (
            _sample(np.outer(walk["base_height"][tick], UP), walk["base_rotation"][tick]),
            tsid.TrajectorySample(3),
        )
        com.second_derivative(walk["com"][tick, 2])  # the planner's feedback is all in the acceleration
        self.targets = [(self.height, base), (self.orientation, base), (self.pressure, com)]
        for foot, swing in enumerate(self.swings):
            standing = bool(walk["support"][tick, foot] > 0)
            if standing != self.standing[foot]:
                self._switch(foot, standing)
            if not standing:
                sample = _sample(walk["feet"][tick, foot], walk["ground_rotation"][tick, foot])
                self.targets += [(task, sample) for task, _ in swing]

    def _switch(self, foot: int, standing: bool) -> None:
        problem, gains, count = self.problem, self.gains, len(self.contacts[foot])
        self.standing[foot] = standing
        for contact in self.contacts[foot]:
            if standing:
                problem.addRigidContact(contact, count * gains["force_weight"], gains["stance_weight"] / count, 1)
            else:
                problem.removeRigidContact(contact.name, 0.0)
        for task, weight in self.swings[foot]:
            if standing:
                problem.removeTask(task.name, 0.0)
            else:
                problem.addMotionTask(task, weight, 1, 0.0)


def _add_end(model: pin.Model, foot: str, along: float) -> str:
    frame, name = model.frames[model.getFrameId(foot)], f"{foot} {along:+}"
    placement = frame.placement * pin.SE3(np.eye(3), np.array([along, 0, 0]))
    model.addFrame(pin.Frame(name, frame.parentJoint, placement, pin.FrameType.OP_FRAME))
    return name


if __name__ == "__main__":
    serve(TsidInSpace)
