# The reference biped, with every key that bears on it at its default. Copy this file, and put in your own values.
# Keys that you delete keep their defaults. Units are SI. `mft-wbc check FILE` says what was understood.
# A key marked † follows the robot's model, so it is commented out. Remove its # to fix its value.
# Written by docs/tools/config_page.py.

# The version of this file format.
format: 1

# The robot.
robot:
  # A torso on a boom. Each leg has a fore and a rear chain of thigh and calf, joined at the ankle. Hip angle 0 is
  # straight down and positive swings forward. The knees bend outward.
  five_bar:
    # Hip to knee (m).
    thigh_length: 0.18
    # Knee to ankle (m).
    calf_length: 0.3
    # Fore hip to rear hip (m).
    hip_spacing: 0.06
    # Of the sphere at the ankle (m).
    foot_radius: 0.01
    # The torso's mass (kg).
    torso_mass: 16.8
    # Above the midpoint of the hips (m).
    torso_com_height: 0.08
    # In pitch, about the CoM (kg·m²).
    torso_inertia: 0.35
    # Each thigh's mass, centred at mid-length (kg).
    thigh_mass: 0.6
    # About the CoM (kg·m²).
    thigh_inertia: 0.002
    # Each calf's mass, centred at mid-length (kg).
    calf_mass: 1.075
    # About the CoM (kg·m²).
    calf_inertia: 0.009
    # Inertia that turns with each hip (kg·m²).
    hip_armature: 0.01
    # Viscous friction of each hip (N·m·s).
    hip_damping: 0.02
    # Viscous friction of each knee (N·m·s).
    knee_damping: 0.01
    # The fore hip's range; the rear hip's is its mirror image (rad).
    hip_limits: [-0.6, 2.2]
    # The range of a knee's bend, 0 being straight (rad).
    knee_limits: [0.2, 2.75]
    # Of each hip (N·m).
    max_torque: 40.0
    # The hip speed at which the driving torque starts to fall (rad/s).
    corner_speed: 15.0
    # The hip speed at which the driving torque reaches zero (rad/s).
    max_speed: 30.0
    # Time constant of the series elastic actuator (s).
    actuator_lag: 0.00625
    # Motor-side inertia, used by RACI alone (kg·m²).
    motor_inertia: 0.0525

# What makes a posture preferable, and how firmly the controller keeps to it. For a robot from a file, a key marked †
# that is not set [follows its model](mft.md#settings-that-follow-the-model).
mft:
  # False drops the polyhedron from the QP, as `--no-mft` does.
  enabled: true
  # † The lowest preferable local transmission index.
  # min_lti: 0.7
  # How low it may briefly go in a hard recovery. Null takes 0.85 of `min_lti`; `min_lti` or more allows nothing.
  floor_lti: null
  # The highest preferable RACI (N/√kg). Null takes the motors' torque limit over √(motor inertia).
  max_raci: null
  # † The acceleration that RACI asks of the foot in every direction (m/s²).
  # foot_acceleration: 60.0
  # † The same for an output that turns, such as a knee or an ankle (rad/s²).
  # angular_acceleration: 100.0
  # The grid's spacing (m).
  resolution: 0.01
  # The same for a limb with three motors. Null takes `resolution` if that is changed, else 1/16 of its size.
  resolution_3d: null
  # The spacing for a limb that is gridded by its motors (rad). Null takes 0.005, 0.04 or 0.1 for one to three.
  angular_resolution: null
  # The polyhedron's coordinates: driven joints, or the foot in the base's frame where a limb places one.
  space: "joint"
  # Faces per limb with two motors.
  faces: 6
  # Faces per limb with three. Null takes `faces` if that is changed, else 20.
  faces_3d: null
  # † How far outside the polyhedron a preferable grid point may lie (rad in joint space, else m).
  # max_shortfall: 0.3
  # On the squared slack, which is an acceleration (s⁴/rad² or s⁴/m²).
  weight: 1000.0
  # Δt, how far ahead the posture is predicted (s).
  horizon: 0.05

