"""Standing on staggered point feet. Distances are along x, from the stance foot."""

import math

from mft_wbc.planning._pendulum import Pendulum

_CAPTURE_GAIN = 2.0
"""How many times as far from the area's middle the ZMP is put as the capture point is."""
_CENTRED = 0.5
"""The capture point must be at least this share of the half stagger from the stance foot to straddle it."""


def stopping_foothold(
    pendulum: Pendulum, remaining: float, half_stagger: float, step_time: float
) -> tuple[float, bool]:
    """Where to land on the way to standing, and whether the robot can then stay.

    The feet must end up on either side of the capture point. If that is too near the stance foot,
    this step lands just short of it, so that it has drifted far enough by the next.
    """
    capture = pendulum.capture_point(remaining)
    side = math.copysign(half_stagger, capture)
    if abs(capture) > _CENTRED * half_stagger:
        return capture + side, True
    return capture - side * math.exp(-pendulum.omega * step_time), False


def balancing_acceleration(pendulum: Pendulum, span: tuple[float, float]) -> float:
    """Of the CoM, from a ZMP inside ``span`` that draws the capture point to its middle."""
    middle = (span[0] + span[1]) / 2
    zmp = min(max(middle + _CAPTURE_GAIN * (pendulum.capture_point(0.0) - middle), span[0]), span[1])
    return pendulum.omega**2 * (pendulum.offset - zmp)
