"""What a run records of each tick. It is handed on in blocks, so memory does not grow with the run."""

import numpy as np

from mft_wbc.bags import tick_type
from mft_wbc.model import Robot

BLOCK_TICKS = 500

Block = np.ndarray
"""A structured array with a row per tick, of ``trace_type``. It is reused: copy what you keep."""


def trace_type(robot: Robot) -> np.dtype:
    return np.dtype(
        [
            *tick_type(len(robot.actuator_names)).descr,
            ("lost", bool),  # the controller did not run, so its columns repeat the tick before
            ("standing", bool),
            ("support_margin", float),
            ("estimated_velocity", float, 3),
            ("estimated_force", float, (len(robot.contact_names), 3)),
            ("planned_forces", float, len(robot.force_axis)),
            ("qp_failed", bool),
            ("wbc_ns", np.int64),
            ("tick_ns", np.int64),
            # the simulator's truth
            ("q", float, robot.nq),
            ("v", float, robot.nv),
            ("base_position", float, 3),
            ("base_pitch", float),
            ("base_speed", float),  # forward, in the heading's frame
            ("base_sideways", float),
            ("travel", float, 3),  # as ``Odometer.travel``
            ("landed", bool, (len(robot.contact_names),)),
            ("applied_torques", float, (len(robot.actuator_names),)),
            ("height", float),
            ("loop_gap", float),
            ("bearing_load", float),
            ("placement_error", float),
        ],
        align=True,
    )
