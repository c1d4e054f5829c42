"""Whole-body control with motion/force transmissibility (MFT) for robots with parallel legs.

The public API is the names in each module's ``__all__``; anything with a leading underscore in
its path is private.
"""

__version__ = "0.2.0"
