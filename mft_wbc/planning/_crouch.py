"""The first half of going to rest: stand, and crouch as low as the planner allows."""

from mft_wbc.planning._reference import Command, Reference

CROUCH = Command(stand=True, height=0.0)
_STILL_SPEED, _STILL_TIME = 0.005, 0.3
_PATIENCE = 15.0
"""A robot that has not come to stand after this long sinks as it is (s)."""


class Crouching:
    """Watches a planner that is given ``CROUCH``."""

    def __init__(self) -> None:
        self._time = self._still_time = 0.0

    def is_done(self, standing: bool, reference: Reference, dt: float) -> bool:
        _, vertical_speed, _ = reference.base_height.tolist()
        self._time += dt
        self._still_time = self._still_time + dt if standing and abs(vertical_speed) < _STILL_SPEED else 0.0
        return self._still_time > _STILL_TIME or self._time > _PATIENCE
