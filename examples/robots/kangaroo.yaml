# PAL Robotics' Kangaroo, in MJCF. Set MFT_WBC_ROBOTS to a folder that holds it as kangaroo/. Its meshes are not needed.
robot:
  file: ${MFT_WBC_ROBOTS}/kangaroo/scene.xml
  # Assumed: the file gives no speeds, and its screws have no rotors. One of 6e-5 kg·m² on a lead of 5 mm weighs 95 kg.
  motors: {"*": {max_speed: 0.6, corner_speed: 0.4, lag: 0.001}}
  joints: {"leg_*_motor": {armature: 95}}
