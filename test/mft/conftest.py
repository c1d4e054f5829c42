import pytest
from support.limbs import LIMBS

from mft_wbc.mft import MftSettings, preferable_polyhedra
from mft_wbc.model import Robot


@pytest.fixture(scope="session")
def delta():
    robot = Robot(LIMBS["delta"](), rigid=True)
    return robot, *preferable_polyhedra(robot, MftSettings(space="cartesian"))
