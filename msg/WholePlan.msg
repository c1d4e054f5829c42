# All that the planner hands to the controller, for any robot. Positions are in the odom frame.
State state  # what it was planned from
uint32 run  # the controller's run that this is for; 0 while it has none

# In force: speed, height, stand (0 or 1), shift (x, y), rpy (roll, pitch, yaw), sideways, turn
float64[10] command

# Reference.buffer. Its layout depends on the robot and on the version: copy it into a Reference to read it.
float64[] reference

bool standing
float64[] footholds  # x, y and z of where each foot stands or aims
float64[<=2] support_span  # the last support area along x; empty if there is none
float64[] support_area  # x and y of each of its vertices, anticlockwise; empty for a planar robot
float64 support_margin
string warning
