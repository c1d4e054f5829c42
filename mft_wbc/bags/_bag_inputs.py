"""A bag as the inputs of a run: ticks and events, in order."""

import itertools
import json
import math
import struct
from collections import OrderedDict, deque
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore

from mft_wbc import __version__
from mft_wbc.bags import _cdr
from mft_wbc.bags._bag_clock import RecordedTick, Silences, on_sensor_clock
from mft_wbc.bags._bag_reader import Bag, RawMessage, absolute_topic
from mft_wbc.bags._bag_writer import (
    CONFIG,
    EVENTS,
    HEIGHT,
    IMU,
    JOINTS,
    RPY,
    SHIFT,
    SPEED,
    STAND,
    TOPICS,
    TORQUES,
    TRUTH,
    VERSION,
)
from mft_wbc.bags._command_input import COMMAND_TIMEOUT, CommandInput, speed_limits, waits_to_step
from mft_wbc.bags._events import Event, checked_event
from mft_wbc.bags._inputs import SensorAssembler
from mft_wbc.config import Config
from mft_wbc.errors import InputError, unknown_name
from mft_wbc.estimation import copy_sensors
from mft_wbc.model import Robot
from mft_wbc.planning import Command

_MOST_LAG = 5000
"""How many messages one sensor's topic may be recorded behind the other's."""
_STAMPED_SPEED = "geometry_msgs/msg/TwistStamped"
_FIRST_VERSION = "0.1.0"
"""The only one whose bags have no topic for the version."""


