# PAL Robotics' Kangaroo: the folder kangaroo_mujoco of github.com/hucebot/mujoco_kangaroo_sim2sim (BSD-2-Clause).
# Set MFT_WBC_ROBOTS to a folder that holds it as kangaroo/. Its meshes are not needed.
robot:
  file: ${MFT_WBC_ROBOTS}/kangaroo/scene.xml
  # Assumed: the file gives no speeds.
  motors: {"*": {max_speed: 1.0, corner_speed: 0.6, lag: 0.001}}
