"""The ``simulation`` section of a config."""

from pydantic import Field

from mft_wbc._io import Count, NonNegative, Number, Positive, Record

WORN = {
    "motor_friction": 0.025,
    "backlash": 0.005,
    "armature_factor": 2.0,
    "encoder_offset": 0.01,
    "imu_tilt": 0.02,
    "imu_period_ticks": 2,
    "motor_gain": 0.9,
    "echoed_effort": True,
    "delay_ticks": 4,
    "lost_share": 0.05,
}
"""The flaws of the worn robot."""


class SimulationSettings(Record):
    """The simulated world. The controller is told none of it. The keys from `motor_friction` on are flaws of
    [a worn robot](reference-robot.md#the-worn-robot). For a slider, an angle is a share of its range."""

    friction: Positive = Field(0.8, le=10)
    """Of the ground, as `--friction` sets it."""
    payload: Number = 0.0
    """Mass added at the base's CoM, as `--payload` sets it; it may be negative (kg)."""
    com_offset: Number = Field(0.0, ge=-1, le=1)
    """How far forward the base's CoM is moved (m)."""
    delay_ticks: Count = Field(1, ge=0, le=100)
    """How many ticks late the sensors are."""
    joint_position_noise: NonNegative = 0.0002
    """Standard deviation (rad)."""
    joint_velocity_noise: NonNegative = 0.02
    """Standard deviation (rad/s)."""
    joint_torque_noise: NonNegative = 0.2
    """Standard deviation (N·m)."""
    orientation_noise: NonNegative = 0.002
    """Standard deviation (rad)."""
    gyro_noise: NonNegative = 0.005
    """Standard deviation (rad/s)."""
    gyro_bias: NonNegative = 0.002
    """On each axis, with a sign drawn from the seed (rad/s)."""
    accelerometer_noise: NonNegative = 0.05
    """Standard deviation (m/s²)."""
    accelerometer_bias: NonNegative = 0.02
    """On each axis, with a sign drawn from the seed (m/s²)."""
    link_timeout: Positive = Field(30.0, ge=0.1, le=86_400)
    """A simulator in another process and the controller each end after this long a silence of the other (s)."""
    motor_friction: NonNegative = Field(0.0, le=1)
    """Dry friction that is added at each driven joint, as a share of its motor's `max_torque`."""
    backlash: NonNegative = Field(0.0, le=0.1)
    """How far a link can turn each way from its motor and encoder (rad). MuJoCo only."""
    armature_factor: NonNegative = Field(1.0, le=100)
    """Each driven joint's true armature, over the model's."""
    encoder_offset: NonNegative = Field(0.0, le=0.5)
    """The error of each encoder's zero, with a sign drawn from the seed (rad)."""
    imu_tilt: Number = Field(0.0, ge=-0.5, le=0.5)
    """How far the IMU is pitched from where the model has it, nose down (rad)."""
    imu_period_ticks: Count = Field(1, ge=1, le=100)
    """The IMU takes a sample once in this many ticks, and repeats it in between."""
    motor_gain: Positive = Field(1.0, le=2)
    """The share of its command that a motor gives."""
    echoed_effort: bool = False
    """True makes each motor report its last command as its effort, and not what it gives."""
    lost_share: NonNegative = Field(0.0, le=0.5)
    """The share of the ticks on which the controller does not run. The drives hold the last command."""
    lost_burst: Count = Field(3, ge=1, le=100)
    """How many ticks are lost in a row."""
    pin_play: NonNegative = Field(0.0, le=0.01)
    """How far a passive joint of a loop can shift each way across its axis (m). MuJoCo only."""
    link_compliance: NonNegative = Field(0.0, le=1e-4)
    """How far each link of a loop gives at its joint, under a force across the joint's axis (m/N). MuJoCo only."""
    bearing_friction: NonNegative = Field(0.0, le=0.01)
    """Dry friction of each hinge for each newton on its bearing: μ times the pin's radius (m). MuJoCo only."""
