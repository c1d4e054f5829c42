# Battobot: the folder robots/battobot_6d of github.com/Gepetto/example-parallel-robots (BSD-3-Clause).
# Set MFT_WBC_ROBOTS to a folder that holds it as battobot/. The loops and motors are in the robot.yaml there.
robot:
  file: ${MFT_WBC_ROBOTS}/battobot/robot.urdf
  home:  # the base 0.58 m high, the CoM over the middle of the feet
    hipy_left: -0.20752
    hipy_right: 0.20879
    motor_knee_left: -0.56524
    motor_knee_right: 0.69162
    motor_ankle1_left: 0.71636
    motor_ankle1_right: -0.71222
    motor_ankle2_left: -0.06653
    motor_ankle2_right: 0.04534
    knee_left: -0.43
    knee_right: 0.43
  joints:
    # Assumed, since the file has no damping or armature. The rods' ball ends are all but free.
    "*": {damping: 0.002, armature: 0.00001}
    "hip*": {damping: 0.1, armature: 0.03}
    "motor_knee_*": {damping: 0.1, armature: 0.03}
    "motor_ankle*": {damping: 0.05, armature: 0.005}
    # The file's ranges, mirrored: as written, they let the knees bend backwards and forbid this posture.
    hipy_left: {limits: [-1.92, 0.349]}
    hipy_right: {limits: [-0.349, 1.92]}
    knee_left: {limits: [-1.134, 0.349]}
    knee_right: {limits: [-0.349, 1.134]}
    "motor_ankle?_left": {limits: [-0.524, 1.92]}
    "motor_ankle?_right": {limits: [-1.92, 0.524]}
  motors:  # assumed; the file has 1 N·m on every joint
    "*": {max_torque: 60, corner_speed: 10, max_speed: 20, lag: 0.002}
    "motor_knee_*": {max_torque: 80}
    "motor_ankle*": {max_torque: 25}
  feet:  # the file names these frames the wrong way round; the soles' size is assumed
    left: {link: foot_right, half_size: [0.1, 0.045]}
    right: {link: foot_left, half_size: [0.1, 0.045]}
  limbs:
    - {name: left_knee, joints: [motor_knee_left]}
    - {name: left_ankle, joints: [motor_ankle1_left, motor_ankle2_left]}
    - {name: right_knee, joints: [motor_knee_right]}
    - {name: right_ankle, joints: [motor_ankle1_right, motor_ankle2_right]}
mft:
  min_lti: 0.4  # the ankles stand at 0.61, and a squat lowers that
