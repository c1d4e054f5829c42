"""What a tick talks to: samples in, commands out."""

from mft_wbc.control._drive_settings import DriveSettings
from mft_wbc.control._output import JointCommand
from mft_wbc.drives._drive import Drive, DriveError
from mft_wbc.drives._link import LinkDrive
from mft_wbc.drives._run import run

__all__ = ["Drive", "DriveError", "DriveSettings", "JointCommand", "LinkDrive", "run"]
