# Unitree's Go2: the folder unitree_robots/go2 of github.com/unitreerobotics/unitree_mujoco (BSD-3-Clause).
# Set MFT_WBC_ROBOTS to a folder that holds it as go2/. Its scene.xml has stairs, so this takes the robot's own file.
robot:
  file: ${MFT_WBC_ROBOTS}/go2/go2.xml
  motors:  # no-load speeds from Unitree's URDF, the calf's scaled to this file's torque; corners and lag are assumed
    "*": {max_speed: 30.1, corner_speed: 15, lag: 0.001}
    "*_calf_joint": {max_speed: 15.7, corner_speed: 7.8}
  feet:
    front_left: {link: FL_calf, position: [-0.002, 0, -0.213], radius: 0.022}
    front_right: {link: FR_calf, position: [-0.002, 0, -0.213], radius: 0.022}
    rear_left: {link: RL_calf, position: [-0.002, 0, -0.213], radius: 0.022}
    rear_right: {link: RR_calf, position: [-0.002, 0, -0.213], radius: 0.022}
  home:  # the base 0.32 m high, the CoM over the middle of the feet
    "*_thigh_joint": 0.8
    "*_calf_joint": -1.57
