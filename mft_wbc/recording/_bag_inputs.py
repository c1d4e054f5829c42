"""A bag as the inputs of a run: ticks and events, in order."""

import itertools
import json
import struct
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore

from mft_wbc._rows import copy_sensors
from mft_wbc.config import Config
from mft_wbc.errors import InputError, _unknown_name
from mft_wbc.estimation import Sensors
from mft_wbc.planning import Command
from mft_wbc.recording import _cdr
from mft_wbc.recording._bag_reader import Bag, RawMessage
from mft_wbc.recording._bag_writer import (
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
)
from mft_wbc.recording._events import Event, checked_event
from mft_wbc.recording._inputs import COMMAND_TIMEOUT, CommandInput, SensorAssembler

_MOST_LAG = 5000
"""How many messages one sensor's topic may be recorded behind the other's."""
_STAMPED_SPEED = "geometry_msgs/msg/TwistStamped"


class RecordedTick(NamedTuple):
    now_ns: int
    sensors: Sensors
    command: Command
    torques: tuple[float, ...] | None
    """What was sent in answer, if the bag has it."""


class BagInputs:
    """A bag of this package's holds the ticks as they ran. Any other is taken as the nodes would take its
    messages, on the sensors' clock, and the run starts with its first sample.

    Attributes:
        config: The one that the bag was recorded with, or None.
    """

    def __init__(
        self, path: Path, topics: Mapping[str, str] | None = None, joints: Mapping[str, str] | None = None
    ) -> None:
        """``topics`` and ``joints`` map names in the bag to ours."""
        self.bag, self._joints = Bag(path), dict(joints or {})
        self._store = get_typestore(Stores.ROS2_JAZZY)
        self._roles = self._find_roles({_absolute(theirs): _absolute(ours) for theirs, ours in (topics or {}).items()})
        topic = next((theirs for theirs, ours in self._roles.items() if ours == CONFIG), None)
        self.config = None if topic is None else _config_on(self.bag, topic)

    def play(self, config: Config, joints: Sequence[str]) -> Iterator[RecordedTick | Event]:
        """``joints`` are the robot's driven ones."""
        for ours in self._joints.values():
            if ours not in joints:
                raise _unknown_name("joint", ours, joints)
        own, reader, count = self.config is not None, _cdr.JointStateReader(), 0
        exact = own or self._stamps_agree()
        assembler = SensorAssembler(joints, config.supervisor.sensor_timeout, exact, self._joints)
        commands = CommandInput(
            Command(), float("inf") if own else config.planner.max_speed, 0.0 if own else COMMAND_TIMEOUT
        )
        pending: RecordedTick | None = None
        if not own:
            yield {"event": "start", "answers": "computed"}
        for message in self._paired() if exact and not own else self.bag.messages():
            role, sample = self._roles.get(message.topic), None
            try:
                if role == JOINTS:
                    sample = assembler.add_joints(reader.read(message.data), message.time_ns)
                elif role == IMU:
                    sample = assembler.add_imu(_cdr.read_imu(message.data), message.time_ns)
                elif role == TORQUES and pending:
                    yield pending._replace(torques=_cdr.read_torques(message.data))
                    pending = None
                elif role == EVENTS and own:
                    yield checked_event(json.loads(self._decode(message).data))
                elif role in (SPEED, HEIGHT, STAND, SHIFT, RPY):
                    self._take_command(role, self._decode(message), commands)
            except (struct.error, SerdeError, json.JSONDecodeError, InputError) as error:
                raise InputError(f"{self.bag.path}: a message on {message.topic} is damaged: {error}") from None
            if sample is not None:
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
                raise _unknown_name("topic", ours, wanted)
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
        """The messages, with each of the IMU's moved to just before the joint states of its stamp."""
        imus: dict[bytes, RawMessage] = {}
        held: deque[RawMessage] = deque()
        last = b""
        for message in itertools.chain(self.bag.messages(), [None]):
            if message is not None and self._roles.get(message.topic) == IMU:
                imus[bytes(message.data[4:12])] = message
                if len(imus) > 10 * _MOST_LAG:  # an IMU may be the faster by far
                    del imus[next(iter(imus))]
            elif message is not None:
                held.append(message)
            while held:
                if self._roles.get(held[0].topic) == JOINTS and (stamp := bytes(held[0].data[4:12])) != last:
                    if stamp in imus:
                        yield imus.pop(stamp)
                    elif message is not None and len(held) < _MOST_LAG:
                        break
                    last = stamp
                yield held.popleft()

    def _decode(self, message: RawMessage) -> Any:
        return self._store.deserialize_cdr(message.data, message.type)

    @staticmethod
    def _take_command(role: str, message: Any, commands: CommandInput) -> None:
        if role == SPEED:
            commands.set_speed(getattr(message, "twist", message).linear.x)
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
    return _config_on(bag, CONFIG) if CONFIG in bag.read_topics() else None


def _config_on(bag: Bag, topic: str) -> Config | None:
    first = next((message for message in bag.messages() if message.topic == topic), None)
    try:
        text: Any = first and get_typestore(Stores.ROS2_JAZZY).deserialize_cdr(first.data, first.type)
        return text and Config(**json.loads(text.data))
    except (ValueError, TypeError, SerdeError) as error:
        raise InputError(f"{bag.path}: the config in {topic}: {error}") from None


def _absolute(topic: str) -> str:
    return "/" + topic.lstrip("/")
