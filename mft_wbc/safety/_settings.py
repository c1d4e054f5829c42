"""The ``supervisor`` section of a config."""

import math

from pydantic import Field

from mft_wbc._io import Count, NonNegative, Positive, Record
from mft_wbc.model import MAX_TILT


class SupervisorSettings(Record):
    """When the controller gives up, what it does then, and how gently it moves outside a run."""

    sensor_timeout: Positive = 0.05
    """The greatest age of a sensor sample, and the longest gap between two (s)."""
    glitch_time: Positive = 0.05
    """How long a signal may stay bad or frozen before that is a fault (s)."""
    max_qp_failures: Count = Field(10, ge=1)
    """This many failures in a row are a fault. Until then the last good torques are held."""
    overspeed: Positive = 1.2
    """The multiple of a motor's max_speed that is a fault, once it has lasted 10 ms."""
    min_height: Positive | None = None
    """The base's height above the lowest foot's sole that is a fall (m). Null takes 55% of the home height."""
    max_tilt: Positive = Field(MAX_TILT, le=math.pi)
    """The base's tilt that is a fall (rad)."""
    damping: NonNegative = 1.5
    """Of each driven joint while stopped or faulted (N·m·s)."""
    gentle_speed: Positive = Field(0.4, le=2)
    """Of the fastest joint on the way to the home posture or to rest (rad/s; for a slider, ranges per second)."""
    gentle_torque: Positive = Field(0.5, le=1)
    """The share of each motor's torque that the move to the home posture may use."""
