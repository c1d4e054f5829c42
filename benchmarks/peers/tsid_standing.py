"""The same standing problem in TSID, without MFT rows, joint limits, joint damping or a cost on changes of force."""

from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
from joint_order import states
from tsid import tsid_pywrap as tsid
from tsid_peer import Tsid, _sample
from worker import serve


class StandingTsid(Tsid):
    """A line foot is a point contact at each end."""

    def __init__(self, urdf: Path, setup: dict[str, Any], ticks: dict[str, np.ndarray]) -> None:
        self.ticks, gains = ticks, setup["controller"]
        model = pin.buildModelFromUrdf(str(urdf), pin.JointModelFreeFlyer())
        joints = list(model.names)[2:]
        model.armature = np.r_[np.zeros(6), [setup["armature"][setup["joints"].index(name)] for name in joints]]
        feet = zip(setup["feet"], setup["half_length"], strict=True)
        ends = [_add_end(model, foot, sign * length) for foot, length in feet for sign in (1, -1)]
        self.states = states(joints, setup["joints"], ticks)
        self.driven = [joints.index(name) for name in setup["driven"]]
        self.robot = robot = tsid.RobotWrapper(model, tsid.FLOATING_BASE_SYSTEM, False)
        self.problem = problem = tsid.InverseDynamicsFormulationAccForce("standing", robot, False)
        problem.computeProblemData(0.0, *self.states[0])
        self.kept = []
        for name in setup["loops"]:
            loop = tsid.ContactTwoFramePositions(name, robot, f"{name}_a", f"{name}_b", -1e4, 1e4)
            problem.addRigidContact(loop, 1e-8, gains["loop_weight"], 1)
            self.kept.append(loop)
        friction, most = gains["friction"] / np.sqrt(2), gains["max_load"] * setup["weight"]
        for name in ends:
            contact = tsid.ContactPoint(name, robot, name, np.array([0, 0, 1.0]), friction, 0, most)
            contact.setKd(np.full(3, gains["stance_kd"]))
            contact.useLocalFrame(False)
            contact.setRegularizationTaskWeightVector(np.ones(3))
            problem.addRigidContact(contact, 2 * gains["force_weight"], gains["stance_weight"] / 2, 1)
            self.kept.append(contact)
        bound, home = np.zeros((2, robot.na))
        bound[self.driven], home[self.driven] = setup["max_torque"], setup["posture"]
        self.bounds = tsid.TaskActuationBounds("torques", robot)
        self.bounds.setBounds(-bound, bound)
        problem.addActuationTask(self.bounds, 1.0, 0, 0.0)

        base = setup["base"]
        self.height = self._tracking(base, [0, 0, 1, 0, 0, 0], gains["height_kp"], gains["height_kd"])
        self.orientation = self._tracking(base, [0, 0, 0, 1, 1, 1], gains["orientation_kp"], gains["orientation_kd"])
        self.com = tsid.TaskComEquality("com", robot)
        self.com.setMask(np.array([1.0, 1, 0]))
        self.momentum = tsid.TaskAMEquality("momentum", robot)
        self.momentum.setKp(np.full(3, gains["momentum_kd"]))
        self.momentum.setReference(tsid.TrajectorySample(3))
        self.posture = tsid.TaskJointPosture("posture", robot)
        self.posture.setKp(np.full(robot.na, gains["posture_kp"]))
        self.posture.setKd(np.full(robot.na, gains["posture_kd"]))
        self.posture.setMask(np.sign(bound))
        self.posture.setReference(tsid.TrajectoryEuclidianConstant("home", home).computeNext())
        for key in ("height", "orientation", "com", "momentum", "posture"):
            problem.addMotionTask(getattr(self, key), gains[f"{key}_weight"], 1, 0.0)
        self.solver = tsid.SolverHQuadProgFast("solver")

    def prepare(self, tick: int) -> None:
        ticks, self.state = self.ticks, self.states[tick]
        base, com = _sample(np.outer(ticks["base_height"][tick], [0, 0, 1])), tsid.TrajectorySample(3)
        base.value(np.r_[self.state[0][:2], ticks["base_height"][tick, 0], ticks["base_rotation"][tick].T.ravel()])
        com.second_derivative(ticks["com"][tick, 2])  # the planner's feedback is all in the acceleration
        self.targets = [(self.height, base), (self.orientation, base), (self.com, com)]


def _add_end(model: pin.Model, foot: str, along: float) -> str:
    frame, name = model.frames[model.getFrameId(foot)], f"{foot} {along:+}"
    placement = frame.placement * pin.SE3(np.eye(3), np.array([along, 0, 0]))
    model.addFrame(pin.Frame(name, frame.parentJoint, placement, pin.FrameType.OP_FRAME))
    return name


if __name__ == "__main__":
    serve(StandingTsid)
