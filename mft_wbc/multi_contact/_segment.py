"""From one stance's point to the next: the virtual plane, and the pendulum's motion under it."""

import math
from dataclasses import dataclass

import numpy as np

from mft_wbc.config import MultiContactSettings
from mft_wbc.errors import InputError
from mft_wbc.feasibility import Stance, support_area
from mft_wbc.kernels import Array
from mft_wbc.multi_contact._pendulum import Preview, preview, shortest_duration

_CLOSE = 1e-9


class NoPlaneError(InputError):
    """The pendulum cannot get from one stance's point to the next, at any height of the virtual plane."""


@dataclass(frozen=True)
class Segment:
    """The CoM's way from ``start`` to ``stance.com``, with the plane at z = ``plane_height``."""

    stance: Stance
    start: Array
    duration: float
    plane_height: float
    motion: Preview | None
    """None while the CoM stays where it is."""

    def at(self, times: Array) -> tuple[Array, Array]:
        """The ZMP (72) and the CoM (73), in the world."""
        shares = self.motion.at(times) if self.motion else np.ones((2, len(times)))
        zmp, com = (self.start + np.outer(share, self.stance.com - self.start) for share in shares)
        zmp[:, 2] = self.plane_height
        return zmp, com


def plan_segment(
    stance: Stance, start: Array, duration: float, plane_height: float, settings: MultiContactSettings
) -> Segment:
    """A plane above the CoM is raised until the segment lies in the pendular areas of both of its ends.

    Such an area is the section of a cone through the CoM, by (65), so the least rise needs no search. Under a plane
    below the CoM the ZMP has to pass the ends, and may go as far as their areas do.
    """
    way, rise = (stance.com - start)[:2], plane_height - start[2]
    forward, backward = _reach(stance, start, way), _reach(stance, np.array(stance.com), -way)
    if np.abs(way).max() < _CLOSE:
        return Segment(stance, start, duration, plane_height, None)
    if min(forward, backward) < _CLOSE:
        x, y, _ = start if forward < _CLOSE else stance.com
        raise NoPlaneError(f"no plane height serves: ({x:g}, {y:g}) is on the edge of its pendular area at every one")
    if rise > 0:
        rise, bounds = max(rise, 1 / forward, 1 / backward), (0.0, 1.0)
    else:
        bounds = (rise * forward, 1 - rise * backward)
    weights = settings.acceleration_weight, settings.zmp_change_weight
    if motion := preview(rise, duration, settings.preview_steps, weights, bounds):
        return Segment(stance, start, duration, start[2] + rise, motion)
    if rise < 0:
        raise NoPlaneError(
            f"the inverted pendulum cannot cover the segment in {duration:g} s with its ZMP in the pendular area; "
            "lengthen step_duration, or put the plane above the CoM"
        )
    raised = rise > plane_height - start[2]
    raise NoPlaneError(
        f"no plane height serves: {'the plane must be at least' if raised else 'the plan puts the plane'} {rise:.3g} m "
        f"above the CoM, and that pendulum cannot cover the segment in {duration:g} s; lengthen step_duration to well "
        f"over {shortest_duration(rise):.3g} s{'' if raised else ', or lower the plane'}"
    )


def _reach(stance: Stance, com: Array, way: Array) -> float:
    """How many times ``way`` the ZMP may be from the CoM, in the plane 1 m above it."""
    area = support_area(stance.model_copy(update={"com": tuple(com)}), "pendular", com[2] + 1.0)
    if area.margin(com[:2]) < -_CLOSE:
        raise NoPlaneError(
            f"no plane height serves: {' and '.join(contact.name for contact in stance.contacts)} cannot hold the CoM "
            f"at rest over ({com[0]:g}, {com[1]:g}), so that point is outside its pendular area at every one; move it, "
            "or set multi_contact.com_margin"
        )
    normals, offsets = area.regions[0].halfplanes()
    rates, room = normals @ way, offsets - normals @ com[:2]
    return float((room[rates > _CLOSE] / rates[rates > _CLOSE]).min(initial=math.inf))
