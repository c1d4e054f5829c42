"""All that the planner's kernels read and write."""

from typing import NamedTuple

from mft_wbc.kernels import Array, Flags
from mft_wbc.planning._footstep_search import Search
from mft_wbc.planning._footsteps import Body, Situation, Weights
from mft_wbc.planning._polygon import Points


class Tuning:
    """The keys of ``PlannerSettings`` that are numbers or flags, and then what the model and the controller add."""

    step_time: float
    fixed_timing: bool
    min_step_time: float
    transfer_time: float
    k_v: float
    k_p: float
    k_i: float
    clearance: float
    landing_speed: float
    max_foot_acceleration: float
    max_speed: float
    max_sideways: float
    max_turn_speed: float
    step_width: float
    acceleration: float
    height_rate: float
    stagger: float
    stepping: bool
    support_area: bool
    capture_gain: float
    shift_rate: float
    max_turn: float
    turn_rate: float

    friction: float
    planar: bool
    can_stand: bool
    mass: float
    home_height: float
    radius: float
    """Of the first foot's sphere."""
    speed_ratio: float
    spring_lag: float
    """How late the legs' springs pass a load on (s)."""
    longest_step: float
    """At speeds that would need longer steps, the steps quicken."""
    high_clearance: float
    """Takes the place of ``clearance`` after a foot has met an obstacle."""
    obstacle_force: float
    """A foot that is held back by this much has met an obstacle."""
    feels_late: bool
    """Whether the contact forces are so noisy that a landing is felt late."""
    lowest: float
    highest: float
    lowest_standing: float
    highest_standing: float
    """The heights that are followed."""


class Progress:
    """Where the gait has got to."""

    started: bool
    standing: bool
    swinging: bool
    """Neither standing nor swinging is the transfer of the load, which begins each step."""
    planned: bool
    """Whether this step has a plan yet."""
    time: float
    """Since the last touch-down, or since it came to stand."""
    remaining: float
    """Until the planned touch-down."""
    phase: float
    """Of the swing, from 0 at lift-off to 1 at the planned touch-down."""
    steps: int
    stances: int
    """Counts the changes of stance, after each of which the support area must be asked for again."""
    moved_footholds: int
    stride: float
    """How far from the CoM the support area lets this step's foot land."""
    foothold: complex
    """Where the middle of the swinging group aims."""
    com_at_landing: complex
    wary_steps: int
    """For how many more steps the feet are lifted high, because one of them met an obstacle."""
    margin: float
    """Of the capture point in the support area, while standing."""
    area_corners: int
    """How many corners that area has. Zero without an answer."""

    stand: bool
    velocity: complex
    turn: float
    """The command so far taken up."""
    trim: complex
    """What must be added to that velocity for the mean to come out right."""
    step_start: complex
    aimed: complex
    aimed_before: complex
    last_miss: complex
    last_duration: float
    last_error: complex
    """What ``trim_speed`` keeps of the last two steps."""
    upset_steps: int
    """For how many more steps it learns nothing, because the robot was pushed."""
    recent_speed: complex
    """The pendulum's speed, behind a short filter."""
    steady_step: float
    """The length of the last step, or zero if the speed has just jumped."""

    heading: float
    heading_from_feet: float
    """While standing, what is added to the feet's heading."""
    shift: complex
    """Of the CoM's target from the middle of the feet."""
    wanted_shift: complex
    wanted_height: float
    height: float
    """Of the base above the ground, as so far taken up. A stride may lower it at once."""
    ground: float
    """z of the stance ankles."""
    calm_ground: float
    """The same, filtered on legs with springs."""
    slope: float
    """The ground's rise for each metre ahead, as it is expected for the next step."""
    last_slope: float
    slope_before: float
    """The same as the last step alone found it, and as the one before did."""
    run: float
    ground_behind: float
    """How far ahead the last step went, and the z of the ankles that it left."""


class Estimate(NamedTuple):
    """Copies of these fields of a ``State``."""

    base_position: Array
    base_rotation: Array
    com_position: Array
    com_velocity: Array
    angular_momentum: Array
    foot_position: Array
    foot_velocity: Array
    contact_force: Array
    in_contact: Flags


class Targets(NamedTuple):
    """These fields of the ``Reference``."""

    base_height: Array
    base_pitch: Array
    com_acceleration: Array
    feet: Array
    support: Array
    ground_rotation: Array
    com: Array
    base_rotation: Array
    base_spin: Array
    pressure: Array
    leeway: Array


class Memory(NamedTuple):
    tuning: Tuning
    progress: Progress
    now: Situation
    weights: Weights
    body: Body
    search: Search
    estimate: Estimate
    targets: Targets
    half_sizes: Array
    tallest: Array
    """For each group, what ``tallest_heights`` gives."""
    footholds: Array
    """Where each foot stands, or aims."""
    lifted_from: Array
    """Where each foot last stood."""
    stuck: Flags
    """Which feet have met an obstacle, and are not yet above it."""
    rpy: Array
    """Of the base from the heading: a row for what is wanted, and a row for what has been taken up."""
    areas: Points
    """The support area from the middle of the feet, in three sizes. See the rows' names."""


WANTED, TAKEN_UP = 0, 1
WHOLE_AREA, ZMP_AREA, COM_AREA = 0, 1, 2
