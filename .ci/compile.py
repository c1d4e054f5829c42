"""Fills the cache with the tick's kernels, which each worker of the tests would otherwise compile for itself."""

import gc

from mft_wbc.config import Config
from mft_wbc.simulation import Scenario, simulate

gc.disable()  # Numba makes millions of objects, and this process is short
for name in ("biped", "spatial_biped"):
    simulate(Scenario(0.2), Config(robot={"name": name}))
