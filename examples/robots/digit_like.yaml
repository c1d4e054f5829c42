# Legs like Digit's: the folder robots/digit_like_2legs of github.com/Gepetto/example-parallel-robots (BSD-3-Clause).
# Set MFT_WBC_ROBOTS to a folder that holds it as digit_like/. The loops and motors are in the robot.yaml there.
robot:
  file: ${MFT_WBC_ROBOTS}/digit_like/robot.urdf
  joints:  # assumed, since the file has no damping or armature. The rods' ball ends are all but free.
    "*": {damping: 0.002, armature: 0.00001}
    "motor_*": {damping: 0.1, armature: 0.03}
    "motor_shin*": {damping: 0.05, armature: 0.005}
  motors:  # assumed; the file has 1 N·m on every joint
    "*": {max_torque: 100, corner_speed: 10, max_speed: 20, lag: 0.002}
    "motor_shin*": {max_torque: 25}
  feet:  # these frames are taken to lie in the soles, whose size is assumed: it is only in the meshes
    left: {link: foot_left, half_size: [0.1, 0.04]}
    right: {link: foot, half_size: [0.1, 0.04]}
