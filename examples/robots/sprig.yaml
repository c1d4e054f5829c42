# The small humanoid of examples/plans/.
robot:
  file: sprig.xml
  home:
    "*_hip_pitch": -0.55
    "*_knee": 1.1
    "*_ankle_pitch": -0.55
    "*_shoulder_pitch": -0.1
    "*_elbow": -1.45
    left_shoulder_roll: 0.4
    right_shoulder_roll: -0.4
  motors:
    "*": {max_speed: 8}
  feet:
    left_foot: {link: left_foot, position: [0.02, 0, -0.05], half_size: [0.08, 0.045]}
    right_foot: {link: right_foot, position: [0.02, 0, -0.05], half_size: [0.08, 0.045]}
multi_contact:
  effectors:  # the outer face of each hand, with x along the fingers
    left_hand: {link: left_hand, position: [0, 0.01, -0.05], rpy: [0, 1.5708, -1.5708], half_size: [0.04, 0.03]}
    right_hand: {link: right_hand, position: [0, -0.01, -0.05], rpy: [0, 1.5708, 1.5708], half_size: [0.04, 0.03]}
