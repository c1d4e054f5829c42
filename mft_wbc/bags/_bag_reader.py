"""Any rosbag2: MCAP or SQLite, split, compressed, with or without its metadata. Also any ROS 1 bag.

The storage files are opened one by one, because a reader that trusts the metadata yields nothing where
the two disagree. The metadata gives only the count to expect.
"""

import collections
import contextlib
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mcap.records import Channel, Message, Schema
from mcap.stream_reader import StreamReader
from rosbags import rosbag1
from rosbags.rosbag2 import Reader, ReaderError
from rosbags.typesys import Stores, get_typestore

from mft_wbc._io import read_yaml
from mft_wbc.errors import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_STORAGE = re.compile(r".*\.(mcap|db3)(\.zstd)?")
_ROS1_STORAGE = re.compile(r".*\.bag(\.active)?")
_ROS1_MAGIC = b"#ROSBAG V"
_SAME_IN_ROS1 = frozenset(
    {
        "sensor_msgs/msg/JointState",
        "sensor_msgs/msg/Imu",
        "geometry_msgs/msg/Twist",
        "geometry_msgs/msg/TwistStamped",
        "geometry_msgs/msg/Vector3",
        "std_msgs/msg/Bool",
        "std_msgs/msg/Float64",
        "std_msgs/msg/Float64MultiArray",
        "std_msgs/msg/String",
    }
)
"""The types that a replay reads. Their messages are converted to ROS 2's encoding; the others are only counted."""
_MAX_METADATA_BYTES = 4 * 1024 * 1024
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


class RawMessage(NamedTuple):
    topic: str
    type: str
    time_ns: int
    data: bytes


def looks_like_bag(path: Path) -> bool:
    return path.is_dir() or path.name == "metadata.yaml" or _STORAGE.fullmatch(path.name) is not None or _is_ros1(path)


def _is_ros1(file: Path) -> bool:
    """By its name, or else by its first bytes."""
    if _ROS1_STORAGE.fullmatch(file.name):
        return True
    if not file.is_file():  # reading a pipe would use it up
        return False
    with contextlib.suppress(OSError), file.open("rb") as stream:
        return stream.read(len(_ROS1_MAGIC)) == _ROS1_MAGIC
    return False


