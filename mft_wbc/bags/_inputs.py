"""From messages to the samples of a tick, for nodes and for replay alike."""

import math
import struct
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from mft_wbc.bags._cdr import ImuSample, JointSample
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors, unpack_sensors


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


def renamings(pairs: Iterable[str]) -> dict[str, str]:
    """From entries written as ROS writes them, ``theirs:=ours``."""
    split = [pair.strip().replace(":=", "=").split("=") for pair in pairs if pair.strip()]
    if wrong := [parts for parts in split if len(parts) != 2 or not all(parts)]:
        raise InputError(f"expected THEIRS:=OURS (got '{':='.join(wrong[0])}')")
    return {theirs: ours for theirs, ours in split}  # noqa: C416
