"""What the loop is doing, and what made it give up."""

import enum
import traceback
from dataclasses import dataclass
from pathlib import PurePath


class Mode(enum.StrEnum):
    """STOPPED and FAULT damp the joints. The other modes drive them."""

    STOPPED = "stopped"
    RUNNING = "running"
    FAULT = "fault"
    HOMING = "homing"
    HOLDING = "holding"
    RESTING = "resting"


class FaultKind(enum.StrEnum):
    """The names of the faults."""

    INVALID_SENSORS = "invalid_sensors"
    STALE_SENSORS = "stale_sensors"
    TIME_BACKWARDS = "time_backwards"
    QP_FAILURE = "qp_failure"
    OVERSPEED = "overspeed"
    FALL = "fall"
    ESTOP = "estop"
    INTERNAL_ERROR = "internal_error"
    FROZEN_SENSORS = "frozen_sensors"
    DRIVE_FAILURE = "drive_failure"


@dataclass(frozen=True)
class Fault:
    """The first thing that went wrong."""

    kind: FaultKind
    """Its name, for programs."""
    detail: str
    """Its cause, for people."""

    def __str__(self) -> str:
        return f"{self.kind}: {self.detail}"


def fault_from(error: Exception) -> Fault:
    """An internal error that says where it was raised, which is often in a user's task."""
    *_, (frame, line) = traceback.walk_tb(error.__traceback__)
    place = f"{frame.f_code.co_qualname}, line {line} of {PurePath(frame.f_code.co_filename).name}"
    return Fault(FaultKind.INTERNAL_ERROR, f"{type(error).__name__}: {error} (in {place})")