# The noise that the filters assume, and the threshold for contact. A key marked † that is not set follows the robot's
# model, as the page on the method says.
estimator:
  # Time constant with which the gyro's integral follows the IMU's orientation (s).
  orientation_time: 0.03
  # The same for following gravity, where the IMU gives no orientation (s).
  tilt_time: 2.0
  # Noise density of the acceleration (m/s²/√Hz).
  accelerometer_noise: 0.02
  # Random walk of the accelerometer's bias (m/s²/√s).
  bias_drift: 0.01
  # † Random walk of a loaded foot (m/√s).
  # foot_slip: 0.003
  # Of a foot's position from leg kinematics, per sample (m).
  leg_position_noise: 0.002
  # † Of a foot's velocity from leg kinematics, per sample (m/s).
  # leg_velocity_noise: 0.1
  # † Time constant of the filter on estimated contact forces (s).
  # force_time: 0.004
  # † Time constant with which a spring's rate, and a loop's deflection, follow the force on them (s).
  # spring_time: 0.02
  # How far the rods and pins of a loop give under the force that closes it (m/N). Zero takes an MJCF's own.
  loop_compliance: 0.0
  # † The share of the robot's weight above which a foot is in contact. It leaves contact at half of that.
  # contact_threshold: 0.12
  # Learn each drive's dry friction and extra inertia while its leg swings, so that they do not feel like contact.
  learns_wear: true

# The gait, and from `capture_gain` on, standing. A key marked † that is not set follows the robot's model, as the
# page on the method says.
planner:
  # † From one touch-down to the next (s).
  # step_time: 0.35
  # True is the paper's gait, as `--fixed-timing` gives: no step is cut short to keep balance.
  fixed_timing: false
  # † The shortest that a step is cut to (s).
  # min_step_time: 0.11
  # † The ramp that moves the load from one foot to the other after a touch-down (s).
  # transfer_time: 0.02
  # † Gain of (22) on the predicted speed (s).
  # k_v: 0.16
  # † Gain of (22) on the predicted speed's error (s).
  # k_p: 0.08
  # The share of a step's error in mean speed that is added to the desired speed.
  k_i: 0.25
  # † The swing foot's greatest height, unless it has met an obstacle (m).
  # clearance: 0.06
  # How fast the swing foot meets the ground, and sinks on when the ground is late (m/s).
  landing_speed: 0.4
  # † What a step that is cut short may ask of the swing foot (m/s²).
  # max_foot_acceleration: 180.0
  # † The largest speed command (m/s).
  # max_speed: 1.5
  # † The largest sideways speed command (m/s).
  # max_sideways: 0.0
  # † The largest turning command (rad/s).
  # max_turn_speed: 0.0
  # † How far apart sideways a biped's feet land (m). Walking sideways widens it.
  # step_width: 0.0
  # False keeps every foot down, whatever the command or the push.
  stepping: true
  # † How fast a new speed command is taken up (m/s²).
  # acceleration: 0.8
  # How fast a new height command is taken up (m/s).
  height_rate: 0.12
  # How far apart the feet are while standing, as a share of the home height.
  stagger: 0.5
  # Whether to ask about each coming stance, and heed the answer.
  support_area: true
  # An answer is used no sooner than this, so that runs do not depend on how fast it comes (s).
  support_delay: 0.005
  # † How many times as far from the CoM's target the ZMP is put as the capture point is.
  # capture_gain: 2.5
  # The share of the support area's size that the ZMP may use. Over 1, the base is swung to make up the rest.
  zmp_share: 1.0
  # The share of it within which the CoM's target stays.
  shift_share: 0.6
  # How fast a new shift command is taken up (m/s).
  shift_rate: 0.08
  # The largest roll, pitch or yaw command (rad).
  max_turn: 0.3
  # How fast a new one is taken up (rad/s).
  turn_rate: 0.4

