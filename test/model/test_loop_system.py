import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.robots import ALL_ROBOTS, random_state

from mft_wbc.kernels import bind
from mft_wbc.model import Dynamics, Robot
from mft_wbc.model._loop_system import loop_system, solve_loops


@pytest.mark.parametrize("rigid", [False, True])
@pytest.mark.parametrize("name", ALL_ROBOTS)
def test_the_blocks_solve_the_whole_system(name, rigid):
    robot, random = Robot(ALL_ROBOTS[name](), rigid=rigid), np.random.default_rng(0)
    dynamics, passive, driven = Dynamics(robot), robot.layout.passive_v, robot.layout.driven_v
    system, jacobian = loop_system(dynamics.kinematics, passive, robot.loop_rank, driven, 2), dynamics.loops.jacobian
    for _ in range(3):
        dynamics.update(*random_state(robot, random))
        assert not jacobian[~dynamics.kinematics.loop_pattern].any()
        system.right[:] = random.normal(size=(2, len(passive))) @ jacobian[:, passive].T
        bind(solve_loops, system, jacobian)()
        assert_allclose(system.solutions @ jacobian.T, system.right, atol=1e-7)
        assert not np.delete(system.solutions, passive, axis=1).any()
        assert_allclose(system.motions @ jacobian.T, 0.0, atol=1e-7)
        assert np.linalg.matrix_rank(system.motions) == robot.mobility - robot.layout.base_nv
        assert_allclose(system.motions[-len(driven) :, driven], np.eye(len(driven)))
        assert system.independent.sum() == robot.loop_rank


def test_each_leg_of_the_biped_is_a_block(biped):
    system = loop_system(Dynamics(biped).kinematics, biped.layout.passive_v, biped.loop_rank, biped.layout.driven_v)
    assert system.blocks.rank.tolist() == system.blocks.inputs.counts.tolist() == [2, 2]
