"""Plans of stances. The keys are those of Caron's motion editor, with ``format`` and ``config`` added."""

from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from mft_wbc._io import Count, NonNegative, Number, Positive, Record, Vector3, expand_path, read_yaml
from mft_wbc.errors import InputError, unknown_name
from mft_wbc.model import Placement

MAX_STANCES = 500
MAX_LIMBS = 8

_Coordinate = Annotated[Number, Field(ge=-1e4, le=1e4)]
_SAME_POSE = 1e-6


class Pose(Record):
    """The pose of a contact or of a free limb, in the world. Its z axis is the normal, toward the robot."""

    pos: tuple[_Coordinate, _Coordinate, _Coordinate]
    """The position (m)."""
    rpy: Vector3 = (0.0, 0.0, 0.0)
    """Roll, pitch and yaw, as in URDF (rad)."""

    @property
    def rotation(self) -> np.ndarray:
        """(3, 3) the same orientation as a matrix."""
        return Placement(rpy=self.rpy).rotation


class PlannedStance(Record):
    """The contacts that hold while the ZMP goes from the last stance's point to this one's."""

    contacts: dict[str, Pose] = Field(min_length=1)
    """The pose of each limb that touches, by the limb's name."""
    free: dict[str, Pose] = Field(default_factory=dict)
    """For a limb that does not touch, its pose when the stance ends."""
    zmp: tuple[_Coordinate, _Coordinate, _Coordinate]
    """The CoM comes to rest at this x and y. The z is the height of the virtual plane (m)."""
    step_duration: Positive = Field(le=3600)
    """How long the stance lasts (s)."""
    comment: str = ""
    """For the reader of the file."""


class Plan(Record):
    """A sequence of stances.

    Raises:
        InputError: A key is unknown or missing, a value is out of range, a limb jumps between two stances, or there are
            more than 500 stances or 8 limbs.
    """

    format: Count = Field(1, ge=1, le=1)
    """The version of the file format."""
    config: str | None = None
    """A config file with the robot that the plan is for."""
    com_height: _Coordinate
    """The world z of the CoM during the whole motion (m)."""
    zmp_height: _Coordinate | None = None
    """If given, it replaces the z of every stance's ``zmp`` (m)."""
    contact_length: NonNegative = Field(le=10)
    """The length of a contact's rectangle, along its x (m)."""
    contact_width: NonNegative = Field(le=10)
    """The width of a contact's rectangle, along its y (m)."""
    friction: Positive = Field(le=100)
    """The coefficient of friction at every contact."""
    contacts: dict[str, Pose] = Field(default_factory=dict)
    """Named poses. A stance may give one of these names in place of a pose."""
    stances: tuple[PlannedStance, ...] = Field(min_length=1)
    """In order. Each has ``contacts``, ``zmp`` and ``step_duration``, and may have ``free`` and ``comment``."""

    @field_validator("stances", mode="before")
    @classmethod
    def _named_poses(cls, stances: Any, info: Any) -> Any:
        if not isinstance(stances, list | tuple):
            return stances
        if len(stances) > MAX_STANCES:
            raise ValueError(f"{len(stances)} are more than the limit of {MAX_STANCES}")
        named = info.data.get("contacts")

        def pose(value: Any, where: str) -> Any:
            if not isinstance(value, str):
                return value
            if named is not None and value not in named:
                raise ValueError(f"{where}: {unknown_name('contact', value, named)}")
            return named[value] if named else Pose(pos=(0, 0, 0))  # what is wrong with `contacts` is told there

        def resolved(index: int, stance: dict[str, Any]) -> dict[str, Any]:
            return stance | {
                key: {limb: pose(value, f"{index}.{key}.{limb}") for limb, value in stance[key].items()}
                for key in ("contacts", "free")
                if isinstance(stance.get(key), dict)
            }

        return [resolved(index, stance) if isinstance(stance, dict) else stance for index, stance in enumerate(stances)]

    @model_validator(mode="after")
    def _continuous(self) -> Self:
        if len(self.limbs) > MAX_LIMBS:
            raise ValueError(f"the stances name {len(self.limbs)} limbs; the limit is {MAX_LIMBS}")
        if odd := [limb for limb in self.limbs if not limb.isprintable()]:
            raise ValueError(f"the limb's name {odd[0]!a} cannot be printed; write it without escapes")
        left: dict[str, Pose] = {}
        for index, stance in enumerate(self.stances):
            if abs(self.plane_height(index) - self.com_height) < 0.01:
                raise ValueError(f"stances.{index}.zmp: the plane must be at least 0.01 m above or below com_height")
            for limb, pose in stance.contacts.items():
                if limb in stance.free:
                    raise ValueError(f"stances.{index}: '{limb}' is both in contact and free")
                if limb in left and not _same(left[limb], pose):
                    raise ValueError(
                        f"stances.{index}.contacts.{limb}: the stance before leaves it at another pose; "
                        "bring it here under 'free' first"
                    )
            left = stance.contacts | stance.free
        return self

    @property
    def limbs(self) -> tuple[str, ...]:
        """The limbs' names, in the order in which the stances first use them."""
        return tuple(dict.fromkeys(limb for stance in self.stances for limb in stance.contacts | stance.free))

    @property
    def duration(self) -> float:
        """The sum of the stances' ``step_duration`` (s)."""
        return sum(stance.step_duration for stance in self.stances)

    def plane_height(self, index: int) -> float:
        """Look up the height that the plan asks of the virtual plane.

        Args:
            index: The stance's index.

        Returns:
            The plane's world z (m).

        Raises:
            IndexError: There is no such stance, and ``zmp_height`` is not given.
        """
        return self.stances[index].zmp[2] if self.zmp_height is None else self.zmp_height


def _same(a: Pose, b: Pose) -> bool:
    return a == b or np.abs(np.r_[[np.subtract(a.pos, b.pos)], a.rotation - b.rotation]).max() < _SAME_POSE


def looks_like_plan(values: Any) -> bool:
    return isinstance(values, dict) and bool({"stances", "com_height"} & set(values))


def load_plan(path: str | Path) -> Plan:
    """Read a plan from a file.

    Args:
        path: YAML or JSON with the keys of ``Plan``. A relative ``config`` in it starts from this file's folder.

    Returns:
        The plan.

    Raises:
        InputError: The file cannot be read, or is not a valid plan.
    """
    values = read_yaml(Path(path))
    if not looks_like_plan(values):
        raise InputError(f"{path}: expected a plan, with the keys com_height, friction, contacts and stances")
    try:
        if isinstance(values.get("config"), str):
            values["config"] = str(Path(path).parent / expand_path(values["config"]))
        return Plan(**{str(key): value for key, value in values.items()})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
