# The plan of a robot that balances in space: all of a walker's, and more.
Plan plan

# The command in force
float64[2] shift
float64[3] rpy

float64[9] com  # position, velocity and acceleration
float64[9] base_rotation
float64[] posture
float64[] support_area  # x and y of each vertex of the last one, anticlockwise