# Weights and gains of Formulation 1. A robot gets only the tasks that it has the freedom for. A key marked † that is
# not set follows the robot's model, as the page on the method says.
controller:
  # `daqp`, `proxqp`, `osqp`, or another that qpsolvers finds.
  solver: "daqp"
  # † On the base's vertical acceleration (s⁴/m²).
  # height_weight: 250.0
  # † Stiffness of the height (1/s²).
  # height_kp: 170.0
  # † Damping of the height (1/s).
  # height_kd: 30.0
  # On the pitch acceleration of a base on a boom (s⁴/rad²).
  pitch_weight: 3.0
  # Stiffness of the pitch (1/s²).
  pitch_kp: 300.0
  # Damping of the pitch (1/s).
  pitch_kd: 30.0
  # On the CoM's horizontal acceleration while standing (s⁴/m²).
  com_weight: 100.0
  # † On a swing foot's acceleration (s⁴/m²).
  # swing_weight: 300.0
  # † Stiffness of a swing foot (1/s²).
  # swing_kp: 1200.0
  # † Damping of a swing foot (1/s).
  # swing_kd: 60.0
  # † On a stance foot's acceleration (s⁴/m²).
  # stance_weight: 10000.0
  # † Damping of a stance foot (1/s).
  # stance_kd: 30.0
  # w_h, on the loops' acceleration (s⁴/m²).
  loop_weight: 100000.0
  # † w_fc, on the contact forces (1/N²).
  # force_weight: 0.001
  # † w_δfc, on their change from one tick to the next (1/N²).
  # force_change_weight: 0.05
  # The friction coefficient that the controller assumes.
  friction: 0.6
  # The largest normal force on a foot, in multiples of the robot's weight.
  max_load: 3.0
  # How far ahead joints are kept within their limits (s).
  joint_limit_horizon: 0.05
  # † On the base's angular acceleration (s⁴/rad²).
  # orientation_weight: 5.0
  # † Stiffness of the base's orientation (1/s²).
  # orientation_kp: 100.0
  # † Damping of the base's orientation (1/s).
  # orientation_kd: 20.0
  # † On a flat foot's angular acceleration (s⁴/rad²).
  # sole_weight: 1000.0
  # † Its stiffness in swing (1/s²).
  # sole_kp: 600.0
  # † Its damping (1/s).
  # sole_kd: 45.0
  # † Scales `sole_weight` in swing.
  # sole_swing_share: 0.003
  # Takes the place of `posture_weight` for joints that are in no leg (s⁴/rad²).
  upper_body_weight: 0.3
  # † Scales `orientation_weight` for the base's yaw.
  # yaw_share: 1.0
  # † On the centre of pressure while stepping, by the acceleration that its error gives the CoM (s⁴/m²).
  # pressure_weight: 100.0
  # In the cost of the contact forces, a moment counts as the force that gives it at this lever (m).
  force_lever: 0.15
  # † On the rate of the angular momentum (1/(N·m)²).
  # momentum_weight: 0.1
  # Damping of the angular momentum (1/s).
  momentum_kd: 5.0
  # On the driven joints' accelerations (s⁴/rad²).
  posture_weight: 0.01
  # Their stiffness toward the home posture (1/s²).
  posture_kp: 50.0
  # Their damping (1/s).
  posture_kd: 14.0
  # Whether the QP's state is moved ahead by the age of a sample that is more than one tick late.
  predicts_delay: true
  # Whether the torques are scaled, by up to 25%, when the motors or the mass prove to differ from the model.
  learns_strength: true

# When the controller gives up, what it does then, and how gently it moves outside a run.
supervisor:
  # The greatest age of a sensor sample, and the longest gap between two (s).
  sensor_timeout: 0.05
  # How long a signal may stay bad or frozen before that is a fault (s).
  glitch_time: 0.05
  # This many failures in a row are a fault. Until then the last good torques are held.
  max_qp_failures: 10
  # The multiple of a motor's max_speed that is a fault, once it has lasted 10 ms.
  overspeed: 1.2
  # The base's height above the lowest foot's sole that is a fall (m). Null takes 55% of the home height.
  min_height: null
  # The base's tilt that is a fall (rad).
  max_tilt: 0.8
  # Of each driven joint while stopped or faulted (N·m·s).
  damping: 1.5
  # Of the fastest joint on the way to the home posture or to rest (rad/s; for a slider, ranges per second).
  gentle_speed: 0.4
  # The share of each motor's torque that the move to the home posture may use.
  gentle_torque: 0.5

