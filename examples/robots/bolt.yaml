# The Open Dynamic Robot Initiative's Bolt: the folder robots/bolt_description of github.com/Gepetto/example-robot-data
# (BSD-3-Clause). Set MFT_WBC_ROBOTS to a folder that holds it as bolt/. On two point feet, it steps in place to stand.
robot:
  file: ${MFT_WBC_ROBOTS}/bolt/robots/bolt.urdf
  home:  # as in its SRDF, but with the legs upright
    "F?_HAA": 0
    "F?_HFE": 0.7854
    "F?_KFE": -1.5708
  joints:  # assumed: a rotor of 4.5e-6 kg·m² behind a gear of 9. The file lets the knees bend either way.
    "*": {armature: 0.00036, damping: 0.002}
    "F?_KFE": {limits: [-2.8, -0.1]}
  motors:  # assumed; the file has 1000 N·m on every joint
    "*": {max_torque: 2.7, corner_speed: 40, max_speed: 80, lag: 0.001}
  feet:  # the radius is assumed
    left: {link: FL_FOOT, radius: 0.01}
    right: {link: FR_FOOT, radius: 0.01}
