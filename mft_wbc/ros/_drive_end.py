"""The drive's end of the link, for the simulator: the same C++ as in the ros2_control controller."""

import ctypes
from pathlib import Path

import numpy as np

from mft_wbc.config import Config
from mft_wbc.drives import JointCommand
from mft_wbc.errors import InputError
from mft_wbc.kernels import Array
from mft_wbc.model import Robot, joint_limits

RELEASED, FOLLOWING, LATE, TRIPPED = range(4)


def installed_library() -> Path:
    from ament_index_python.packages import get_package_prefix

    return Path(get_package_prefix("mft_wbc")) / "lib" / "libmft_wbc_link.so"


class DriveEnd:
    """Creates the link. Times are the drive's own.

    Attributes:
        command: What the drives must do, as of the last ``update``.
    """

    def __init__(self, library: Path, name: str, robot: Robot, config: Config, simulated: bool = True) -> None:
        self._library = c = ctypes.CDLL(str(library))
        c.mft_link_open.restype = ctypes.c_void_p
        c.mft_link_publish.argtypes = ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p
        c.mft_link_command.argtypes = ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p
        c.mft_link_wait.argtypes = ctypes.c_void_p, ctypes.c_int64
        c.mft_link_close.argtypes = (ctypes.c_void_p,)
        names, error = [joint.encode() for joint in robot.actuator_names], ctypes.create_string_buffer(512)
        rows = zip(joint_limits(robot.layout), robot.description.actuators, robot.layout.driven_joints, strict=True)
        limits = np.array(
            [
                (*ends, motor.max_speed, motor.max_torque, config.supervisor.damping, joint.kind == "revolute")
                for ends, motor, joint in rows
            ]
        )
        self._handle = c.mft_link_open(
            name.encode(),
            config.drive.group.encode(),
            simulated,
            len(names),
            (ctypes.c_char_p * len(names))(*names),
            ctypes.c_void_p(limits.ctypes.data),
            ctypes.c_double(config.drive.timeout),
            ctypes.c_double(config.supervisor.sensor_timeout),
            error,
            len(error),
        )
        if not self._handle:
            raise InputError(error.value.decode(errors="replace"))
        self._row, self._output = np.zeros(3 * len(names) + 10), np.zeros((6, len(names)))
        self._row_address, self._output_address = self._row.ctypes.data, self._output.ctypes.data
        self.command = JointCommand(robot.actuator_names, 0, False, *self._output)

    def publish(self, clock_ns: int, stamp_ns: int, row: Array) -> None:
        """``row`` holds a sample's arrays in the order of its fields."""
        self._row[:] = row
        self._library.mft_link_publish(self._handle, clock_ns, stamp_ns, self._row_address)

    def update(self, clock_ns: int) -> int:
        """Take the newest command, or damp. Returns the status."""
        status: int = self._library.mft_link_command(self._handle, clock_ns, self._output_address)
        self.command.driving = status == FOLLOWING
        return status

    def wait(self, timeout: float) -> bool:
        """Whether the last sample is answered within this time (s). A real drive never waits."""
        return bool(self._library.mft_link_wait(self._handle, int(timeout * 1e9)))

    def close(self) -> None:
        if self._handle:
            self._library.mft_link_close(self._handle)
        self._handle = None
