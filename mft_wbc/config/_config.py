"""Every setting, and the YAML file that overrides them."""

from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from mft_wbc._io import Count, Record, read_yaml
from mft_wbc.config._multi_contact import MultiContactSettings
from mft_wbc.config._simulation import WORN, SimulationSettings
from mft_wbc.control import ControllerSettings, DriveSettings, SupervisorSettings
from mft_wbc.errors import InputError
from mft_wbc.estimation import EstimatorSettings
from mft_wbc.mft import MftSettings
from mft_wbc.model import RobotSettings, anchored
from mft_wbc.planning import PlannerSettings

_FORMAT = 1


class Config(Record):
    """Every setting, in sections. The defaults are the reference robot, its sensors and its tuning.

    A config cannot be changed once made. Use ``override`` or ``load_config`` to get one that differs.

    Attributes:
        robot: Which robot it is, and any changes to its file.
        mft: The preferable space and its polyhedron.
        estimator: The noise that the filters assume.
        planner: The gait and the balance.
        controller: The QP's weights, gains and limits.
        supervisor: What counts as a fault.
        drive: The motor drives, real or simulated.
        simulation: The simulated world.
        multi_contact: Offline motions through a plan of stances.

    Raises:
        InputError: A key is unknown, or a value is not valid.
    """

    format: Count = Field(_FORMAT, ge=1, le=_FORMAT)
    """The version of this file format."""
    robot: RobotSettings = Field(default_factory=RobotSettings)
    mft: MftSettings = Field(default_factory=MftSettings)
    estimator: EstimatorSettings = Field(default_factory=EstimatorSettings)
    planner: PlannerSettings = Field(default_factory=PlannerSettings)
    controller: ControllerSettings = Field(default_factory=ControllerSettings)
    supervisor: SupervisorSettings = Field(default_factory=SupervisorSettings)
    drive: DriveSettings = Field(default_factory=DriveSettings)
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)
    multi_contact: MultiContactSettings = Field(default_factory=MultiContactSettings)

    @model_validator(mode="after")
    def _torso_has_mass(self) -> Self:
        if self.simulation.payload < 0 and self.robot.describe().links[0].mass + self.simulation.payload <= 0:
            raise ValueError(f"simulation.payload: {self.simulation.payload:g} kg leaves the torso with no mass")
        return self

    def override(self, values: dict[str, Any]) -> Self:
        """Make a copy in which only the named keys differ.

        Args:
            values: Sections of keys and values, as in ``{"mft": {"enabled": False}}``.

        Returns:
            The new config. This one stays as it is.

        Raises:
            InputError: A key is unknown, or a value is not valid.
        """
        touched = _merged(self.model_dump(include=set(values), exclude_unset=True), values)
        if self.robot.file and self.robot.description and isinstance(robot := touched.get("robot"), dict):
            touched["robot"] = self.robot.unless_stale(robot)
        return type(self)(**{**{key: getattr(self, key) for key in self.model_fields_set}, **touched})

    def worn(self) -> Self:
        """Make a copy whose simulated robot has the flaws of the worn robot, as ``--worn`` does.

        Returns:
            The new config. A key of ``simulation`` that is set keeps its value.
        """
        given = self.simulation.model_fields_set
        return self.override({"simulation": {key: value for key, value in WORN.items() if key not in given}})

    def self_contained(self) -> Self:
        """Make a config that needs none of the robot's files.

        Returns:
            A copy that holds the robot's description, or this config if it names no file.

        Raises:
            InputError: The robot's files cannot be read.
        """
        if self.robot.file is None:
            return self
        return self.model_copy(update={"robot": self.robot.model_copy(update={"description": self.robot.describe()})})


def load_config(path: str | Path, base: Config | None = None) -> Config:
    """Read a config file. It overrides only the keys that it names.

    Args:
        path: A YAML or JSON file. Paths of the robot's files in it are relative to its folder.
        base: What it overrides. The default is the reference robot's config.

    Returns:
        The config.

    Raises:
        InputError: The file cannot be read, a key is unknown, or a value is not valid.
    """
    if Path(path).suffix.lower() in (".urdf", ".xacro", ".xml", ".mjcf"):
        raise InputError(f"{path}: is a robot's file, not a config; name it in one, as 'robot: {{file: ...}}'")
    values = read_yaml(Path(path))
    if values is not None and not isinstance(values, dict):
        raise InputError(f"{path}: expected sections of keys and values, such as 'mft: {{min_lti: 0.7}}'")
    if values and "robot" in values:
        values["robot"] = anchored(values["robot"], Path(path).parent)
    try:
        return (base or Config()).override({str(key): value for key, value in (values or {}).items()})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, dict | None) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value or {}) if nested else value
    return merged
