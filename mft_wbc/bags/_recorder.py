"""Recording from a real-time loop. The loop only fills a pipe; a process of its own writes the bag.

That process has its own session, and closes the bag when the pipe ends: also if the loop was killed.
"""

import contextlib
import fcntl
import json
import os
import signal
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np

from mft_wbc.bags._bag_writer import BagWriter, tick_type
from mft_wbc.bags._command_row import COMMAND_SIZE, command_row
from mft_wbc.bags._events import Event
from mft_wbc.config import Config
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors
from mft_wbc.kernels import Array
from mft_wbc.model import Robot
from mft_wbc.planning import Command

_FRAME = struct.Struct("<?I")
"""Whether an event follows, not a tick, and its length."""
_BATCH_BYTES = 16 * 1024
MAX_BACKLOG_BYTES = 32 * 1024 * 1024
_NO_ORIENTATION = np.full(4, np.nan)


class Recorder:
    """The loop's end of the pipe. No call but ``close`` ever waits.

    Attributes:
        dropped: Ticks and events that were lost because the writer had died or fallen too far behind.
    """

    def __init__(self, path: Path, robot: Robot, config: Config) -> None:
        self.path, self._robot, self.dropped = path, robot, 0
        self._head = struct.Struct(f"<?Iqq?{COMMAND_SIZE}d")
        self._size, self._backlog = tick_type(len(robot.actuator_names)).itemsize, bytearray()
        command = [sys.executable, "-c", f"from {__name__} import write_from_pipe; write_from_pipe()", str(path)]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True, bufsize=0
        )
        assert self._process.stdin and self._process.stdout
        with contextlib.suppress(BrokenPipeError), os.fdopen(self._process.stdin.fileno(), "wb", closefd=False) as pipe:
            pipe.write(config.self_contained().model_dump_json().encode() + b"\n")  # too long for an argument
        with self._process.stdout as replies:
            reply = replies.readline().decode().strip()
        if reply != "ready":
            self._process.wait()
            raise InputError(f"{path}: cannot record: {reply}")
        self._pipe = self._process.stdin
        os.set_blocking(self._pipe.fileno(), False)
        with contextlib.suppress(OSError, AttributeError):
            fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, 1024 * 1024)

    def tick(self, now_ns: int, sensors: Sensors, command: Command, torques: Array) -> None:
        oriented = sensors.orientation is not None
        commanded = command_row(command, self._robot.home_height)
        head = self._head.pack(False, self._size, now_ns, sensors.stamp_ns, oriented, *commanded)
        joints = sensors.joint_position, sensors.joint_velocity, sensors.joint_torque
        imu = (
            _NO_ORIENTATION if sensors.orientation is None else sensors.orientation,
            sensors.angular_velocity,
            sensors.linear_acceleration,
        )
        self._add(b"".join((head, *(array.tobytes() for array in (*joints, *imu, torques)))))

    def event(self, event: Event) -> None:
        text = json.dumps(event).encode()
        self._add(_FRAME.pack(True, len(text)) + text)

    def flush(self) -> None:
        """Hand over what the pipe takes now."""
        try:
            del self._backlog[: os.write(self._pipe.fileno(), self._backlog)]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self.dropped += -(-len(self._backlog) // self._size)
            self._backlog.clear()

    def close(self, patience: float = 10.0) -> None:
        """Wait for the bag to be whole. A writer that is stuck is left to finish alone."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.communicate(bytes(self._backlog), patience)

    def _add(self, frame: bytes) -> None:
        before = len(self._backlog)
        if before > MAX_BACKLOG_BYTES:
            self.dropped += 1
            return
        self._backlog += frame
        if len(self._backlog) // _BATCH_BYTES > before // _BATCH_BYTES:
            self.flush()


def write_from_pipe() -> None:
    """The writer's process. Its argument is the bag's path."""
    path, pipe = sys.argv[1], sys.stdin.buffer
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):  # a service manager signals every process
        signal.signal(number, signal.SIG_IGN)
    os.nice(5)
    config = Config(**json.loads(pipe.readline()))
    robot = Robot(config.robot.describe())
    kind = tick_type(len(robot.actuator_names))
    with contextlib.ExitStack() as stack:
        try:
            bag = stack.enter_context(BagWriter(Path(path), robot, config))
        except Exception as error:
            sys.exit(print(error, flush=True))
        print("ready", flush=True)
        while len(head := pipe.read(_FRAME.size)) == _FRAME.size:
            is_event, length = _FRAME.unpack(head)
            if len(body := pipe.read(length)) < length:
                break
            if is_event:
                bag.add_event(json.loads(body))
            else:
                bag.add(np.frombuffer(body, kind))
