"""Any rosbag2: MCAP or SQLite, split, compressed, with or without its metadata.

The storage files are opened one by one, because a reader that trusts the metadata yields nothing where
the two disagree. The metadata gives only the count to expect.
"""

import contextlib
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from rosbags.rosbag2 import Reader

from mft_wbc._files import read_yaml
from mft_wbc.errors import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_STORAGE = re.compile(r".*\.(mcap|db3)(\.zstd)?")
_MAX_METADATA_BYTES = 4 * 1024 * 1024
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


class RawMessage(NamedTuple):
    topic: str
    type: str
    time_ns: int
    data: bytes


def looks_like_bag(path: Path) -> bool:
    return path.is_dir() or path.name == "metadata.yaml" or _STORAGE.fullmatch(path.name) is not None


class Bag:
    """A bag's folder, its metadata.yaml, or one storage file.

    Attributes:
        declared: The number of messages that the metadata promises, or None.
        topics: Name to type, complete once the messages have been read.
    """

    def __init__(self, path: Path) -> None:
        self.path = path = path.parent if path.name == "metadata.yaml" and path.is_file() else path
        if not path.exists():
            raise InputError(f"{path}: No such file or directory")
        self.topics: dict[str, str] = {}
        self.declared: int | None = None
        self._files = [path]
        if path.is_dir():
            found = [file for file in path.iterdir() if _STORAGE.fullmatch(file.name)]
            unpacked = {f"{file.name}.zstd" for file in found}
            self._files = sorted((file for file in found if file.name not in unpacked), key=_natural)
            if not self._files:
                raise InputError(f"{path}: not a bag: it holds no .mcap or .db3 file")
            if (path / "metadata.yaml").exists():
                self.declared = _declared_count(path / "metadata.yaml")

    def messages(self) -> Iterator[RawMessage]:
        """Every message, in constant memory. Ends with an error if fewer came than were declared."""
        count = 0
        for file in self._files:
            try:
                with _unpacked(file) as storage, Reader(storage) as reader:
                    self.topics |= {connection.topic: connection.msgtype for connection in reader.connections}
                    for connection, time_ns, data in reader.messages() if reader.connections else ():
                        count += 1
                        raw = zstd.decompress(data) if data[:4] == _ZSTD_MAGIC else data
                        yield RawMessage(connection.topic, connection.msgtype, time_ns, raw)
            except Exception as error:  # a damaged file fails in as many ways as it has parsers
                raise InputError(f"{file}: damaged or not a rosbag2 file: {error or type(error).__name__}") from None
        if self.declared is not None and count < self.declared:
            raise InputError(
                f"{self.path}: metadata.yaml declares {self.declared} messages, but the files hold {count}"
            )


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
