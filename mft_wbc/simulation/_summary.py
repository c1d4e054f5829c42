"""What came of a run."""

from dataclasses import dataclass

from mft_wbc.control import Fault


@dataclass(frozen=True)
class Summary:
    """How a run went. Positions, speeds, LTI and gaps are the simulator's true values, not estimates.

    Forward and left are those of the robot's heading at each moment.
    """

    fell: bool
    """Whether the robot fell, as judged by the simulator or by the controller."""
    fault: Fault | None
    """The fault that latched, if any."""
    cause: str | None
    """Why the run ended early, in words. None if it ran to its end."""
    duration_s: float
    """The simulated time that it ran (s)."""
    steps: int
    """How many times a foot landed after a swing."""
    distance_m: float
    """How far the base moved forward (m)."""
    mean_speed_m_s: float
    """The mean forward speed over the second half of the run (m/s)."""
    mean_height_m: float
    """The base's mean height above the stance ankle over the second half of the run (m)."""
    min_lti: float | None
    """The lowest local transmission index (LTI) of any limb. None for a robot with no limbs."""
    time_outside_space_s: float
    """How long the LTI of any limb was under ``mft.min_lti`` (s)."""
    peak_joint_speed_rad_s: float
    """The highest speed of any motor (rad/s)."""
    time_at_torque_limit_s: float
    """How long any motor's command was at the limit of its torque-speed curve (s)."""
    max_loop_gap_m: float
    """The widest gap in any loop (m)."""
    moved_footholds: int
    """How many footholds were moved because of the support area."""
    qp_failures: int
    """On how many ticks the QP gave no solution."""
    recovered: bool | None
    """Whether the robot recovered from the last push: it did not fall, and 5 s later its mean velocity over a stride
    was within 0.1 m/s of the command. None if there was no push, or the run ended too soon to tell.
    """
    wbc_us: dict[str, float]
    """The whole-body controller's time per tick, with the dynamics: ``p50``, ``p99``, ``p99.9`` and ``max`` (µs)."""
    tick_us: dict[str, float]
    """The same for the whole tick, with the estimator, planner and supervisor (µs)."""
    mean_sideways_m_s: float = 0.0
    """The mean speed to the left over the second half of the run (m/s)."""
    mean_turn_rad_s: float = 0.0
    """The mean rate of turning over the second half of the run, anticlockwise from above (rad/s)."""
    cost_of_transport: float | None = None
    """The motors' work, Σ|τ q̇| over time, divided by the weight and the distance, over the second half of the run. None
    if the mean speed was under 0.05 m/s.
    """
    missed: tuple[str, ...] = ()
    """A sentence for each part of the command that was clamped, ignored or not reached."""
    peak_bearing_load_n: float | None = None
    """The largest force on any hinge (N). None in a simulator other than MuJoCo."""
    foot_placement_error_m: float | None = None
    """How far from where the planner aimed it a foot landed, as the root mean square (m). None without steps."""
    energy_j: float = 0.0
    """The motors' work, Σ|τ q̇| over the whole run (J)."""
