"""MJCF files. This has a face of its own because it imports MuJoCo, which a real robot does not need."""

from mft_wbc.model.loading.mjcf._file import MjcfFile, open_mjcf, refusals
from mft_wbc.model.loading.mjcf._motors import driven_joint, is_motor
from mft_wbc.model.loading.mjcf._reader import read_mjcf

__all__: list[str] = []
__internal__ = ["MjcfFile", "driven_joint", "is_motor", "open_mjcf", "read_mjcf", "refusals"]
