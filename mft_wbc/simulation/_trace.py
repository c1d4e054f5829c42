"""What a run records of each tick. It is handed on in blocks, so memory does not grow with the run."""

import numpy as np

from mft_wbc.model import Robot

BLOCK_TICKS = 500

Block = np.ndarray
"""A structured array with a row per tick, of ``trace_type``. It is reused: copy what you keep."""


def trace_type(robot: Robot) -> np.dtype:
    driven, feet = len(robot.actuator_names), len(robot.contact_names)
    return np.dtype(
        [
            ("now_ns", np.int64),
            # into and out of the controller
            ("stamp_ns", np.int64),
            ("sensors", float, 3 * driven + 10),
            ("command", float, 3),  # speed, height, stand
            ("support_margin", float),
            ("torques", float, driven),
            ("estimated_velocity", float, 3),
            ("estimated_force", float, (feet, 3)),
            ("planned_forces", float, len(robot.force_axis)),
            ("qp_failed", bool),
            ("wbc_ns", np.int64),
            ("tick_ns", np.int64),
            # the simulator's truth
            ("q", float, robot.nq),
            ("v", float, robot.nv),
            ("base_position", float, 3),
            ("height", float),
            ("loop_gap", float),
            ("base_pitch", float),
            ("base_speed", float),
        ],
        align=True,
    )