class Bag:
    """A bag's folder, its metadata.yaml, or one storage file. A folder may also hold the parts of a ROS 1 bag.

    Attributes:
        declared: The number of messages that the metadata promises, or None.
        topics: Name to type, complete once the messages have been read.
        count: The messages read so far.
        cut_short: Whether a file ended in the middle, as a killed recorder leaves it. All before that is read.
    """

    def __init__(self, path: Path) -> None:
        self.path = path = path.parent if path.name == "metadata.yaml" and path.is_file() else path
        if not path.exists():
            raise InputError(f"{path}: No such file or directory")
        self.topics: dict[str, str] = {}
        self.declared: int | None = None
        self.count, self.cut_short = 0, False
        self._files = [path]
        if path.is_dir():
            found = [file for file in path.iterdir() if _STORAGE.fullmatch(file.name)]
            found = found or [file for file in path.iterdir() if _ROS1_STORAGE.fullmatch(file.name) and file.is_file()]
            unpacked = {f"{file.name}.zstd" for file in found}
            self._files = sorted((file for file in found if file.name not in unpacked), key=_natural)
            if not self._files:
                hint = f"; did you mean {path / 'bag'}?" if (path / "bag").is_dir() else ""
                raise InputError(f"{path}: not a bag: it holds no .mcap, .db3 or .bag file{hint}")
            if (path / "metadata.yaml").exists():
                self.declared = _declared_count(path / "metadata.yaml")

    def read_topics(self) -> dict[str, str]:
        """``topics``, from the files' indexes where they have them."""
        for file in self._files:
            if _is_ros1(file):
                with _opened_ros1(file) as reader:
                    self.topics |= _ros1_topics(reader)
                continue
            with _blamed(file), _unpacked(file) as storage:
                if (listed := _listed_topics(storage)) is None:
                    collections.deque(self._mcap_messages(storage), maxlen=0)
                self.topics |= listed or {}
        return self.topics

    def messages(self) -> Iterator[RawMessage]:
        """Every message, in constant memory. Ends with an error if fewer came than were declared."""
        self.count = 0
        for file in self._files:
            for message in self._ros1_messages(file) if _is_ros1(file) else self._ros2_messages(file):
                self.count += 1
                yield message
        if self.declared is not None and self.count < self.declared:
            raise InputError(
                f"{self.path}: metadata.yaml declares {self.declared} messages, but the files hold {self.count}"
            )

    def _ros1_messages(self, file: Path) -> Iterator[RawMessage]:
        store = get_typestore(Stores.ROS2_JAZZY)
        with _opened_ros1(file) as reader:
            self.topics |= _ros1_topics(reader)
            for connection, time_ns, data in reader.messages():
                kind = connection.msgtype
                encoded = bytes(store.ros1_to_cdr(data, kind)) if kind in _SAME_IN_ROS1 else data
                yield RawMessage(absolute_topic(connection.topic), kind, time_ns, encoded)

    def _ros2_messages(self, file: Path) -> Iterator[RawMessage]:
        with _blamed(file), _unpacked(file) as storage:
            read = self._mcap_messages if storage.suffix == ".mcap" else self._sqlite_messages
            for message in read(storage):
                compressed = message.data[:4] == _ZSTD_MAGIC
                yield message._replace(data=zstd.decompress(message.data)) if compressed else message

    def _sqlite_messages(self, storage: Path) -> Iterator[RawMessage]:
        with Reader(storage) as reader:
            self.topics |= {connection.topic: connection.msgtype for connection in reader.connections}
            for connection, time_ns, data in reader.messages() if reader.connections else ():
                yield RawMessage(connection.topic, connection.msgtype, time_ns, data)

    def _mcap_messages(self, storage: Path) -> Iterator[RawMessage]:
        """In the order of writing, with no use of the index: a killed recorder leaves none."""
        kinds: dict[int, str] = {}
        channels: dict[int, tuple[str, str]] = {}
        with storage.open("rb") as file:
            try:
                for record in StreamReader(file).records:
                    if isinstance(record, Message):
                        yield RawMessage(*channels[record.channel_id], record.log_time, record.data)
                    elif isinstance(record, Schema):
                        kinds[record.id] = record.name
                    elif isinstance(record, Channel):
                        self.topics[record.topic] = kinds.get(record.schema_id, "")
                        channels[record.id] = record.topic, self.topics[record.topic]
            except Exception:
                if file.read(1) or not channels:
                    raise
                self.cut_short = True


def absolute_topic(topic: str) -> str:
    return "/" + topic.lstrip("/")


def _ros1_topics(reader: rosbag1.Reader) -> dict[str, str]:
    return {absolute_topic(connection.topic): connection.msgtype for connection in reader.connections}


@contextlib.contextmanager
def _opened_ros1(file: Path) -> Iterator[rosbag1.Reader]:
    try:
        with rosbag1.Reader(file) as reader:
            yield reader
    except PermissionError as error:
        raise InputError(f"{file}: {error.strerror}") from None
    except Exception as error:  # as in _blamed
        cause = str(error) or type(error).__name__
        if isinstance(error, rosbag1.ReaderError) and "index" in cause:
            raise InputError(
                f"{file}: this ROS 1 bag has no whole index, as when its recorder was killed or the file was cut. "
                "Repair it with 'rosbag reindex'"
            ) from None
        raise InputError(f"{file}: damaged or not a ROS 1 bag: {cause}") from None


def _listed_topics(storage: Path) -> dict[str, str] | None:
    """None for an MCAP file without an index."""
    try:
        with Reader(storage) as reader:
            return {connection.topic: connection.msgtype for connection in reader.connections}
    except ReaderError:
        if storage.suffix != ".mcap":
            raise
        return None


@contextlib.contextmanager
def _blamed(file: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # a damaged file fails in as many ways as it has parsers
        raise InputError(f"{file}: damaged or not a rosbag2 file: {str(error) or type(error).__name__}") from None


def _declared_count(path: Path) -> int | None:
    metadata: Any = read_yaml(path, _MAX_METADATA_BYTES)
    if metadata is None:  # a recorder that was killed leaves it empty
        return None
    try:
        return int(metadata["rosbag2_bagfile_information"]["message_count"])
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{path}: has no rosbag2_bagfile_information.message_count; delete it to read the bag"
        ) from None


def _natural(file: Path) -> list[str]:
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", file.name)]


@contextlib.contextmanager
def _unpacked(file: Path) -> Iterator[Path]:
    if file.suffix != ".zstd":
        yield file
        return
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / file.stem
        with zstd.open(file) as source, plain.open("wb") as target:
            shutil.copyfileobj(source, target)
        yield plain
