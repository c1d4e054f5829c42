"""What model/_views.py relies on inside Pinocchio. A failure here means that a new version has moved it."""

from types import SimpleNamespace

import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose
from support.robots import random_state, strider

from mft_wbc.errors import MftWbcError
from mft_wbc.model import Robot
from mft_wbc.model._views import dynamics_views, joint_views

STEP = 1e-6


def test_views_taken_once_show_what_each_algorithm_gives_later():
    robot = Robot(strider())
    model, data = robot.model, robot.model.createData()
    views = joint_views(data)._asdict() | dynamics_views(data)._asdict()
    q, v = random_state(robot, np.random.default_rng(0))
    pin.computeAllTerms(model, data, q, v)

    def afresh(algorithm, *state):
        return algorithm(model, model.createData(), *state).copy()

    placed = model.createData()
    pin.forwardKinematics(model, placed, q)
    before, after = (afresh(pin.computeCentroidalMap, pin.integrate(model, q, time * v)) for time in (-STEP, STEP))
    expected = {
        "placements": [[*placement.rotation.T, placement.translation] for placement in placed.oMi],
        "twists": afresh(pin.computeJointJacobians, q).T,
        "twist_rates": afresh(pin.computeJointJacobiansTimeVariation, q, v).T,
        "mass_matrix": afresh(pin.crba, q),
        "rigid_bias": afresh(pin.nonLinearEffects, q, v),
        "com": afresh(pin.centerOfMass, q),
        "momentum_matrix": afresh(pin.computeCentroidalMap, q),
        "momentum_matrix_rate": (after - before) / (2 * STEP),
    }
    for name, view in views.items():
        message = f"Pinocchio {pin.__version__}: the view '{name}' is not live. Adapt mft_wbc/model/_views.py."
        assert_allclose(view, expected[name], atol=1e-7, err_msg=message)


def test_placements_that_lie_otherwise_in_memory_are_refused():
    scattered = [SimpleNamespace(rotation=block[:3], translation=block[4]) for block in np.zeros((2, 5, 3))]
    with pytest.raises(MftWbcError, match="lays out its placements in an unknown way"):
        joint_views(SimpleNamespace(oMi=scattered))
