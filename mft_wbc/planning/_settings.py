"""The ``planner`` section of a config."""

from typing import Self

from pydantic import Field, model_validator

from mft_wbc._io import NonNegative, Positive, Record


class PlannerSettings(Record):
    """The gait, and from `capture_gain` on, standing. A key marked † that is not set
    follows the robot's model, as the page on the method says."""

    step_time: Positive = Field(0.35, le=2)
    """† From one touch-down to the next (s)."""
    fixed_timing: bool = False
    """True is the paper's gait, as `--fixed-timing` gives: no step is cut short to keep balance."""
    min_step_time: Positive = 0.11
    """† The shortest that a step is cut to (s)."""
    transfer_time: Positive = 0.02
    """† The ramp that moves the load from one foot to the other after a touch-down (s)."""
    k_v: NonNegative = 0.16
    """† Gain of (22) on the predicted speed (s)."""
    k_p: Positive = 0.08
    """† Gain of (22) on the predicted speed's error (s)."""
    k_i: NonNegative = 0.25
    """The share of a step's error in mean speed that is added to the desired speed."""
    clearance: Positive = 0.06
    """† The swing foot's greatest height, unless it has met an obstacle (m)."""
    landing_speed: Positive = 0.4
    """How fast the swing foot meets the ground, and sinks on when the ground is late (m/s)."""
    max_foot_acceleration: Positive = 180.0
    """† What a step that is cut short may ask of the swing foot (m/s²)."""
    max_speed: Positive = 1.5
    """† The largest speed command (m/s)."""
    max_sideways: NonNegative = 0.0
    """† The largest sideways speed command (m/s)."""
    max_turn_speed: NonNegative = 0.0
    """† The largest turning command (rad/s)."""
    step_width: NonNegative = 0.0
    """† How far apart sideways a biped's feet land (m). Walking sideways widens it."""
    stepping: bool = True
    """False keeps every foot down, whatever the command or the push."""
    acceleration: Positive = 0.8
    """† How fast a new speed command is taken up (m/s²)."""
    height_rate: Positive = 0.12
    """How fast a new height command is taken up (m/s)."""
    stagger: Positive = Field(0.5, le=0.6)
    """How far apart the feet are while standing, as a share of the home height."""
    support_area: bool = True
    """Whether to ask about each coming stance, and heed the answer."""
    support_delay: NonNegative = Field(0.005, le=0.1)
    """An answer is used no sooner than this, so that runs do not depend on how fast it comes (s)."""
    capture_gain: Positive = Field(2.5, gt=1)
    """† How many times as far from the CoM's target the ZMP is put as the capture point is."""
    zmp_share: Positive = Field(1.0, le=10)
    """The share of the support area's size that the ZMP may use. Over 1, the base is swung to make up the rest."""
    shift_share: Positive = Field(0.6, le=1)
    """The share of it within which the CoM's target stays."""
    shift_rate: Positive = 0.08
    """How fast a new shift command is taken up (m/s)."""
    max_turn: Positive = Field(0.3, le=0.7)
    """The largest roll, pitch or yaw command (rad)."""
    turn_rate: Positive = 0.4
    """How fast a new one is taken up (rad/s)."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        shortest = self.step_time if self.fixed_timing else min(self.step_time, self.min_step_time)
        if 2 * self.transfer_time > shortest:
            raise ValueError(
                f"transfer_time ({self.transfer_time}) must be at most half the shortest step ({shortest})"
            )
        return self
