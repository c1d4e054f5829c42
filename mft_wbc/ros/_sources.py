"""The config that a launch's arguments, or a node's parameters, name."""

import functools
from pathlib import Path

from mft_wbc.config import Config, config_with_robot, configured_robot, fitted, load_config
from mft_wbc.errors import InputError
from mft_wbc.model import Robot


def read_config(bag: str, path: str, robot: str) -> Config:
    """The file overrides the config that the bag was recorded with. Any of the three may be empty."""
    recorded = None
    if bag:
        from mft_wbc.bags import recorded_config

        recorded = recorded_config(Path(bag))
    if robot and recorded:
        raise InputError(f"robot: {bag} holds the robot that it was recorded with, so leave out robot:=")
    if robot:
        return config_with_robot(robot, Path(path) if path else None, "robot")
    return load_config(path, recorded) if path else recorded or Config()


@functools.cache
def read_robot(bag: str, path: str, robot: str) -> tuple[Robot, Config]:
    """The robot to control, and the config fitted to it. The nodes of one process share them."""
    config = read_config(bag, path, robot)
    model = configured_robot(config)
    return model, fitted(config, model)
