"""The base of every validated record: settings and descriptions."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from mft_wbc.errors import InputError, unknown_name

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

LARGEST = 1e12
"""No number in a record is larger, which keeps squares and products finite."""


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number (got {value})")
    return value


Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST), BeforeValidator(_not_a_flag)]
Positive = Annotated[float, Field(gt=0, le=LARGEST), BeforeValidator(_not_a_flag)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST), BeforeValidator(_not_a_flag)]
Count = Annotated[int, BeforeValidator(_not_a_flag)]
Vector3 = tuple[Number, Number, Number]


class _Checked(ModelMetaclass):
    """Makes ``Record(...)`` raise this package's error, with every cause under its dotted key."""

    def __call__(cls, /, *arguments: Any, **values: Any) -> Any:
        try:
            return super().__call__(*arguments, **values)
        except ValidationError as error:
            raise InputError(_explain(error)) from None


class Record(BaseModel, metaclass=_Checked):
    """Immutable, finite, and refuses an unknown key with the nearest valid one."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if values is None:  # a YAML section with every key commented out
            return {}
        if isinstance(values, dict):
            for key in values:
                if key not in cls.model_fields:
                    raise unknown_name("key", key, cls.model_fields)
        return values

    def with_defaults(self, values: dict[str, float]) -> Self:
        """Internal: a copy that has these values, to two digits, for the keys that are not set."""
        unset = {key: float(f"{value:.2g}") for key, value in values.items() if key not in self.model_fields_set}
        return self.model_copy(update={key: value for key, value in unset.items() if value != getattr(self, key)})


def _explain(error: ValidationError, most: int = 5) -> str:
    causes = []
    for problem in error.errors()[:most]:
        key = ".".join(str(part) for part in problem["loc"])
        given = problem["input"]
        cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "should")
        if problem["type"] == "model_type":
            cause = "should be a section of keys and values"
        if problem["type"] == "too_long":
            cause = f"has more than the limit of {problem['ctx']['max_length']} entries"
        if isinstance(given, float) and not math.isfinite(given):
            cause = "should be a finite number"
        if problem["type"] != "value_error" and isinstance(given, str | int | float | None):
            cause += f" (got {repr(given)[:60]})"
        causes.append(f"{key}: {cause}" if key else cause)
    return "; ".join(causes)