class BagInputs:
    """A bag of this package's holds the ticks as they ran. Any other is taken as the nodes would take its
    messages, on the sensors' clock, and the run starts with its first sample.

    Attributes:
        config: The one that the bag was recorded with, or None.
        version: Of the package that recorded it, or None.
        dropped: After ``play``, from a sensor's topic to how many of its messages came while the other was silent.
    """

    def __init__(
        self, path: Path, topics: Mapping[str, str] | None = None, joints: Mapping[str, str] | None = None
    ) -> None:
        """``topics`` and ``joints`` map names in the bag to ours."""
        self.bag, self._joints = Bag(path), dict(joints or {})
        self._store = get_typestore(Stores.ROS2_JAZZY)
        renamed = {absolute_topic(theirs): absolute_topic(ours) for theirs, ours in (topics or {}).items()}
        self._roles = self._find_roles(renamed)
        topic_of = {ours: theirs for theirs, ours in self._roles.items()}
        self.config, self.version = _origin(self.bag, topic_of.get(CONFIG), topic_of.get(VERSION))
        self.dropped: dict[str, int] = {}

    def play(self, config: Config, robot: Robot) -> Iterator[RecordedTick | Event]:
        """``config`` must be fitted to the robot."""
        for ours in self._joints.values():
            if ours not in robot.actuator_names:
                raise unknown_name("joint", ours, robot.actuator_names)
        silences = Silences(config.supervisor.sensor_timeout)
        items = self._read(config, robot, silences)
        if self.config is not None:
            yield from items
            return
        yield {"event": "start", "answers": "computed"}
        yield from on_sensor_clock((item for item in items if isinstance(item, RecordedTick)), silences)
        silences.end()
        self.dropped = dict(silences.dropped)

    def warnings(self) -> list[str]:
        """What a reader of the result must know about the bag. Complete after ``play``."""
        warnings = [
            f"{count} messages on {topic} were dropped while the other sensor was silent"
            for topic, count in self.dropped.items()
        ]
        if self.version not in (None, __version__):
            warnings.append(f"{_recorded_by(self.version)}, so the torques may differ")
        return warnings

    def _read(self, config: Config, robot: Robot, silences: Silences) -> Iterator[RecordedTick | Event]:
        own, reader, count = self.config is not None, _cdr.JointStateReader(), 0
        exact, joints = own or self._stamps_agree(), robot.actuator_names
        assembler = SensorAssembler(joints, config.supervisor.sensor_timeout, exact, self._joints)
        if own:  # it holds the commands as they were in force
            commands = CommandInput(Command(), (math.inf, math.inf, math.inf), 0.0, waits=False)
        else:
            commands = CommandInput(
                Command(), speed_limits(config.planner), COMMAND_TIMEOUT, waits=waits_to_step(robot)
            )
        driven = {*joints, *self._joints}
        pending: RecordedTick | None = None
        for message in self._paired() if exact and not own else self.bag.messages():
            role, sample = self._roles.get(message.topic), None
            try:
                if role == JOINTS:
                    states = reader.read(message.data)
                    sample = assembler.add_joints(states, message.time_ns)
                    if not driven.isdisjoint(states.names):
                        silences.add_message(message.topic, states.stamp_ns or message.time_ns)
                elif role == IMU:
                    imu = _cdr.read_imu(message.data)
                    sample = assembler.add_imu(imu, message.time_ns)
                    silences.add_message(message.topic, imu.stamp_ns or message.time_ns)
                elif role == TORQUES and pending:
                    yield pending._replace(torques=_cdr.read_torques(message.data))
                    pending = None
                elif role == EVENTS and own:
                    yield checked_event(json.loads(self._decode(message).data))
                elif role in (SPEED, HEIGHT, STAND, SHIFT, RPY):
                    self._take_command(role, self._decode(message), commands)
            except (struct.error, SerdeError, json.JSONDecodeError, InputError) as error:
                cause = f"a message on {message.topic} is damaged: {error}"
                raise InputError(f"{self.bag.path}: {cause}{_version_hint(self.version)}") from None
            if sample is not None:
                silences.add_sample()
                if pending:
                    yield pending
                now_ns, count = message.time_ns if own else sample.stamp_ns, count + 1
                pending = RecordedTick(now_ns, copy_sensors(sample), commands.at(now_ns), None)
        if pending:
            yield pending
        if not count:
            seen = f"; its joints are {', '.join(assembler.seen_names)}" if assembler.seen_names else ""
            raise InputError(f"{self.bag.path}: no whole sample, for want of {assembler.missing()}{seen}")

    def _find_roles(self, renamed: dict[str, str]) -> dict[str, str]:
        """A topic has its role by name; failing that by its name's ending, or for a sensor by its type."""
        present, wanted = self.bag.read_topics(), [topic for topic in TOPICS if topic != TRUTH]
        listing = ", ".join(f"{topic} ({kind})" for topic, kind in sorted(present.items())) or "no topics"
        for theirs, ours in renamed.items():
            if ours not in wanted:
                raise unknown_name("topic", ours, wanted)
            if theirs not in present:
                raise InputError(f"{self.bag.path}: has no topic {theirs}. It has {listing}")
        roles = dict(renamed)
        for role in (role for role in wanted if role not in renamed.values()):
            fitting = [
                t
                for t, kind in present.items()
                if t not in roles and kind in (TOPICS[role], role == SPEED and _STAMPED_SPEED)
            ]
            named = [t for t in fitting if t == role] or [t for t in fitting if t.endswith(role)]
            if len(chosen := named or (fitting if role in (JOINTS, IMU) else [])) == 1:
                roles[chosen[0]] = role
            elif role in (JOINTS, IMU):
                raise InputError(
                    f"{self.bag.path}: needs one {TOPICS[role]} topic as {role}; name it with --topic. It has {listing}"
                )
        for theirs, ours in renamed.items():
            if present[theirs] not in (TOPICS[ours], ours == SPEED and _STAMPED_SPEED):
                raise InputError(
                    f"{self.bag.path}: {theirs} is a {present[theirs]}, but {ours} must be a {TOPICS[ours]}"
                )
        return roles

    def _stamps_agree(self) -> bool:
        """Whether joints and IMU are stamped by one cycle, so that they can be paired exactly."""
        stamps: dict[str, list[bytes]] = {JOINTS: [], IMU: []}
        for message in self.bag.messages():
            stamps.get(self._roles.get(message.topic, ""), []).append(message.data[4:12])
            if len(stamps[JOINTS]) >= 200 or len(stamps[IMU]) >= 2000:
                break
        joints = set(stamps[JOINTS]) - {bytes(8)}
        return len(joints & set(stamps[IMU])) > 0.9 * len(joints)

    def _paired(self) -> Iterator[RawMessage]:
        """The messages, with each of the IMU's moved to just before the joint states of its stamp.

        One that has no joint states comes before the next that has, or at the end.
        """
        imus: OrderedDict[bytes, RawMessage] = OrderedDict()
        held: deque[RawMessage] = deque()
        last = b""
        for message in itertools.chain(self.bag.messages(), [None]):
            if message is not None and self._roles.get(message.topic) == IMU:
                imus[stamp := bytes(message.data[4:12])] = message
                imus.move_to_end(stamp)  # a bag that loops repeats its stamps
                if len(imus) > 10 * _MOST_LAG:  # an IMU may be the faster by far
                    yield imus.popitem(last=False)[1]
            elif message is not None:
                held.append(message)
            while held:
                if self._roles.get(held[0].topic) == JOINTS and (stamp := bytes(held[0].data[4:12])) != last:
                    if stamp in imus:
                        while _stamp_ns(next(iter(imus.values()))) < _stamp_ns(imus[stamp]):
                            yield imus.popitem(last=False)[1]
                        yield imus.pop(stamp)
                    elif message is not None and len(held) < _MOST_LAG:
                        break
                    last = stamp
                yield held.popleft()
        yield from imus.values()

    def _decode(self, message: RawMessage) -> Any:
        return self._store.deserialize_cdr(message.data, message.type)

    @staticmethod
    def _take_command(role: str, message: Any, commands: CommandInput) -> None:
        if role == SPEED:
            commands.set_twist(getattr(message, "twist", message))
        elif role == HEIGHT:
            commands.set_height(message.data)
        elif role == SHIFT:
            commands.set_shift(message)
        elif role == RPY:
            commands.set_rpy(message)
        else:
            commands.set_stand(message.data)


