import numpy as np
import pytest
from scipy.linalg import null_space
from support.five_bar import solve_leg
from support.limbs import LIMBS
from support.oracle import Oracle

from mft_wbc.mft import MftSettings
from mft_wbc.mft._grid import Judge
from mft_wbc.model import Dynamics, FiveBarBiped, Robot


@pytest.fixture(scope="module")
def judge(biped):
    return Judge(biped, biped.description.limbs[0], MftSettings())


@pytest.mark.parametrize(
    ("height", "expected"),
    [(0.38, (0.977, 0.899)), (0.42, (0.861, 0.781)), (0.44, (0.745, 0.684)), (0.46, (0.551, 0.535))],
)
def test_indices_with_the_foot_below_the_hips(judge, height, expected):
    posture = judge.model.reach_for(np.array([0, -height]), judge.model.home)
    assert (posture.input_index, posture.output_index) == pytest.approx(expected, abs=1e-3)


def test_the_grid_agrees_with_the_closed_form(hexagons):
    grid = hexagons[0].grid
    hips, _, input_index, output_index = solve_leg(FiveBarBiped(), grid.foot)
    np.testing.assert_allclose(grid.driven, hips, atol=1e-5)
    np.testing.assert_allclose(grid.lti, np.minimum(input_index, output_index), atol=1e-5)


def test_raci_is_the_worst_torque_over_all_directions_by_mujocos_dynamics(biped, judge):
    posture = judge.model.reach_for(np.array([0.1, -0.35]), judge.model.home)
    oracle, leg = Oracle(biped, posture.q, np.zeros(11)), slice(3, 7)
    loop, foot = oracle.loops()[0][[0, 2], leg], oracle.site("left/contact")[1][[0, 2], leg]
    angles = np.linspace(0, 2 * np.pi, 2000)
    accelerations = np.linalg.solve(
        np.r_[loop, foot], np.r_[np.zeros((2, 2000)), 60 * np.array([np.cos(angles), np.sin(angles)])]
    )
    needed = oracle.mass[leg, leg] @ accelerations + oracle.bias[leg, None]
    torques = np.linalg.solve(np.c_[np.eye(4)[:, [0, 2]], loop.T], needed)[:2]
    assert judge.indices(posture)[1] == pytest.approx(np.abs(torques).max() / np.sqrt(0.0525), rel=1e-5)
    assert judge.max_raci == pytest.approx(174.54, abs=0.05)


@pytest.mark.parametrize(
    ("name", "asked"), [("five_bar", 60), ("delta", 60), ("with_hip", 60), ("four_bar", 100), ("ankle", 100)]
)
def test_raci_of_any_limb_is_the_worst_torque_over_sampled_accelerations(name, asked):
    """By the whole tree's equations, for a foot in a tilted plane or in space, and for outputs that turn."""
    robot, random = Robot(LIMBS[name](turn=(0.3, 0.1, -0.4)), rigid=True), np.random.default_rng(0)
    judge = Judge(robot, robot.description.limbs[0], MftSettings())
    model, dynamics = judge.model, Dynamics(robot)
    posture = model.drive_to(model.home.driven + 0.1, model.home)
    dynamics.update(posture.q, np.zeros(robot.nv))
    held = np.eye(robot.nv)[[*range(6), *np.setdiff1d(robot.layout.driven_v, model.driven_v)]]
    motions = null_space(np.r_[dynamics.loops.jacobian, held], 1e-8)
    motions = motions @ np.linalg.inv(motions[model.driven_v])
    output = dynamics.frames.jacobian[1, slice(3) if asked == 60 else slice(3, 6)] @ motions
    accelerations = np.linalg.solve(np.linalg.qr(output)[1], random.normal(size=(len(model.driven_v), 20000)))
    accelerations *= asked / np.linalg.norm(output @ accelerations, axis=0)
    torques = motions.T @ (dynamics.mass_matrix @ motions @ accelerations + dynamics.bias[:, None])
    assert judge.indices(posture)[1] == pytest.approx(np.abs(torques).max() / np.sqrt(0.05), rel=2e-3)
