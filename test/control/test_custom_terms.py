import numpy as np
import pytest

from mft_wbc.config import Config
from mft_wbc.control import (
    BaseHeight,
    BasePitch,
    ContactForceCost,
    FaultKind,
    FootPosition,
    FrictionPyramid,
    JointLimits,
    Limit,
    LoopClosure,
    PreferableSpace,
    Task,
    TorqueLimits,
    WholeBodyController,
)
from mft_wbc.errors import InputError
from mft_wbc.simulation import Scenario, simulate
from mft_wbc.simulation._run import Simulation


class Lean(Task):
    def __init__(self, pitch):
        self.pitch = pitch

    def weights(self, robot):
        return [10.0]

    def fill(self, rows, context):
        rows.matrix[0, 2] = 1.0
        rows.target[0] = 300 * (self.pitch - context.dynamics.q[2]) - 30 * context.dynamics.v[2]


class Levitate(Limit):
    """Asks for more upward acceleration than the ground may give."""

    def row_names(self, robot):
        return ["com"]

    def fill(self, rows, context):
        rows.matrix[0, : context.robot.nv] = context.dynamics.data.Jcom[2]
        rows.lower[0] = 100.0


def _controller(robot, pitch_task, *limits):
    tasks = [BaseHeight(), pitch_task, FootPosition("left"), FootPosition("right"), LoopClosure(), ContactForceCost()]
    return WholeBodyController(robot, tasks, [FrictionPyramid(mu=0.6), JointLimits(), TorqueLimits(), *limits])


def test_a_task_in_plain_python_takes_effect(biped, hexagons):
    simulation = Simulation(Scenario(1.5), Config(), _controller(biped, Lean(0.15), PreferableSpace(hexagons)))
    assert not simulation.run().fell
    assert simulation.plant.q[2] == pytest.approx(0.15, abs=0.01)


def test_repeated_qp_failure_names_the_constraints_in_conflict(biped):
    summary = simulate(Scenario(1.0), controller=_controller(biped, BasePitch(), Levitate()))
    assert (summary.fault.kind, summary.qp_failures) == (FaultKind.QP_FAILURE, 10)
    assert (
        "in conflict: FloatingBaseDynamics, FrictionPyramid (left normal force, right normal force), Levitate (com)"
        in summary.fault.detail
    )


def test_a_task_that_gives_nan_is_named(biped):
    summary = simulate(Scenario(1.0), controller=_controller(biped, Lean(np.nan)))
    assert summary.fault.detail.endswith("not finite in: Lean")


def test_a_task_that_raises_latches_a_fault(biped):
    summary = simulate(Scenario(1.0), controller=_controller(biped, Lean("forward")))
    assert summary.fault.kind is FaultKind.INTERNAL_ERROR
    assert ".fill, line " in summary.fault.detail


def test_motors_too_weak_to_stand_are_named():
    summary = simulate(
        Scenario(2.0), Config().override({"robot": {"five_bar": {"max_torque": 0.01}}, "mft": {"enabled": False}})
    )
    assert summary.fell
    assert "TorqueLimits (left_fore_hip" in summary.cause


def test_bad_terms_are_refused_when_built(biped):
    with pytest.raises(InputError, match="Valid: left, right"):
        WholeBodyController(biped, [FootPosition("middle")], [])
    with pytest.raises(InputError, match="BaseHeight: weight"):
        BaseHeight(weight=-1)
    with pytest.raises(InputError, match="unknown solver 'daq'; did you mean 'daqp'"):
        WholeBodyController(biped, [], [], solver="daq")
