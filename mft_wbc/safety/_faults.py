"""What the loop is doing, and what made it give up."""

import enum
from dataclasses import dataclass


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
