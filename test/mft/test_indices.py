import numpy as np
import pytest
from support.five_bar import solve_leg
from support.oracle import Oracle
from support.robots import ROBOTS

from mft_wbc.errors import InputError
from mft_wbc.mft import MftSettings
from mft_wbc.mft._grid import Judge
from mft_wbc.mft._indices import transmission_indices
from mft_wbc.model import FiveBarBiped, Limb, Robot
from mft_wbc.model._limb import LimbModel


@pytest.fixture(scope="module")
def judge(biped):
    return Judge(biped, biped.description.limbs[0], MftSettings())


@pytest.mark.parametrize(
    ("height", "expected"),
    [(0.38, (0.977, 0.899)), (0.42, (0.861, 0.781)), (0.44, (0.745, 0.684)), (0.46, (0.551, 0.535))],
)
def test_indices_with_the_foot_below_the_hips(judge, height, expected):
    posture = judge.model.reach_for(np.array([0, -height]), judge.model.home)
    assert transmission_indices(posture.jacobian, posture.crank_velocity) == pytest.approx(expected, abs=1e-3)


def test_the_grid_agrees_with_the_closed_form(hexagons):
    grid = hexagons[0]._grid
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


def test_a_limb_without_a_defined_index_says_so():
    with pytest.raises(InputError, match="no defined index"):
        LimbModel(
            Robot(ROBOTS["strider"]()),
            Limb(name="left", contact="left", joints=("left_thigh", "left_crank"), axes="xz"),
        )
