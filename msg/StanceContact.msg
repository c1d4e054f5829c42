# A point or a rectangle. Its normal is its frame's z.
string name
geometry_msgs/Point position
float64[3] rpy  # as in URDF
float64[<=2] half_size  # empty for a point
float64 friction
float64[] force_limits  # rows (a_x, a_y, a_z, b) of a.f <= b, one after another
