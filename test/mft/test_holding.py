"""``PreferableSpace`` on limbs that the biped does not have."""

import numpy as np
import pinocchio as pin
import pytest
from support.limbs import LIMBS, mirrored_pair
from support.robots import random_state

from mft_wbc.control import FootPosition, LoopClosure, PreferableSpace, WholeBodyController
from mft_wbc.errors import InputError
from mft_wbc.estimation import State
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Dynamics, Robot
from mft_wbc.model._limb import LimbModel
from mft_wbc.planning import Reference


@pytest.mark.parametrize(
    ("description", "spaces"),
    [
        (LIMBS["delta"](), ["cartesian"]),
        (LIMBS["with_hip"](), ["cartesian"]),
        (LIMBS["behind_hip"](turn=(0.2, 0.1, 0.3), shift=(0.1, 0.2, 0)), ["cartesian"]),
        (LIMBS["cylinder"](), ["joint"]),
        (mirrored_pair(), ["cartesian", "joint"]),
    ],
)
def test_the_rows_predict_each_limbs_coordinates(description, spaces):
    robot, random, dt = Robot(description, rigid=True), np.random.default_rng(0), 1e-4
    polyhedra = [
        Polyhedron(limb.name, space, random.normal(size=(4, len(limb.joints))), random.normal(size=4))
        for limb, space in zip(description.limbs, spaces, strict=True)
    ]
    controller, state = WholeBodyController(robot, [], [PreferableSpace(polyhedra, horizon=0.05)]), State.blank(robot)
    state.q[:], state.v[:] = random_state(Robot(description), random, spread=0.05)
    controller.step(state, Reference(robot))
    acceleration, expected = random.normal(size=robot.nv), []
    path = np.array([pin.integrate(robot.model, state.q, t * state.v + t**2 / 2 * acceleration) for t in (-dt, 0, dt)])
    for limb, polyhedron in zip(description.limbs, polyhedra, strict=True):
        model = LimbModel(robot, limb)
        before, now, after = path[:, model.driven_q] if polyhedron.space == "joint" else model.feet(path)
        ahead = now + 0.05 * (after - before) / (2 * dt) + 0.05**2 / 2 * (before - 2 * now + after) / dt**2
        expected += list(polyhedron.A @ ahead - polyhedron.b)
    problem, count = controller._problem, len(expected)
    excess = problem.matrix[-count:, : robot.nv] @ acceleration - problem.upper[-count:]
    assert 0.05**2 / 2 * excess == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("direction", [(0, 0, -1), (0.8, 0.6, 0)])
def test_a_deltas_foot_stops_at_the_polyhedron(delta, direction):
    """The robot floats, and its foot is sent to a place, as seen from the base, that is outside."""
    robot, solid = delta
    model, dynamics = LimbModel(robot, robot.description.limbs[0]), Dynamics(robot)
    goal = model.home.foot + (0.09 if direction[2] else 0.2) * np.array(direction)

    def excess(limits):
        controller = WholeBodyController(robot, [FootPosition("foot"), LoopClosure()], limits)
        state, reference, feet = State.blank(robot), Reference(robot), []
        reference.support[:] = 0
        for tick in range(700):
            dynamics.update(state.q, state.v)
            target = model.home.foot + min(tick / 400, 1) * (goal - model.home.foot)
            frames = dynamics.frames
            reference.feet[0] = frames.position[0] + frames.rotation[0] @ target, frames.velocity[0, :3], (0, 0, -9.81)
            state.v[:] += 1e-3 * controller.step(state, reference).accelerations
            state.q[:] = pin.integrate(robot.model, state.q, 1e-3 * state.v)
            feet.append(model.feet(state.q[None])[0])
        return (feet @ solid.A.T - solid.b).max(axis=1)

    held = excess([PreferableSpace(solid, weight=1e5)])
    assert excess([]).max() > 0.02
    assert abs(held.max()) < 1e-3


def test_a_limb_with_no_foot_takes_no_cartesian_polyhedron():
    limit = PreferableSpace(Polyhedron("limb", "cartesian", np.eye(2), np.ones(2)))
    with pytest.raises(InputError, match="must be in joint space"):
        WholeBodyController(Robot(LIMBS["ankle"](), rigid=True), [], [limit])
