# The estimate, in the odom frame. Per-foot arrays have x, y and z for each foot in turn.
builtin_interfaces/Time stamp  # of the tick
Sensors sensors
bool valid  # false where the sample gave no estimate; the rest is then stale
float64[] q
float64[] v
float64[3] base_position
float64[9] base_rotation
float64[3] base_velocity
float64[3] com_position
float64[3] com_velocity
float64[3] angular_momentum
float64[] foot_position
float64[] foot_velocity
float64[] contact_force
bool[] in_contact
