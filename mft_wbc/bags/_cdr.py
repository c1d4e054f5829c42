"""JointState, Imu, Float64MultiArray and JointCommand on the wire.

These carry every tick. Building them as message objects takes about as long as the tick itself,
so nodes and bags exchange them as bytes.
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from mft_wbc.drives import JointCommand
from mft_wbc.estimation import Sensors
from mft_wbc.kernels import Array

_LITTLE_ENDIAN = b"\x00\x01\x00\x00"
_MOST_LAYOUTS = 64
_UNKNOWN = (0.0,) * 9
_ABSENT = (-1.0, *_UNKNOWN[1:])


class JointSample(NamedTuple):
    stamp_ns: int
    names: tuple[str, ...]
    position: tuple[float, ...]
    velocity: tuple[float, ...]
    effort: tuple[float, ...]


class ImuSample(NamedTuple):
    stamp_ns: int
    orientation: tuple[float, ...] | None
    angular_velocity: tuple[float, ...]
    linear_acceleration: tuple[float, ...]


class _JointLayout(NamedTuple):
    structure: struct.Struct
    """Gives the stamp, then ``constants``."""
    constants: tuple[object, ...]
    names: tuple[str, ...]
    arrays: struct.Struct
    ends: tuple[int, int]


class JointStateReader:
    """A publisher's messages differ only in their numbers, so each layout is worked out once.

    A malformed message raises ``struct.error``, here and in the functions below.
    """

    def __init__(self) -> None:
        self._layouts: list[_JointLayout] = []

    def read(self, data: bytes) -> JointSample:
        for layout in self._layouts:
            if len(data) >= layout.arrays.size and (head := layout.structure.unpack_from(data))[2:] == layout.constants:
                break
        else:
            layout = _joint_layout(data)
            self._layouts = [layout, *self._layouts[:_MOST_LAYOUTS]]
            head = layout.structure.unpack_from(data)
        values, (first, second) = layout.arrays.unpack_from(data), layout.ends
        return JointSample(
            head[0] * 10**9 + head[1], layout.names, values[:first], values[first:second], values[second:]
        )


def _joint_layout(data: bytes) -> _JointLayout:
    order, offset = _order(data), 12
    structure, arrays, arrays_end = f"{order}4xiI", order, 0

    def count() -> int:
        nonlocal offset, structure
        structure += f"{-offset % 4}xI"
        offset += -offset % 4 + 4
        return struct.unpack_from(f"{order}I", data, offset - 4)[0]

    def text() -> str:
        nonlocal offset, structure
        length = count()
        structure += f"{length}s"
        offset += length
        return data[offset - length : offset - 1].decode(errors="replace")

    text()
    names, counts = tuple(text() for _ in range(count())), []
    for _ in range(3):
        counts.append(count())
        padding = (4 - offset) % 8 if counts[-1] else 0
        structure += f"{padding + 8 * counts[-1]}x"
        arrays += f"{offset + padding - arrays_end}x{counts[-1]}d"
        offset = arrays_end = offset + padding + 8 * counts[-1]
    head = struct.Struct(structure)
    return _JointLayout(
        head, head.unpack_from(data)[2:], names, struct.Struct(arrays), (counts[0], counts[0] + counts[1])
    )


def read_imu(data: bytes) -> ImuSample:
    order = _order(data)
    seconds, nanoseconds, length = struct.unpack_from(f"{order}iII", data, 4)
    values = struct.unpack_from(f"{order}5d64x3d72x3d", data, 16 + length + (4 - length) % 8)
    return ImuSample(seconds * 10**9 + nanoseconds, None if values[4] == -1.0 else values[:4], values[5:8], values[8:])


def read_torques(data: bytes) -> tuple[float, ...]:
    order, offset = _order(data), 8
    for _ in range(struct.unpack_from(f"{order}I", data, 4)[0]):  # the layout's dimensions
        offset += 4 + struct.unpack_from(f"{order}I", data, offset)[0]
        offset += -offset % 4 + 8
    (count,) = struct.unpack_from(f"{order}I", data, offset + 4)
    return struct.unpack_from(f"{order}{count}d", data, offset + 8 + (4 - offset) % 8) if count else ()


class _JointArrayWriter:
    """For messages that are a header, the joints' names, and arrays with a number for each joint."""

    def __init__(self, names: Sequence[str]) -> None:
        body = _text("") + struct.pack("<I", len(names)) + b"".join(map(_text, names))
        count = struct.pack("<I", len(names))
        self._middle, self._between = body + count + bytes((4 + len(body)) % 8), count + bytes(4)

    def _join(self, stamp: bytes, *arrays: Array) -> bytes:
        return stamp + self._middle + self._between.join([array.tobytes() for array in arrays])


class JointCommandWriter(_JointArrayWriter):
    def write(self, command: JointCommand) -> bytes:
        fields = command.position, command.velocity, command.stiffness, command.damping, command.feedforward
        return self._join(_stamp(command.stamp_ns), *fields)


class SampleWriter(_JointArrayWriter):
    def write(self, sample: Sensors) -> tuple[bytes, bytes]:
        """Its Imu, and its JointState."""
        stamp, orientation = _stamp(sample.stamp_ns), sample.orientation
        attitude = (0.0, 0.0, 0.0, 1.0, *_ABSENT) if orientation is None else (*orientation.tolist(), *_UNKNOWN)
        motion = *sample.angular_velocity.tolist(), *_UNKNOWN, *sample.linear_acceleration.tolist(), *_UNKNOWN
        return (
            stamp + _text("imu") + struct.pack("<37d", *attitude, *motion),
            self._join(stamp, sample.joint_position, sample.joint_velocity, sample.joint_torque),
        )


def write_torques(torques: Array) -> bytes:
    return struct.pack("<4sIII4x", _LITTLE_ENDIAN, 0, 0, len(torques)) + torques.tobytes()


def _order(data: bytes) -> str:
    if data[:2] not in (b"\x00\x00", b"\x00\x01"):
        raise struct.error("not plain CDR")
    return "<" if data[1] else ">"


def _stamp(stamp_ns: int) -> bytes:
    return struct.pack("<4siI", _LITTLE_ENDIAN, *divmod(stamp_ns, 10**9))


def _text(value: str) -> bytes:
    """Padded for the count that always follows."""
    raw = value.encode() + b"\0"
    return struct.pack("<I", len(raw)) + raw + bytes(-len(raw) % 4)
