"""What the loop needs of a robot."""

from collections.abc import Sequence
from typing import Protocol

from mft_wbc.control import JointCommand
from mft_wbc.errors import MftWbcError
from mft_wbc.estimation import Sensors


class DriveError(MftWbcError):
    """The drives have failed, or no longer obey. ``run`` latches it as the fault ``drive_failure``."""


class Drive(Protocol):
    """A robot's motor drives and IMU. Any object with these three members will do."""

    @property
    def joint_names(self) -> Sequence[str]:
        """The joints of every array, which must be in the order of ``Robot.actuator_names``."""

    def read(self) -> Sensors | None:
        """Take the newest sample. Wait no longer than about one period.

        Returns:
            The sample, or None if there is no new one. Its stamp may be from any steady clock. Velocities and torques
            that are not measured are NaN.

        Raises:
            DriveError: The drives report a failure.
        """

    def write(self, command: JointCommand) -> None:
        """Send the five fields, or ``command.torque`` to drives that take nothing else.

        Args:
            command: The next tick overwrites it, so copy what you keep.

        Raises:
            DriveError: The drives report a failure.
        """
