"""The ``mft`` section of a config."""

from typing import Literal

from pydantic import Field

from mft_wbc._settings import Count, NonNegative, Positive, Record


class MftSettings(Record):
    """What makes a posture preferable, and how firmly the controller keeps to it."""

    enabled: bool = True
    """False drops the polyhedron from the QP, as `--no-mft` does."""
    min_lti: Positive = Field(0.7, le=1)
    """The lowest preferable local transmission index."""
    max_raci: Positive | None = None
    """The highest preferable RACI (N/√kg). Null takes the motors' torque limit over √(motor inertia)."""
    foot_acceleration: NonNegative = 60.0
    """The acceleration that RACI asks of the foot in every direction (m/s²)."""
    resolution: Positive = 0.01
    """The grid's spacing (m)."""
    space: Literal["joint", "cartesian"] = "joint"
    """The polyhedron's coordinates: driven joints, or the foot in the base's frame."""
    faces: Count = Field(6, ge=3, le=32)
    """Faces per limb."""
    max_shortfall: Positive = 0.3
    """How far outside the polyhedron a preferable grid point may lie (rad in joint space, else m)."""
    weight: Positive = 1e3
    """On the squared slack, which is an acceleration (s⁴/rad² or s⁴/m²)."""
    horizon: Positive = Field(0.05, ge=1e-3, le=1)
    """Δt, how far ahead the posture is predicted (s)."""
