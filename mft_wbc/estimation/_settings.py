"""The ``estimator`` section of a config."""

from pydantic import Field

from mft_wbc._io import NonNegative, Positive, Record


class EstimatorSettings(Record):
    """The noise that the filters assume, and the threshold for contact. A key marked † that is not set
    follows the robot's model, as the page on the method says."""

    orientation_time: Positive = 0.03
    """Time constant with which the gyro's integral follows the IMU's orientation (s)."""
    tilt_time: Positive = 2.0
    """The same for following gravity, where the IMU gives no orientation (s)."""
    accelerometer_noise: Positive = 0.02
    """Noise density of the acceleration (m/s²/√Hz)."""
    bias_drift: Positive = 0.01
    """Random walk of the accelerometer's bias (m/s²/√s)."""
    foot_slip: Positive = 0.003
    """† Random walk of a loaded foot (m/√s)."""
    leg_position_noise: Positive = 0.002
    """Of a foot's position from leg kinematics, per sample (m)."""
    leg_velocity_noise: Positive = 0.1
    """† Of a foot's velocity from leg kinematics, per sample (m/s)."""
    force_time: Positive = 0.004
    """† Time constant of the filter on estimated contact forces (s)."""
    spring_time: Positive = 0.02
    """† Time constant with which a spring's rate, and a loop's deflection, follow the force on them (s)."""
    loop_compliance: NonNegative = Field(0.0, le=1e-3)
    """How far the rods and pins of a loop give under the force that closes it (m/N). Zero takes an MJCF's own."""
    contact_threshold: Positive = 0.12
    """† The share of the robot's weight above which a foot is in contact. It leaves contact at half of that."""
    learns_wear: bool = True
    """Learn each drive's dry friction and extra inertia while its leg swings, so that they do not feel like contact."""
