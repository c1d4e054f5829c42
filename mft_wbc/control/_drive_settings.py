"""The ``drive`` section of a config."""

from typing import Literal

from pydantic import Field, field_validator

from mft_wbc._io import NonNegative, Positive, Record


class DriveSettings(Record):
    """The motor drives, real or simulated. The keys from `timeout` on are for ros2_control and the link."""

    interface: Literal["effort", "five_field"] = "effort"
    """What the drives take: a torque alone, or position, velocity, stiffness, damping and feed-forward torque."""
    stiffness: NonNegative = Field(0.0, le=10_000)
    """In a five-field command while the QP runs, per unit of the inertia that the motor feels (1/s²)."""
    damping: NonNegative = Field(30.0, le=500)
    """The same for damping (1/s)."""
    lead: NonNegative = Field(0.003, le=0.05)
    """How far past its sample a five-field command's position and velocity lie. Make it the loop's delay (s)."""
    timeout: Positive = Field(0.008, le=1)
    """The drives' end of the link damps the joints when its newest command is older than this (s)."""
    group: str = ""
    """A Unix group that may open the link. Empty keeps it to its owner."""
    state_interfaces: tuple[Literal["position", "velocity", "effort"], ...] = ("position", "velocity", "effort")
    """What the hardware reports of each joint."""
    stiffness_interface: str = "kp"
    """The name of a five-field joint's command interface for stiffness."""
    damping_interface: str = "kd"
    """The same for damping."""
    sensor_name: str = "imu"
    """The IMU's name in the hardware description."""
    orientation: bool = True
    """Whether that IMU has the four state interfaces of an orientation."""

    @field_validator("state_interfaces")
    @classmethod
    def _has_position(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if "position" not in names or len(set(names)) < len(names):
            raise ValueError("must hold position, and no name twice")
        return names
