"""What came of a run."""

from dataclasses import dataclass

from mft_wbc.control import Fault


@dataclass(frozen=True)
class Summary:
    """Positions, speeds, LTI and gaps are the simulator's truth."""

    fell: bool
    fault: Fault | None
    cause: str | None
    """In words, why the run ended early."""
    duration_s: float
    steps: int
    distance_m: float
    mean_speed_m_s: float
    """Over the second half of the run, like the mean height."""
    mean_height_m: float
    """Of the base above the stance ankle."""
    min_lti: float | None
    """None for a robot with no limbs."""
    time_outside_space_s: float
    """With the LTI of any leg under ``mft.min_lti``."""
    peak_joint_speed_rad_s: float
    time_at_torque_limit_s: float
    """With any command on its torque-speed curve."""
    max_loop_gap_m: float
    moved_footholds: int
    """Steps whose foothold the support area moved."""
    qp_failures: int
    recovered: bool | None
    """From the last push: no fall, and 5 s later a mean speed over two steps within 0.1 m/s of the
    command. None without a push, or where the run ended too soon to tell."""
    wbc_us: dict[str, float]
    """``p50``, ``p99``, ``p99.9`` and ``max`` of the whole-body controller's time, dynamics included."""
    tick_us: dict[str, float]
    """The same with the estimator, planner and supervisor."""
