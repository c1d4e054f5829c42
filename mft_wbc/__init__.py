"""Whole-body control with motion/force transmissibility (MFT) for robots with parallel legs.

Each package has one face, its ``__init__.py``. The names in its ``__all__`` are a promise to users. Those in its
``__internal__`` are for the other packages alone, and may change, like all else.
"""

import sys

__version__ = "0.2.0"

if sys.version_info < (3, 11):  # noqa: UP036 (colcon installs the package without looking at the version)
    raise ImportError(
        f"mft_wbc needs Python 3.11 or newer (in ROS 2, Jazzy or newer), but this is Python {sys.version.split()[0]}",
        name=__name__,
    )
