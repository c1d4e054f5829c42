"""Whole-body control with motion/force transmissibility (MFT) for robots with parallel legs.

The public API is the names in each module's ``__all__``; anything with a leading underscore in
its path is private.
"""

import sys

__version__ = "0.2.0"

if sys.version_info < (3, 11):  # noqa: UP036 (colcon installs the package without looking at the version)
    raise ImportError(
        f"mft_wbc needs Python 3.11 or newer (in ROS 2, Jazzy or newer), but this is Python {sys.version.split()[0]}",
        name=__name__,
    )
