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
        """Return the newest sample, or None if there is no new one. Wait no longer than about one period.

        The stamps may be from any steady clock. Give NaN for velocities or torques that are not measured.

        Raises:
            DriveError: The drives report a failure.
        """

    def write(self, command: JointCommand) -> None:
        """Send the five fields, or ``command.torque`` to drives that take nothing else. The next tick overwrites it."""
