# What the QP should track, with the state that it was planned from.
State state
uint32 run  # the controller's run that this is for; 0 while it has none

# The command in force
float64 speed
float64 height
bool stand

# Position, velocity and acceleration; for each foot, x, y and z of each
float64[3] base_height
float64[3] base_pitch
float64[] feet
float64[2] com_acceleration  # forward, and from 0 to 1 how much it counts
float64[] support  # for each foot, from 0 in swing to 1 in stance

bool standing
float64 foothold  # x; NaN before the first step
float64[<=2] support_span  # the last support area along x; empty if there is none
float64 support_margin
string warning
