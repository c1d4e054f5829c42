"""What is known of each number in a sample, of each drive, and of the IMU."""

import enum
from typing import Any, NamedTuple

import numpy as np

from mft_wbc.kernels import Array

Records = Any
"""A NumPy record array of one of the types below. Kernels read and write its fields by name."""

BRIEF = 0.01
"""An overspeed, or two signals that disagree, must last this long to count (s)."""
_KEPT_COMMANDS = 16


class Verdict(enum.IntEnum):
    """On one number of the last sample."""

    GOOD = 0
    MISSING = 1  # the driver has never given it, which is no failure
    OUT_OF_RANGE = 2
    JUMPED = 3
    ALL_ZEROS = 4
    NOT_GRAVITY = 5
    NOT_UNIT = 6


SIGNAL = np.dtype(
    [
        # Fixed
        ("low", float),
        ("high", float),
        ("largest_jump", float),
        # Whether its values are good
        ("verdict", np.int64),
        ("known", bool),  # whether any value has been good
        ("good_count", np.int64),
        ("bad_time", float),
        ("bad_verdict", np.int64),  # the last bad one, and the value with which it began
        ("bad_value", float),
        # How its values change
        ("last", float),
        ("last_step", float),
        ("resolution", float),  # the smallest step so far
        ("roughness", float),  # from 0 to 1: how often a step is far from the one before it, as with noise
        ("held", float),  # the time since the last change
        ("held_before", float),  # the same, one sample ago
    ],
    align=True,
)

DRIVE = np.dtype(
    [
        # Fixed
        ("centre", float),  # of the joint's range
        ("revolute", bool),
        ("limited", bool),
        ("scale", float),  # what counts as a radian: 1, or the range of a slider
        ("top_speed", float),
        ("max_torque", float),
        ("lag", float),
        # Stand-ins for signals that are bad or missing
        ("skipped_time", float),
        ("rough_speed", float),
        ("differenced_speed", float),
        ("modelled_torque", float),
        ("commands", float, _KEPT_COMMANDS),  # the last ones, in a ring
        ("newest_command", np.int64),
        ("echoes", float),  # from 0 to 1: how often the effort is one of those commands
        ("lagged_effort", float),
        ("position_age", float),  # for how long the position has been only a guess
        # Evidence of a failure
        ("travel", float),  # since the sample before
        ("drift", float),  # the velocity's integral less the travel, both fading
        ("recent_speed", float),
        ("drift_time", float),
        ("overspeed_time", float),
        ("torque_at_change", float),
        ("unanswered_time", float),  # for how long the command has called for a change
        ("torque_at_imu_change", float),
        ("torque_stuck", bool),
        ("robot_moved", bool),  # since this drive's signals last changed
        ("frozen", bool),
    ],
    align=True,
)

IMU = np.dtype(
    [
        ("up", float, 3),  # in the IMU's frame, by its orientation
        ("last_up", float, 3),
        ("drift", float, 3),  # how far `up` has moved beyond what the gyro says, fading
        ("recent_spin", float),
        ("drift_time", float),
        ("mean_lift", float),  # the specific force against gravity, smoothed
        ("oriented", bool),  # whether the last sample's orientation may be used
        ("was_oriented", bool),
        ("orientation_stuck", bool),
        ("shaken", bool),  # since its signals last changed
        ("unanswered_time", float),
        ("gyro_frozen", bool),
        ("accelerometer_frozen", bool),
    ],
    align=True,
)


class Rows(NamedTuple):
    """``raw``, ``clean`` and ``signals`` each have an entry per number of a sample, in the order of its fields."""

    raw: Array
    clean: Array
    signals: Records
    drives: Records
    imu: Records
    turns: Array
    """For each joint, its reported position less the unwrapped one."""
    commanded: Array
    """The torques of the tick before."""
    trusted_speeds: Array
    """Zero for a joint whose speed must not be damped against."""


# Where the IMU's numbers lie, counted from the end of a row.
ORIENTATION, GYRO, ACCELEROMETER = -10, -6, -3