# The motor drives, real or simulated. The keys from `timeout` on are for ros2_control and the link.
drive:
  # What the drives take: a torque alone, or position, velocity, stiffness, damping and feed-forward torque.
  interface: "effort"
  # In a five-field command while the QP runs, per unit of the inertia that the motor feels (1/s²).
  stiffness: 0.0
  # The same for damping (1/s).
  damping: 30.0
  # How far past its sample a five-field command's position and velocity lie. Make it the loop's delay (s).
  lead: 0.003
  # The drives' end of the link damps the joints when its newest command is older than this (s).
  timeout: 0.008
  # A Unix group that may open the link. Empty keeps it to its owner.
  group: ""
  # What the hardware reports of each joint.
  state_interfaces: ["position", "velocity", "effort"]
  # The name of a five-field joint's command interface for stiffness.
  stiffness_interface: "kp"
  # The same for damping.
  damping_interface: "kd"
  # The IMU's name in the hardware description.
  sensor_name: "imu"
  # Whether that IMU has the four state interfaces of an orientation.
  orientation: true

# The simulated world. The controller is told none of it. The keys from `motor_friction` on are flaws of [a worn
# robot](reference-robot.md#the-worn-robot). For a slider, an angle is a share of its range.
simulation:
  # Of the ground, as `--friction` sets it.
  friction: 0.8
  # Mass added at the base's CoM, as `--payload` sets it; it may be negative (kg).
  payload: 0.0
  # How far forward the base's CoM is moved (m).
  com_offset: 0.0
  # How many ticks late the sensors are.
  delay_ticks: 1
  # Standard deviation (rad).
  joint_position_noise: 0.0002
  # Standard deviation (rad/s).
  joint_velocity_noise: 0.02
  # Standard deviation (N·m).
  joint_torque_noise: 0.2
  # Standard deviation (rad).
  orientation_noise: 0.002
  # Standard deviation (rad/s).
  gyro_noise: 0.005
  # On each axis, with a sign drawn from the seed (rad/s).
  gyro_bias: 0.002
  # Standard deviation (m/s²).
  accelerometer_noise: 0.05
  # On each axis, with a sign drawn from the seed (m/s²).
  accelerometer_bias: 0.02
  # A simulator in another process and the controller each end after this long a silence of the other (s).
  link_timeout: 30.0
  # Dry friction that is added at each driven joint, as a share of its motor's `max_torque`.
  motor_friction: 0.0
  # How far a link can turn each way from its motor and encoder (rad). MuJoCo only.
  backlash: 0.0
  # Each driven joint's true armature, over the model's.
  armature_factor: 1.0
  # The error of each encoder's zero, with a sign drawn from the seed (rad).
  encoder_offset: 0.0
  # How far the IMU is pitched from where the model has it, nose down (rad).
  imu_tilt: 0.0
  # The IMU takes a sample once in this many ticks, and repeats it in between.
  imu_period_ticks: 1
  # The share of its command that a motor gives.
  motor_gain: 1.0
  # True makes each motor report its last command as its effort, and not what it gives.
  echoed_effort: false
  # The share of the ticks on which the controller does not run. The drives hold the last command.
  lost_share: 0.0
  # How many ticks are lost in a row.
  lost_burst: 3
  # How far a passive joint of a loop can shift each way across its axis (m). MuJoCo only.
  pin_play: 0.0
  # How far each link of a loop gives at its joint, under a force across the joint's axis (m/N). MuJoCo only.
  link_compliance: 0.0
  # Dry friction of each hinge for each newton on its bearing: μ times the pin's radius (m). MuJoCo only.
  bearing_friction: 0.0
