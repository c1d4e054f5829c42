"""The ``multi_contact`` section of a config."""

from pydantic import Field

from mft_wbc._io import Count, NonNegative, Number, Positive, Record, Vector3
from mft_wbc.feasibility import MAX_SIDES


class Effector(Record):
    """A flat surface of the robot. Its frame's z points into the robot, and its x along the contact's length."""

    link: str
    position: Vector3 = (0.0, 0.0, 0.0)
    rpy: Vector3 = (0.0, 0.0, 0.0)
    half_size: tuple[NonNegative, NonNegative] | None = None
    """None is as large as the plan's contacts (m)."""


class IkSettings(Record):
    """Tables II and III of Caron et al. A weight multiplies a task's squared velocity error, in SI units. A gain is
    the share of its error that a task asks to undo in one sample."""

    contact_weight: Positive = Field(100.0, le=1e6)
    """Of a limb in contact."""
    com_weight: Positive = Field(5.0, le=1e6)
    """Of the CoM."""
    free_weight: Positive = Field(1.0, le=1e6)
    """Of a free limb. It blends into `contact_weight` while the limb leaves or nears a contact."""
    momentum_weight: NonNegative = Field(0.2, le=1e6)
    """Of changes in the angular momentum about the CoM."""
    posture_weight: Positive = Field(0.1, le=1e6)
    """Of the preferred joint angles, which are `robot.home`."""
    smoothness_weight: NonNegative = Field(1.0, le=1e6)
    """Of changes in the joints' velocities."""
    free_gain: Positive = Field(1.0, le=1)
    """Of a free limb, on its path. The paper's 0.03 has no path to follow."""
    posture_gain: NonNegative = Field(0.05, le=1)
    """Of the preferred joint angles."""
    limit_gain: Positive = 50.0
    """K_s: a joint's speed toward a limit is at most this times its distance (1/s)."""
    max_joint_speed: Positive = Field(0.5, ge=1e-6)
    """Of every driven joint (rad/s or m/s)."""


class MultiContactSettings(Record):
    """From a plan of stances to a whole-body motion. The multi-contact page of the manual explains it."""

    effectors: dict[str, Effector] = Field(default_factory=dict)
    """Limbs that a plan may name beside `robot.feet`, each with `link`, `position`, `rpy` and `half_size`."""
    com_raise: Number = Field(0.0, ge=-10, le=10)
    """Changes the plan: added to its `com_height` and its plane's height, for a robot of another size (m)."""
    com_margin: Positive | None = Field(None, le=10)
    """Changes the plan: a stance's point is moved, by as little as it can be, until it is this far inside the static
    areas of that stance and the next (m)."""
    time_scale: Positive = Field(1.0, ge=0.01, le=100)
    """Changes the plan: multiplies every `step_duration`."""
    sample_period: Positive = Field(0.01, ge=0.001, le=0.1)
    """Of the IK and of the check (s)."""
    preview_steps: Count = Field(100, ge=10, le=400)
    """K: the ZMP takes this many values in a stance."""
    acceleration_weight: Positive = Field(1.0, le=1e6)
    """w₁, of the ZMP's distance from the CoM."""
    zmp_change_weight: NonNegative = Field(100.0, le=1e6)
    """w₂, of the ZMP's steps."""
    pyramid_sides: Count = Field(16, ge=3, le=MAX_SIDES)
    """Of each friction pyramid, which lies inside its cone."""
    contact_tolerance: Positive = 0.002
    """A sample is infeasible if a corner of a contact is farther than this from its place, or a loop as open (m)."""
    ik: IkSettings = Field(default_factory=IkSettings)

    def __hash__(self) -> int:
        return hash((frozenset(self.effectors), self.ik))
