"""The ``mft`` section of a config."""

from typing import Literal

from pydantic import Field

from mft_wbc._io import Count, NonNegative, Positive, Record


class MftSettings(Record):
    """What makes a posture preferable, and how firmly the controller keeps to it. For a robot from a file, a key marked
    † that is not set [follows its model](mft.md#settings-that-follow-the-model)."""

    enabled: bool = True
    """False drops the polyhedron from the QP, as `--no-mft` does."""
    min_lti: Positive = Field(0.7, le=1)
    """† The lowest preferable local transmission index."""
    floor_lti: Positive | None = Field(None, le=1)
    """How low it may briefly go in a hard recovery. Null takes 0.85 of `min_lti`; `min_lti` or more allows nothing."""
    max_raci: Positive | None = None
    """The highest preferable RACI (N/√kg). Null takes the motors' torque limit over √(motor inertia)."""
    foot_acceleration: NonNegative = 60.0
    """† The acceleration that RACI asks of the foot in every direction (m/s²)."""
    angular_acceleration: NonNegative = 100.0
    """† The same for an output that turns, such as a knee or an ankle (rad/s²)."""
    resolution: Positive = 0.01
    """The grid's spacing (m)."""
    resolution_3d: Positive | None = None
    """The same for a limb with three motors. Null takes `resolution` if that is changed, else 1/16 of its size."""
    angular_resolution: Positive | None = None
    """The spacing for a limb that is gridded by its motors (rad). Null takes 0.005, 0.04 or 0.1 for one to three."""
    space: Literal["joint", "cartesian"] = "joint"
    """The polyhedron's coordinates: driven joints, or the foot in the base's frame where a limb places one."""
    faces: Count = Field(6, ge=3, le=32)
    """Faces per limb with two motors."""
    faces_3d: Count | None = Field(None, ge=4, le=64)
    """Faces per limb with three. Null takes `faces` if that is changed, else 20."""
    max_shortfall: Positive = 0.3
    """† How far outside the polyhedron a preferable grid point may lie (rad in joint space, else m)."""
    weight: Positive = 1e3
    """On the squared slack, which is an acceleration (s⁴/rad² or s⁴/m²)."""
    horizon: Positive = Field(0.05, ge=1e-3, le=1)
    """Δt, how far ahead the posture is predicted (s)."""

    def changed(self, key: str) -> bool:
        """Internal: whether a key differs from its default."""
        return bool(getattr(self, key) != MftSettings.model_fields[key].default)
