# One sample, as the estimator took it. Joints are in the order of the robot's actuators.
# With the nodes split, it is as the drivers sent it: what they leave out is NaN.
builtin_interfaces/Time stamp
float64[] joint_position
float64[] joint_velocity
float64[] joint_torque
float64[<=4] orientation  # x, y, z, w; empty where the IMU gives none
float64[3] angular_velocity
float64[3] linear_acceleration
