import gc
import os
from pathlib import Path

import pytest
from support.limbs import LIMBS

from mft_wbc.mft import MftSettings, preferable_polyhedra
from mft_wbc.model import FiveBarBiped, Robot, RobotSettings

collect_ignore = [] if os.environ.get("MFT_WBC_ROS") else ["ros"]  # make test runs those in the built workspace
gc.set_threshold(50_000)  # Numba makes millions of objects, and little garbage


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    parts = [line for line in Path(__file__).with_name("long_tests.txt").read_text().splitlines() if line[0] != "#"]
    for item in items:
        if any(part in item.nodeid for part in parts):
            item.add_marker(pytest.mark.long)


@pytest.fixture(scope="session")
def biped():
    return Robot(FiveBarBiped().describe())


@pytest.fixture(scope="session")
def spatial_biped():
    return Robot(RobotSettings(name="spatial_biped").describe(), rigid=True)


@pytest.fixture(scope="session")
def hexagons(biped):
    return preferable_polyhedra(biped)


@pytest.fixture(scope="session")
def delta():
    robot = Robot(LIMBS["delta"](), rigid=True)
    return robot, *preferable_polyhedra(robot, MftSettings(space="cartesian"))


@pytest.fixture(scope="session")
def data():
    """Robots, bags and stances made by other people."""
    folder = Path(os.environ.get("MFT_WBC_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("third-party test data not found; set MFT_WBC_TEST_DATA")
    return folder


@pytest.fixture
def example(data, monkeypatch):
    """From the name of one of those robots to its config under examples/."""
    monkeypatch.setenv("MFT_WBC_ROBOTS", str(data / "robots"))
    return lambda name: Path(__file__).parents[1] / "examples" / "robots" / f"{name}.yaml"
