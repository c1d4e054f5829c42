import numpy as np
import pytest
from support.robots import random_state

from mft_wbc.estimation import State
from mft_wbc.model import Dynamics
from mft_wbc.planning import Reference


@pytest.fixture
def situation():
    """Makes a random state and reference; ``vigour`` scales speeds and errors."""

    def make(robot, random, vigour=1.0):
        state, reference, dynamics = State.blank(robot), Reference(robot), Dynamics(robot)
        state.q[:], state.v[:] = random_state(robot, random, spread=0.4 * min(vigour, 1), speed=vigour)
        dynamics.update(state.q, state.v)
        feet = len(robot.contact_names)
        reference.base_height[:] = vigour * random.normal(0, [0.02, 0.2, 1]) + [dynamics.frames.position[0, 2], 0, 0]
        reference.com_acceleration[:] = random.normal(0, vigour), random.choice([0, 0, 1])
        reference.com[2, 0] = reference.com_acceleration[0]
        reference.base_pitch[:] = vigour * random.normal(0, [0.05, 0.3, 1])
        reference.feet[:] = vigour * random.normal(size=(feet, 3, 3)) * np.array([[0.01], [0.3], [5]])
        reference.feet[:, 0] += dynamics.frames.position[1 : 1 + feet]
        reference.support[:] = random.choice([0, 0.1, 0.5, 1, 1], feet)
        return state, reference

    return make
