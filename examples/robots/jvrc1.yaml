# JVRC-1: xml/jvrc1.xml of github.com/isri-aist/jvrc_mj_description (BSD-2-Clause). Its meshes are not needed.
# Set MFT_WBC_ROBOTS to a folder that holds it as jvrc1/jvrc1.xml.
robot:
  file: ${MFT_WBC_ROBOTS}/jvrc1/jvrc1.xml
  home:  # knees bent, elbows out and forearms forward: at 0.5 rad/s a hanging hand is late for the wall
    "?_HIP_P": -0.5
    "?_KNEE": 1.0
    "?_ANKLE_P": -0.5
    "?_SHOULDER_P": -0.2
    "?_ELBOW_P": -1.5
    L_SHOULDER_R: 0.5
    R_SHOULDER_R: -0.5
  feet:  # the file gives no size; this is that of the contacts in Caron's plans
    left_foot: {link: L_ANKLE_P_S, position: [0.03, 0, -0.1], half_size: [0.11, 0.07]}
    right_foot: {link: R_ANKLE_P_S, position: [0.03, 0, -0.1], half_size: [0.11, 0.07]}
multi_contact:
  com_margin: 0.01  # moves one point of the long stride, which friction cannot hold as it is given
  effectors:  # the outer face of each hand, with x along the fingers
    left_hand: {link: L_WRIST_Y_S, position: [0, 0.015, -0.07], rpy: [0, 1.5708, -1.5708]}
    right_hand: {link: R_WRIST_Y_S, position: [0, -0.015, -0.07], rpy: [0, 1.5708, 1.5708]}
