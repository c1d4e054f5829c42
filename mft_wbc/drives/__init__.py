"""What a tick talks to: samples in, commands out."""

from mft_wbc.control import DriveSettings, JointCommand
from mft_wbc.drives._drive import Drive, DriveError
from mft_wbc.drives._link import LinkDrive
from mft_wbc.drives._link_file import link_path
from mft_wbc.drives._run import run

__all__ = ["Drive", "DriveError", "DriveSettings", "JointCommand", "LinkDrive", "run"]
__internal__ = ["link_path"]
