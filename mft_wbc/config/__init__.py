"""Every setting, the file that overrides them, and the parts of the loop that they stand for."""

from mft_wbc.config._assembly import (
    configured_controller,
    configured_planner,
    configured_polyhedra,
    configured_robot,
)
from mft_wbc.config._config import Config, load_config
from mft_wbc.config._fitting import configured_mft, fitted
from mft_wbc.config._multi_contact import IkSettings, MultiContactSettings
from mft_wbc.config._robot_choice import config_with_robot
from mft_wbc.config._simulation import SimulationSettings
from mft_wbc.config._starting_config import starting_config

__all__ = ["Config", "load_config"]
__internal__ = [
    "IkSettings",
    "MultiContactSettings",
    "SimulationSettings",
    "config_with_robot",
    "configured_controller",
    "configured_mft",
    "configured_planner",
    "configured_polyhedra",
    "configured_robot",
    "fitted",
    "starting_config",
]
