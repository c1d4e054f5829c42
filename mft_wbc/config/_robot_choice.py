"""A robot that is chosen beside a config, as by ``--robot`` or ``robot:=``."""

from pathlib import Path

from mft_wbc.config._config import Config, load_config
from mft_wbc.errors import InputError, unknown_name
from mft_wbc.model import SHIPPED_ROBOTS, anchored


def config_with_robot(robot: str, path: Path | None, option: str = "--robot") -> Config:
    """``robot`` replaces the config's ``robot.name`` or ``robot.file``. The config's other keys stay in force.

    ``option`` is how the user gave the robot, for the errors.
    """
    section = _robot_section(robot, option)
    # The config may add to a file that it does not name itself, so the file must be known as it is read.
    base = Config().override({"robot": section} if "file" in section else {})
    config = load_config(path, base) if path else base
    if config.robot.description:
        raise InputError(f"{option}: {path} holds a whole robot.description, so leave out one of the two")
    if "name" in section and config.robot.file:
        raise InputError(f"{option}: {path} is written for the robot in {config.robot.file}, not for {robot}")
    return config.override({"robot": section})


def _robot_section(robot: str, option: str) -> dict[str, str]:
    if robot in SHIPPED_ROBOTS:
        return {"name": robot}
    path = Path(robot)
    if path.suffix.lower() in (".yaml", ".yml", ".json"):
        other = option.replace("robot", "config")
        raise InputError(f"{option}: takes MJCF, URDF or xacro; if {robot} is a config, give it with {other}")
    if not path.suffix and not path.is_file():
        raise InputError(f"{option}: no such file, and {unknown_name('robot', robot, SHIPPED_ROBOTS)}")
    section: dict[str, str] = anchored({"file": robot}, Path.cwd())
    return section
