# Ghost Robotics' Minitaur: the folder pybullet_data/quadruped of the pybullet package (zlib).
# Set MFT_WBC_ROBOTS to a folder that holds it as minitaur/. The URDF has no loops: pybullet closes them in code.
robot:
  file: ${MFT_WBC_ROBOTS}/minitaur/minitaur.urdf
  inertias: shapes  # the file has 1 kg·m² for every link
  loops:
    front_left:
      a: {link: lower_leg_front_leftR_link, position: [0, 0.005, 0.2]}
      b: {link: lower_leg_front_leftL_link, position: [0, 0.01, 0.2]}
    front_right:
      a: {link: lower_leg_front_rightR_link, position: [0, 0.005, 0.2]}
      b: {link: lower_leg_front_rightL_link, position: [0, 0.01, 0.2]}
    back_left:
      a: {link: lower_leg_back_leftR_link, position: [0, 0.005, 0.2]}
      b: {link: lower_leg_back_leftL_link, position: [0, 0.01, 0.2]}
    back_right:
      a: {link: lower_leg_back_rightR_link, position: [0, 0.005, 0.2]}
      b: {link: lower_leg_back_rightL_link, position: [0, 0.01, 0.2]}
  home:  # upper links level and knees outward
    "motor_*_left?_joint": -1.5708
    "motor_*_right?_joint": 1.5752  # the legs lean by 5°, and the right toes sit further out
    "knee_*_left?_link": 2.18
    "knee_*_right?_link": -2.18
  joints:  # assumed; the motors' own inertia comes from their cylinders
    "knee_*": {damping: 0.002}
    "motor_*": {damping: 0.01, armature: 0.0002}
  motors:  # assumed, for direct-drive outrunners of this size; the file has 100 N·m on every joint
    "motor_*": {max_torque: 3.5, corner_speed: 60, max_speed: 150, lag: 0.001}
  feet:  # the toes' radius is assumed
    front_left: {link: lower_leg_front_leftR_link, position: [0, 0.005, 0.2], radius: 0.01}
    front_right: {link: lower_leg_front_rightR_link, position: [0, 0.005, 0.2], radius: 0.01}
    back_left: {link: lower_leg_back_leftR_link, position: [0, 0.005, 0.2], radius: 0.01}
    back_right: {link: lower_leg_back_rightR_link, position: [0, 0.005, 0.2], radius: 0.01}
  limbs:
    - {name: front_left, joints: [motor_front_leftL_joint, motor_front_leftR_joint]}
    - {name: front_right, joints: [motor_front_rightL_joint, motor_front_rightR_joint]}
    - {name: back_left, joints: [motor_back_leftL_joint, motor_back_leftR_joint]}
    - {name: back_right, joints: [motor_back_rightL_joint, motor_back_rightR_joint]}
