# Unitree's G1: the folder unitree_robots/g1 of github.com/unitreerobotics/unitree_mujoco (BSD-3-Clause).
# Set MFT_WBC_ROBOTS to a folder that holds it as g1/. Its meshes are not needed.
robot:
  file: ${MFT_WBC_ROBOTS}/g1/scene_29dof.xml
  home:  # knees bent, the CoM over the middle of the feet, and the arms clear of the hips
    "*_hip_pitch_joint": -0.42
    "*_knee_joint": 0.85
    "*_ankle_pitch_joint": -0.43
    "*_shoulder_pitch_joint": 0.2
    "*_elbow_joint": 0.8
    left_shoulder_roll_joint: 0.25
    right_shoulder_roll_joint: -0.25
  motors:  # the legs' no-load speeds are from Unitree's URDF; the others, the corners and the lag are assumed
    "*": {max_speed: 37, corner_speed: 18, lag: 0.001}
    "*_hip_*": {max_speed: 32, corner_speed: 16}
    "*_knee_joint": {max_speed: 20, corner_speed: 10}
    "*_ankle_*": {max_speed: 30, corner_speed: 15}
    waist_yaw_joint: {max_speed: 32, corner_speed: 16}
    "*_wrist_[py]*": {max_speed: 22, corner_speed: 11}
  feet:  # between the four spheres under each foot
    left: {link: left_ankle_roll_link, position: [0.035, 0, -0.035], half_size: [0.085, 0.025]}
    right: {link: right_ankle_roll_link, position: [0.035, 0, -0.035], half_size: [0.085, 0.025]}
