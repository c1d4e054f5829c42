"""The stack's end of the link in shared memory."""

import contextlib
import operator
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Self

import numpy as np

from mft_wbc.control import JointCommand
from mft_wbc.drives._drive import DriveError
from mft_wbc.drives._link_file import COMMAND, SAMPLE, TRIPPED, LinkFile, link_path
from mft_wbc.drives._seqlock import read_sample, write_command
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors, unpack_sensors
from mft_wbc.kernels import bind, indices

_READ_PATIENCE = 0.002
_MOST_TRIES = 3
"""A sample that is being written is waited for."""
_HEAD = np.dtype(
    [(name, np.int64) for name in ("sequence", "seen", "clock_ns", "stamp_ns", "trips", "status", "acknowledged_trips")]
)
"""Of the last sample. ``seen`` is the last sequence number that was looked at, even if its sample was torn."""
_SEEN, _STAMP, _TRIPS, _STATUS, _ACKNOWLEDGED = 1, 3, 4, 5, 6


class LinkDrive:
    """The drives behind ros2_control's ``mft_wbc/LinkController``, as a ``Drive``. Use it with ``run(rate=None)``.

    The other end creates the link, and damps the joints whenever commands stop. If they stop for too long it trips,
    and obeys nothing until ``reset``. As a context manager, it connects on entry and closes on exit.

    Args:
        joint_names: The robot's driven joints. The link may have them in any order.
        name: The link's, as the other end has it.
        aliases: From the link's name for a joint to the robot's.
        simulated: Refuse a link that is not a simulator's.
        busy_wait: While samples keep coming, watch for the next one without sleeping. That keeps the caches warm, and
            takes a whole CPU. Never use it under SCHED_FIFO, where Linux stops a thread that never sleeps.

    Raises:
        InputError: The name is not a valid one, or this system has no such links.
    """

    def __init__(
        self,
        joint_names: Sequence[str],
        name: str = "robot",
        *,
        aliases: Mapping[str, str] | None = None,
        simulated: bool = False,
        busy_wait: bool = False,
    ) -> None:
        self.joint_names, self._path = tuple(joint_names), link_path(name)
        self._aliases, self._simulated = dict(aliases or {}), simulated
        self._busy_wait, self._flowing = busy_wait, False
        self._row, self._scratch = np.zeros((2, 3 * len(joint_names) + 10))
        self._sensors = unpack_sensors(self._row, 0)
        self._head = np.zeros(1, _HEAD).view(np.recarray)
        self._numbers = self._head.view(np.int64, np.ndarray).data  # the same, but quick to read from Python
        self._file: LinkFile | None = None
        blanks = np.zeros(1, SAMPLE).view(np.recarray), np.zeros(1, COMMAND).view(np.recarray)
        self._bind(*blanks, range(len(joint_names)))  # compile now, not when the link appears

    def __enter__(self) -> Self:
        self.connect()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def tripped(self) -> bool:
        """Whether the other end has given up on this one's commands, and has not been reset."""
        numbers = self._numbers
        return numbers[_STATUS] == TRIPPED and numbers[_TRIPS] != numbers[_ACKNOWLEDGED]

    def connect(self) -> bool:
        """Open the link, or the new one if the other end has started again.

        Returns:
            Whether it opened one. False means that the link in use is still the right one.

        Raises:
            InputError: There is no link, or it is in use, open to all users, or of another version or robot.
        """
        if self._file is not None and not self._file.is_replaced():
            return False
        self.close()
        try:
            file = LinkFile(self._path)
        except FileNotFoundError:
            raise InputError(f"{self._path}: there is no such link; is its controller loaded?") from None
        with contextlib.ExitStack() as on_error:
            on_error.callback(file.close)
            theirs = [self._aliases.get(name, name) for name in file.joint_names]
            if sorted(theirs) != sorted(self.joint_names):
                raise InputError(f"{self._path}: its joints are {', '.join(theirs)}, not {', '.join(self.joint_names)}")
            if self._simulated and not file.simulated:
                raise InputError(f"{self._path}: leads to a real robot, which a simulation must not drive")
            on_error.pop_all()
        self._file = file
        self._bind(file.sample, file.command, [theirs.index(name) for name in self.joint_names])
        return True

    def poll(self, timeout: float = 0.0) -> Sensors | None:
        """Wait for a new sample, whether or not the other end has tripped.

        Args:
            timeout: The longest wait (s).

        Returns:
            The sample, which the next one overwrites; or None.
        """
        if self._file is None:
            time.sleep(timeout)
            return None
        wait = self._file.watch_for_sample if self._busy_wait and self._flowing else self._file.wait_for_sample
        for _ in range(_MOST_TRIES):
            if timeout > 0.0:
                wait(self._numbers[_SEEN], timeout)
            seen_before = self._numbers[_SEEN]
            self._flowing = self._read()
            if self._flowing or self._numbers[_SEEN] == seen_before:
                break
        if not self._flowing:
            return None
        self._sensors.stamp_ns = self._numbers[_STAMP]
        return self._sensors

    def read(self) -> Sensors | None:
        """Wait up to 2 ms for a new sample.

        Returns:
            The sample, which the next one overwrites; or None.

        Raises:
            DriveError: The other end has tripped.
        """
        sensors = self.poll(_READ_PATIENCE)
        if self.tripped:
            raise DriveError("the drives' end of the link went without commands for too long, and is damping")
        return sensors

    def write(self, command: JointCommand) -> None:
        """Answer the last sample.

        Args:
            command: If it is not ``driving``, the other end damps the joints by itself.

        Raises:
            InputError: Its joints or arrays are not this link's.
        """
        if self._file is None:
            return
        fields = command.position, command.velocity, command.stiffness, command.damping, command.feedforward
        if not self._checked or any(map(operator.is_not, fields, self._checked)):
            self._check(command, fields)
        self._write(*fields, bool(command.driving))
        self._file.announce_command()

    def reset(self) -> None:
        """Clear a trip, with the next command."""
        if self._file is not None:
            self._numbers[_ACKNOWLEDGED] = self._numbers[_TRIPS] = int(self._file.sample["trips"][0])

    def close(self) -> None:
        """Let go of the link. If the last command was driving, the other end trips."""
        if self._file is not None:
            self._file.close()
        self._file = None
        self._head.fill(0)

    def _bind(self, sample: np.ndarray, command: np.ndarray, slots: Sequence[int]) -> None:
        field = np.zeros(len(slots))
        self._read: Callable[[], bool] = bind(read_sample, sample, indices(slots), self._scratch, self._row, self._head)
        self._write = bind(write_command, command, indices(slots), self._head, then=(*[field] * 5, True))
        self._checked: Sequence[np.ndarray] = ()

    def _check(self, command: JointCommand, fields: Sequence[np.ndarray]) -> None:
        """The kernel trusts its arrays."""
        shape = (len(self.joint_names),)
        plain = all(
            isinstance(x, np.ndarray) and x.shape == shape and x.dtype == float and x.flags.c_contiguous for x in fields
        )
        if tuple(command.names) != self.joint_names or not plain:
            raise InputError(f"a command needs arrays of floats for {', '.join(self.joint_names)}, in that order")
        self._checked = fields
