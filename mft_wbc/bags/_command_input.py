"""From messages to the command of a tick, for nodes and for replay alike."""

import math
from dataclasses import replace
from typing import Any

from mft_wbc.model import Robot
from mft_wbc.planning import Command, PlannerSettings

COMMAND_TIMEOUT = 0.5
_SPEEDS = (("speed", "linear.x", "m/s"), ("sideways", "linear.y", "m/s"), ("turn", "angular.z", "rad/s"))
"""Each one's name in a command, its field in a Twist, and its unit."""


def speed_limits(settings: PlannerSettings) -> tuple[float, float, float]:
    """Forward, sideways and turning."""
    return settings.max_speed, settings.max_sideways, settings.max_turn_speed


def waits_to_step(robot: Robot) -> bool:
    """Whether it stands while it has no command. A robot on a boom steps in place instead."""
    return not robot.layout.planar


class CommandInput:
    """The latest commands. A speed that is stale, not finite or out of range counts as zero.

    Attributes:
        limits: As ``speed_limits`` gives them.
        warning: Why a command is being disregarded, or empty.
    """

    def __init__(self, initial: Command, limits: tuple[float, float, float], timeout: float, *, waits: bool) -> None:
        """``initial`` holds until messages come. A ``timeout`` of zero never expires.

        If it ``waits``, the robot stands until it is given a speed other than zero, or is told whether to stand.
        """
        self._command, self._waits = replace(initial, stand=True) if waits else initial, waits
        self.limits, self._timeout_ns = limits, timeout * 1e9
        self._fresh, self._since_ns = False, math.inf
        self.warning = ""

    def set_twist(self, twist: Any, arrival_ns: int = 0) -> None:
        """Without ``arrival_ns``, its age counts from the next ``at``."""
        given = twist.linear.x, twist.linear.y, twist.angular.z
        speeds: dict[str, Any] = {}
        warnings = []
        for (name, field, unit), speed, limit in zip(_SPEEDS, given, self.limits, strict=True):
            valid = abs(speed) <= limit
            speeds[name] = speed if valid else 0.0
            if not valid:
                cause = f"is not within ±{limit:g}" if limit else "is a motion that this robot does not have"
                warnings.append(f"cmd_vel of {speed:g} {unit} in {field} {cause}, so it counts as zero")
        self._command, self.warning = replace(self._command, **speeds), "; ".join(warnings)
        self._fresh, self._since_ns = not arrival_ns, arrival_ns

    def set_height(self, height: float) -> None:
        if math.isfinite(height):
            self._command = replace(self._command, height=height)

    def set_stand(self, stand: bool) -> None:
        self._command, self._waits = replace(self._command, stand=stand), False

    def set_shift(self, vector: Any) -> None:
        if math.isfinite(vector.x + vector.y):
            self._command = replace(self._command, shift=(vector.x, vector.y))

    def set_rpy(self, vector: Any) -> None:
        if math.isfinite(vector.x + vector.y + vector.z):
            self._command = replace(self._command, rpy=(vector.x, vector.y, vector.z))

    def at(self, now_ns: int) -> Command:
        if self._fresh or now_ns < self._since_ns < math.inf:
            self._fresh, self._since_ns = False, now_ns
        if 0 < self._timeout_ns < now_ns - self._since_ns and _moves(self._command):
            self._command = replace(self._command, speed=0.0, sideways=0.0, turn=0.0)
            self.warning = "cmd_vel is stale, so it counts as zero"
        if self._waits and _moves(self._command):
            self.set_stand(False)
        return self._command


def _moves(command: Command) -> bool:
    return bool(command.speed or command.sideways or command.turn)
