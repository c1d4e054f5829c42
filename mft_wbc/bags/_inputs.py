"""From messages to the inputs of a tick, for nodes and for replay alike."""

import math
import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mft_wbc.bags._cdr import ImuSample, JointSample
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors, unpack_sensors
from mft_wbc.planning import Command


class SensorAssembler:
    """Collects joints by name, from any number of messages, and pairs them with the IMU.

    A sample is complete when every driven joint has reported since the last. It takes the newest IMU
    message, unless that is older than ``timeout``; if ``exact``, it waits for the one of the same stamp.
    Whatever the messages leave out is NaN.
    """

    def __init__(
        self, joints: Sequence[str], timeout: float, exact: bool, aliases: Mapping[str, str] | None = None
    ) -> None:
        """``aliases`` maps names in the messages to the robot's."""
        self._joints, self._timeout_ns, self._exact = tuple(joints), timeout * 1e9, exact
        self._slots = {name: slot for slot, name in enumerate(joints)}
        self._slots |= {theirs: joints.index(ours) for theirs, ours in (aliases or {}).items()}
        self._renamed = any(self._slots[name] != slot for slot, name in enumerate(joints))
        self._routes: dict[tuple[str, ...], list[tuple[int, int]]] = {}
        count = len(joints)
        self._position, self._velocity, self._effort = ([math.nan] * count for _ in range(3))
        self._waiting = set(range(count))
        self._stamp_ns = 0
        self._imu: ImuSample | None = None
        self._packer = struct.Struct(f"{3 * count + 10}d")
        self._bytes = bytearray(self._packer.size)
        self._sensors = unpack_sensors(np.frombuffer(self._bytes), 0)
        self._orientation = self._sensors.orientation
        self.seen_names: tuple[str, ...] = ()

    def add_joints(self, message: JointSample, arrival_ns: int) -> Sensors | None:
        """``arrival_ns`` stands in for a stamp of zero."""
        stamp_ns, names, position, velocity, effort = message
        stamp_ns, size, self.seen_names = stamp_ns or arrival_ns, len(names), names
        if (route := self._routes.get(names)) is None:
            route = [(index, self._slots[name]) for index, name in enumerate(names) if name in self._slots]
            self._routes = {**self._routes, names: route} if len(self._routes) < 64 else {names: route}
        if names == self._joints and not self._renamed and len(position) == len(velocity) == len(effort) == size:
            self._position[:], self._velocity[:], self._effort[:] = position, velocity, effort
            self._stamp_ns = stamp_ns
            self._waiting.clear()
            return self._complete()
        for index, slot in route:
            self._position[slot] = position[index] if len(position) == size else math.nan
            self._velocity[slot] = velocity[index] if len(velocity) == size else math.nan
            self._effort[slot] = effort[index] if len(effort) == size else math.nan
            self._waiting.discard(slot)
            self._stamp_ns = stamp_ns
        return self._complete() if route else None

    def add_imu(self, message: ImuSample, arrival_ns: int) -> Sensors | None:
        self._imu = message if message.stamp_ns else message._replace(stamp_ns=arrival_ns)
        return self._complete()

    def missing(self) -> str:
        """What the next sample is waiting for."""
        if self._waiting:
            return "joint states of " + ", ".join(self._joints[slot] for slot in sorted(self._waiting))
        if self._imu is None:
            return "an IMU message"
        lag = (self._stamp_ns - self._imu.stamp_ns) * 1e-9
        return f"an IMU message: the last is {abs(lag):.3g} s {'older' if lag > 0 else 'newer'} than the joint states"

    def _complete(self) -> Sensors | None:
        imu = self._imu
        if (
            self._waiting
            or imu is None
            or abs(imu.stamp_ns - self._stamp_ns) > (0 if self._exact else self._timeout_ns)
        ):
            return None
        self._waiting.update(range(len(self._joints)))
        orientation = imu.orientation or (math.nan,) * 4
        self._packer.pack_into(
            self._bytes,
            0,
            *self._position,
            *self._velocity,
            *self._effort,
            *orientation,
            *imu.angular_velocity,
            *imu.linear_acceleration,
        )
        self._sensors.stamp_ns, self._sensors.orientation = (
            self._stamp_ns,
            self._orientation if imu.orientation else None,
        )
        return self._sensors


class CommandInput:
    """The latest commands. A speed that is stale, not finite or out of range counts as zero.

    Attributes:
        warning: Why a command is being disregarded, or empty.
    """

    def __init__(self, initial: Command, max_speed: float, timeout: float) -> None:
        """``initial`` holds until messages come. A ``timeout`` of zero never expires."""
        self._command, self.max_speed, self._timeout_ns = initial, max_speed, timeout * 1e9
        self._fresh, self._since_ns = False, math.inf
        self.warning = ""

    def set_speed(self, speed: float, arrival_ns: int = 0) -> None:
        """Without ``arrival_ns``, its age counts from the next ``at``."""
        valid = abs(speed) <= self.max_speed
        self.warning = (
            "" if valid else f"cmd_vel of {speed:g} m/s is not within ±{self.max_speed:g}, so it counts as zero"
        )
        self._command = replace(self._command, speed=speed if valid else 0.0)
        self._fresh, self._since_ns = not arrival_ns, arrival_ns

    def set_height(self, height: float) -> None:
        if math.isfinite(height):
            self._command = replace(self._command, height=height)

    def set_stand(self, stand: bool) -> None:
        self._command = replace(self._command, stand=stand)

    def set_shift(self, vector: Any) -> None:
        if math.isfinite(vector.x + vector.y):
            self._command = replace(self._command, shift=(vector.x, vector.y))

    def set_rpy(self, vector: Any) -> None:
        if math.isfinite(vector.x + vector.y + vector.z):
            self._command = replace(self._command, rpy=(vector.x, vector.y, vector.z))

    def at(self, now_ns: int) -> Command:
        if self._fresh or now_ns < self._since_ns < math.inf:
            self._fresh, self._since_ns = False, now_ns
        if self._command.speed and 0 < self._timeout_ns < now_ns - self._since_ns:
            self.set_speed(0.0)
            self.warning = "cmd_vel is stale, so it counts as zero"
        return self._command


COMMAND_TIMEOUT = 0.5


def renamings(pairs: Iterable[str]) -> dict[str, str]:
    """From entries written as ROS writes them, ``theirs:=ours``."""
    split = [pair.strip().replace(":=", "=").split("=") for pair in pairs if pair.strip()]
    if wrong := [parts for parts in split if len(parts) != 2 or not all(parts)]:
        raise InputError(f"expected THEIRS:=OURS (got '{':='.join(wrong[0])}')")
    return {theirs: ours for theirs, ours in split}  # noqa: C416
