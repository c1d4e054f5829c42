# Agility Robotics' Cassie: the folder agility_cassie of github.com/google-deepmind/mujoco_menagerie (MIT).
# Set MFT_WBC_ROBOTS to a folder that holds it as cassie/. Torques, armature, damping and springs are the file's.
robot:
  file: ${MFT_WBC_ROBOTS}/cassie/scene.xml
  home:  # the pelvis 0.9 m high, the CoM over the middle of the feet
    "*-hip-roll": 0
    "*-hip-pitch": 0.64247
    "*-knee": -1.5427
    "*-foot": -1.73364
    "*-heel-spring": 0
  motors:  # no-load speeds from the rpm in each motor's `user` attribute and its gear; corners and lag are assumed
    "*": {lag: 0.002}
    "*-hip-roll": {max_speed: 12.1, corner_speed: 6.1}
    "*-hip-yaw": {max_speed: 12.1, corner_speed: 6.1}
    "*-hip-pitch": {max_speed: 8.5, corner_speed: 4.3}
    "*-knee": {max_speed: 8.5, corner_speed: 4.3}
    "*-foot": {max_speed: 11.5, corner_speed: 5.8}
  feet:  # the underside of each foot's capsule
    left: {link: left-foot, position: [0.021318, 0.05652, 0], half_size: [0.08, 0]}
    right: {link: right-foot, position: [0.021318, 0.05652, 0], half_size: [0.08, 0]}
  limbs:
    - {name: left_knee, joints: [left-knee]}
    - {name: left_foot, joints: [left-foot]}
    - {name: right_knee, joints: [right-knee]}
    - {name: right_foot, joints: [right-foot]}
estimator:
  loop_compliance: 6.6e-6  # the file's equalities are soft: 4.7 mm at the 700 N of standing on one leg