def recorded_config(path: Path) -> Config | None:
    """The config that a bag of this package's was recorded with."""
    bag = Bag(path)
    topics = bag.read_topics()
    return _origin(bag, CONFIG if CONFIG in topics else None, VERSION if VERSION in topics else None)[0]


def _origin(bag: Bag, config_topic: str | None, version_topic: str | None) -> tuple[Config | None, str | None]:
    """The config that the bag was recorded with, and the version that recorded it."""
    version = None
    try:
        text = _first_text(bag, config_topic)
        if text is None:
            return None, None
        version = _first_text(bag, version_topic) or _FIRST_VERSION
        config = Config(**json.loads(text))
        if "stepping" not in config.planner.model_fields_set and SHIFT in bag.read_topics():
            config = config.override({"planner": {"stepping": False}})  # from before robots in space could step
        return config, version
    except (ValueError, TypeError, SerdeError) as error:
        raise InputError(f"{bag.path}: the config in {config_topic}: {error}{_version_hint(version)}") from None


def _first_text(bag: Bag, topic: str | None) -> str | None:
    for message in bag.messages() if topic else ():
        if message.topic == topic:
            text: Any = get_typestore(Stores.ROS2_JAZZY).deserialize_cdr(message.data, "std_msgs/msg/String")
            return str(text.data)
    return None


def _recorded_by(version: str | None) -> str:
    return f"the bag was recorded by version {version} of mft_wbc, and this is {__version__}"


def _version_hint(version: str | None) -> str:
    return "" if version in (None, __version__) else f" ({_recorded_by(version)})"


def _stamp_ns(message: RawMessage) -> int:
    """Of a message that begins with a header; 0 if it is too short to have one."""
    if len(message.data) < 12:
        return 0
    seconds, nanoseconds = struct.unpack_from("<iI" if message.data[1] else ">iI", message.data, 4)
    return int(seconds * 10**9 + nanoseconds)
