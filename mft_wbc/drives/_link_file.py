"""The link's file, as the stack sees it. ``ros2_control/link.hpp`` has the same layout, and creates the file."""

import ctypes
import fcntl
import mmap
import os
import platform
import re
import stat
import struct
import time
from pathlib import Path

import numpy as np

from mft_wbc.errors import InputError

VERSION, MAX_JOINTS = 1, 64
TRIPPED = 3
"""A sample's status once the drive's end has given up on the stack."""

SAMPLE = np.dtype(
    [
        ("sequence", np.uint32),
        ("clock_ns", np.int64),
        ("stamp_ns", np.int64),
        ("trips", np.int64),
        ("status", np.int64),
        ("imu", float, 10),
        ("joints", float, (MAX_JOINTS, 3)),
    ],
    align=True,
)
COMMAND = np.dtype(
    [
        ("sequence", np.uint32),
        ("clock_ns", np.int64),
        ("follow", np.int64),
        ("reset", np.int64),
        ("joints", float, (MAX_JOINTS, 5)),
    ],
    align=True,
)
_HEADER = struct.Struct("=8sIII")
_NAMES_AT, _NAME_SIZE, _SAMPLE_AT, _COMMAND_AT, _SIZE = 64, 64, 4160, 5824, 8448
_STACK_LOCK = struct.pack("hhqqi", fcntl.F_WRLCK, os.SEEK_SET, 1, 1, 0)
"""On the file's second byte. The drive's end holds the first."""
_FUTEX_CALLS = {"x86_64": 202, "aarch64": 98, "riscv64": 98}
_FUTEX_WAIT, _FUTEX_WAKE = 0, 1


def link_path(name: str) -> Path:
    if not re.fullmatch(r"[A-Za-z0-9_.-]{1,64}", name):
        raise InputError(f"a link's name is 1 to 64 letters, digits, '_', '.' or '-' (got {name!r:.80})")
    if platform.system() != "Linux" or platform.machine() not in _FUTEX_CALLS:
        raise InputError(f"the link needs Linux on one of {', '.join(_FUTEX_CALLS)}")
    return Path("/dev/shm") / f"mft_wbc.{name}"


class LinkFile:
    """Mapped, checked, and locked against any other stack.

    Attributes:
        joint_names, simulated: As the drive's end wrote them.
        sample, command: Record arrays of one entry each, in the shared memory.
    """

    def __init__(self, path: Path) -> None:
        """Raises FileNotFoundError while there is none, and InputError for one that cannot be used."""
        self._path = path
        try:
            self._descriptor = os.open(path, os.O_RDWR | os.O_NOFOLLOW | os.O_CLOEXEC | os.O_NONBLOCK)
        except FileNotFoundError:
            raise
        except OSError as error:
            hint = "; run as its owner, or name a group of both users in drive.group"
            raise InputError(f"{path}: {error.strerror}{hint * isinstance(error, PermissionError)}") from None
        try:
            self._check_and_map()
        except BaseException:
            os.close(self._descriptor)
            raise
        self._syscall = ctypes.CDLL(None).syscall
        self._call, self._patience = ctypes.c_long(_FUTEX_CALLS[platform.machine()]), (ctypes.c_long * 2)()
        self._sample_word = ctypes.c_void_p(self.sample.ctypes.data)
        self._command_word = ctypes.c_void_p(self.command.ctypes.data)

    def _check_and_map(self) -> None:
        path, status = self._path, os.fstat(self._descriptor)
        if status.st_mode & stat.S_IRWXO:
            raise InputError(f"{path}: is open to every user, so anyone could have made it; remove it")
        header = os.pread(self._descriptor, _SAMPLE_AT, 0) if stat.S_ISREG(status.st_mode) else b""
        magic, version, count, simulated = _HEADER.unpack_from(header.ljust(_HEADER.size, b"\0"))
        if magic == b"MFTWLINK" and version != VERSION:
            raise InputError(f"{path}: is a link of version {version}, not {VERSION}; build both ends from one release")
        if magic != b"MFTWLINK" or status.st_size != _SIZE or not 1 <= count <= MAX_JOINTS:
            raise InputError(f"{path}: is not a link")
        try:
            fcntl.fcntl(self._descriptor, fcntl.F_OFD_SETLK, _STACK_LOCK)
        except OSError:
            raise InputError(f"{path}: another controller is using this link") from None
        names = (header[_NAMES_AT + k * _NAME_SIZE :][:_NAME_SIZE] for k in range(count))
        self.joint_names = [name.partition(b"\0")[0].decode(errors="replace") for name in names]
        self.simulated, self._inode = bool(simulated), status.st_ino
        memory = mmap.mmap(self._descriptor, _SIZE, mmap.MAP_SHARED | mmap.MAP_POPULATE)
        self.sample = np.frombuffer(memory, SAMPLE, 1, _SAMPLE_AT).view(np.recarray)
        self._sample_sequence = memoryview(memory)[_SAMPLE_AT : _SAMPLE_AT + 4].cast("I")
        self.command = np.frombuffer(memory, COMMAND, 1, _COMMAND_AT).view(np.recarray)

    def is_replaced(self) -> bool:
        """Whether the drive's end has gone, or has started again with a new file."""
        try:
            return self._path.stat().st_ino != self._inode
        except FileNotFoundError:
            return True

    def wait_for_sample(self, sequence: int, timeout: float) -> None:
        """Sleep while the sample's sequence is this one, for under a second at most."""
        self._patience[1] = int(min(timeout, 0.999) * 1e9)
        self._syscall(self._call, self._sample_word, _FUTEX_WAIT, sequence, self._patience)

    def watch_for_sample(self, sequence: int, timeout: float) -> None:
        """The same without sleeping."""
        current, deadline = self._sample_sequence, time.monotonic() + timeout
        while current[0] == sequence and time.monotonic() < deadline:
            pass

    def announce_command(self) -> None:
        self._syscall(self._call, self._command_word, _FUTEX_WAKE, 1)

    def close(self) -> None:
        """The memory stays mapped while anything still refers to it, so the lock is given up by hand."""
        fcntl.fcntl(self._descriptor, fcntl.F_OFD_SETLK, struct.pack("hhqqi", fcntl.F_UNLCK, os.SEEK_SET, 1, 1, 0))
        os.close(self._descriptor)
